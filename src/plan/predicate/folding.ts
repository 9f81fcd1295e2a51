// Decides whether a condition ignores case and accents, from its options and the field's type.
import { arrayLiteral } from '../../model/array-literal.js'
import { PgwhereError } from '../../model/errors.js'
import type { PgType } from '../../model/types.js'
import type { Folding } from '../ir/nodes.js'
import type { Criterion } from './criterion.js'

/** @param texts What the field is compared with; undefined when that is another field. */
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
    collation: texts && isAscii(texts) ? undefined : unicodeCollation,
  }
}

/** Tests a list as its array literal, which a long list already has. */
function isAscii(texts: readonly string[]): boolean {
  return !/[\u0080-\uffff]/.test(texts.length === 1 ? (texts[0] as string) : arrayLiteral(texts))
}

/**
 * The folding that a comparison needs, or undefined if the type's own operator already compares as the condition
 * asks.
 */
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

/** @param where Completes "… cannot ignore case". */
export function refuseFolding({ condition, operator, pointer }: Criterion, where: string): void {
  const option = (['caseSensitive', 'accentSensitive'] as const).find((key) => condition[key] === false)
  if (!option) return
  const detail = `"${operator}" cannot ignore ${option === 'caseSensitive' ? 'case' : 'accents'} ${where}.`
  throw new PgwhereError('invalid_operator', detail, { pointer: `${pointer}/${option}` })
}
