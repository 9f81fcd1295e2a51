import { PgwhereError } from '../model/errors.js'
import type { PgType } from '../model/types.js'
import type { Criterion } from './claims.js'
import type { Folding } from './nodes.js'

/** @param texts What the cell is compared with; undefined when that is another cell. */
export function foldingFor(criterion: Criterion, ignoreCaseByDefault: boolean, texts?: readonly string[]): Folding {
  const { caseSensitive, accentSensitive } = criterion.condition
  if (accentSensitive === false && !criterion.scope.planning.model.unicode) {
    throw new PgwhereError('invalid_operator', 'Ignoring accents needs a database in UTF-8.', {
      pointer: `${criterion.pointer}/accentSensitive`,
    })
  }
  return {
    ignoreCase: caseSensitive === undefined ? ignoreCaseByDefault : !caseSensitive,
    ignoreAccents: accentSensitive === false,
    unicode: texts?.some((text) => /\P{ASCII}/u.test(text)) ?? true,
  }
}

/** How a comparison departs from the type's own, if it does. */
export function comparisonFolding(criterion: Criterion, type: PgType, texts?: readonly string[]): Folding | undefined {
  const { caseSensitive, accentSensitive } = criterion.condition
  const ignoresCase = type.ignoresCase === true
  const departs = accentSensitive === false || caseSensitive === ignoresCase
  return type.kind === 'text' && departs ? foldingFor(criterion, ignoresCase, texts) : undefined
}
