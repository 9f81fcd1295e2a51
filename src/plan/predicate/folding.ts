// Decides whether a condition ignores case and accents, from its options and the field's type.
import type { Operator } from '../../language/operators.js'
import { arrayLiteral } from '../../model/array-literal.js'
import { PgwhereError } from '../../model/errors.js'
import type { PgType } from '../../model/types.js'
import type { Folding } from '../ir/nodes.js'
import type { Criterion } from './criterion.js'

const orderings: readonly Operator[] = ['lt', 'lte', 'gt', 'gte', 'between', 'notBetween']

/** @param texts What the field is compared with; undefined when that is another field. */
export function foldingFor(
  criterion: Criterion,
  type: PgType,
  ignoreCaseByDefault: boolean,
  texts?: readonly string[],
): Folding {
  const { caseSensitive, accentSensitive } = criterion.condition
  const { unicode, unicodeCollation, defaultCollation } = criterion.scope.planning.model
  if (accentSensitive === false && !unicode) {
    throw new PgwhereError('invalid_operator', 'Ignoring accents needs a database in UTF-8.', {
      pointer: `${criterion.pointer}/accentSensitive`,
    })
  }
  const ignoreCase = caseSensitive === undefined ? ignoreCaseByDefault : !caseSensitive
  const ignoreAccents = accentSensitive === false
  const own = type.element ?? type
  const isNondeterministic = own.collation === 'nondeterministic'
  const { collation, turkic } = own.collationName && !isNondeterministic ? own : defaultCollation
  // A list is tested as its array literal, which a long one already has.
  const text = texts && (texts.length === 1 ? (texts[0] as string) : arrayLiteral(texts))
  const isAscii = text !== undefined && !/[\u0080-\uffff]/.test(text)
  const knowsAllLetters = unicode && (collation !== 'ascii' || unicodeCollation !== undefined)
  // Without accents, pairing those letters finds the same rows for any value. So one index serves all values.
  const pairsAll = ignoreAccents && text !== undefined && !orderings.includes(criterion.operator)
  const unpaired = pairsAll ? 'sigmaAndI' : unpairedLetters(text, turkic === true)
  return {
    ignoreCase,
    ignoreAccents,
    collation: collation === 'ascii' && (ignoreAccents || !isAscii) ? unicodeCollation : undefined,
    unpaired: ignoreCase && knowsAllLetters ? unpaired : undefined,
    addsUnfolded: isNondeterministic && (ignoreCase || !own.ignoresCase),
  }
}

/** A Turkic collation pairs I with ı and İ with i by itself, and there the two pairs are different letters. */
function unpairedLetters(text: string | undefined, turkic: boolean): Folding['unpaired'] {
  const holds = (letters: RegExp): boolean => text === undefined || letters.test(text)
  if (holds(/[σςΣ]/)) return !turkic && holds(/[Iıİ]/) ? 'sigmaAndI' : 'sigma'
  if (!turkic && holds(/[ıİ]/)) return 'sigmaAndI'
  return !turkic && holds(/I/) ? 'capitalI' : undefined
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
  return type.kind === 'text' && departs ? foldingFor(criterion, type, ignoresCase, texts) : undefined
}

/** @param where Completes "… cannot ignore case". */
export function refuseFolding({ condition, operator, pointer }: Criterion, where: string): void {
  const option = (['caseSensitive', 'accentSensitive'] as const).find((key) => condition[key] === false)
  if (!option) return
  const detail = `"${operator}" cannot ignore ${option === 'caseSensitive' ? 'case' : 'accents'} ${where}.`
  throw new PgwhereError('invalid_operator', detail, { pointer: `${pointer}/${option}` })
}
