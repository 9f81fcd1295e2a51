import { PgwhereError } from '../model/errors.js'
import type { PgType } from '../model/types.js'
import type { Criterion } from './claims.js'
import type { Folding } from './nodes.js'

/** @param texts What the cell is compared with; undefined when that is another cell. */
export function foldingFor(
  criterion: Criterion,
  ignoreCaseByDefault: boolean,
  texts?: readonly string[],
): Folding {
  const { caseSensitive, accentSensitive } = criterion.condition
  const { unicode, unicodeCollation } = criterion.scope.planning.model
  if (accentSensitive === false && !unicode) {
    throw new PgwhereError('invalid_operator', 'Ignoring accents needs a database in UTF-8.', {
      pointer: `${criterion.pointer}/accentSensitive`,
    })
  }
  return {
    ignoreCase: caseSensitive === undefined ? ignoreCaseByDefault : !caseSensitive,
    ignoreAccents: accentSensitive === false,
    collation: texts?.every((text) => /^\p{ASCII}*$/u.test(text)) ? undefined : unicodeCollation,
  }
}

/** How a comparison departs from the type's own, if it does. */
export function comparisonFolding(
  criterion: Criterion,
  type: PgType,
  texts?: readonly string[],
): Folding | undefined {
  const { caseSensitive, accentSensitive } = criterion.condition
  const ignoresCase = type.ignoresCase === true
  const departs = accentSensitive === false || caseSensitive === ignoresCase
  return type.kind === 'text' && departs ? foldingFor(criterion, ignoresCase, texts) : undefined
}
