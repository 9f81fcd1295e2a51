// Writes PostgreSQL's text for a range or a multirange, with each bound read as a value of the range's subtype.
import { quotedItem } from '../array-literal.js'
import { quoted } from '../errors.js'
import { mapItems } from '../slices.js'
import type { PgType } from '../types.js'
import type { ContainmentOperator } from '../types/operation.js'
import { isList, scalarText } from '../values.js'
import { checkedText, coerceValue, type CoercionOptions, invalidValue } from './value.js'

interface Reading {
  readonly subtype: PgType
  readonly options: CoercionOptions
  /** Without one, the range is written or compared whole, and its bounds must be exact. */
  readonly operator: ContainmentOperator | undefined
}

interface Bound {
  /** Undefined for an open end. */
  readonly text: string | undefined
  readonly included: boolean
}

const open: Bound = { text: undefined, included: false }

/** Reads `[low, high]`, which includes both ends. */
export function rangeFromList(
  type: PgType,
  ends: readonly unknown[],
  options: CoercionOptions,
  pointer: string,
  operator?: ContainmentOperator,
): string {
  if (ends.length !== 2)
    throw invalidValue(
      'A range is a list of two values.',
      pointer,
      'Write [low, high], with null for an open end.',
    )
  const reading = { subtype: type.subtype ?? type, options, operator }
  const low = readBound(reading, ends[0], 'low', true, `${pointer}/0`)
  return inBraces(type, rangeText(low, readBound(reading, ends[1], 'high', true, `${pointer}/1`)))
}

/** The value of `has`, `within` or `overlaps`. A point, which only `has` takes, becomes the range that holds just it. */
export function rangeOperand(
  type: PgType,
  sent: unknown,
  options: CoercionOptions,
  pointer: string,
  operator: ContainmentOperator,
): string | null {
  if (isList(sent)) return rangeFromList(type, sent, options, pointer, operator)
  const reading = { subtype: type.subtype ?? type, options, operator }
  const text = scalarText(sent)?.trim()
  if (text === '') return null
  if (text !== undefined && /^([[({]|empty$)/i.test(text))
    return inBraces(type, withBoundsRead(reading, checkedText(text, pointer), pointer))
  if (operator !== 'has')
    throw invalidValue(
      `"${operator}" needs a range.`,
      pointer,
      'Write [low, high], or text such as "[1,10)".',
    )
  const [low, high] = (['low', 'high'] as const).map((end) => readBound(reading, sent, end, true, pointer))
  return inBraces(type, rangeText(low ?? open, high ?? open))
}

function inBraces({ multirange }: PgType, text: string): string {
  return multirange && !text.startsWith('{') ? `{${text}}` : text
}

function rangeText(low: Bound, high: Bound): string {
  const [from, to] = [low, high].map(({ text }) => (text === undefined ? '' : quotedItem(text)))
  return `${low.included ? '[' : '('}${from},${to}${high.included ? ']' : ')'}`
}

/** PostgreSQL would guess the order of day and month, and take a time without an offset as UTC. */
function withBoundsRead(reading: Reading, text: string, pointer: string): string {
  if (!/^(date|timestamp)/.test(reading.subtype.kind)) return text
  const ranges = mapItems(text.split(/(?<=[\])])/), (piece) => {
    const [, before, opening, low, high, closing] = /^([^[(]*)([[(])([^,]*),([^,]*)([\])])$/.exec(piece) ?? []
    if (low === undefined || high === undefined) return piece
    const read = (bound: string, end: 'low' | 'high', included: boolean): Bound => {
      const value = bound.replaceAll('"', '').trim()
      const beyondIso = /^\d{5,7}-|^\d{4}-.* BC$/.test(value)
      return beyondIso ? { text: value, included } : readBound(reading, value, end, included, pointer)
    }
    return `${before}${rangeText(read(low, 'low', opening === '['), read(high, 'high', closing === ']'))}`
  })
  return ranges.join('')
}

function readBound(
  reading: Reading,
  sent: unknown,
  end: 'low' | 'high',
  included: boolean,
  pointer: string,
): Bound {
  const { subtype, options, operator } = reading
  const literal = coerceValue(subtype, sent, options, pointer)
  if (!literal) return open
  const { kind, text } = literal
  // A date alone stands for its whole day, which the range then holds or leaves out.
  if (literal.kind === 'day')
    return { text: included === (end === 'low') ? text : literal.end, included: end === 'low' }
  const isInteger = subtype.kind === 'integer'
  if (kind !== 'exact' && (!operator || (kind === 'below' && !isInteger)))
    throw invalidValue(`The type ${subtype.display} cannot hold ${quoted(scalarText(sent) ?? '')}.`, pointer)
  const holds = (step: bigint): boolean =>
    coerceValue(subtype, String(BigInt(text) + step), options, pointer)?.kind === 'exact'
  // PostgreSQL keeps an upper bound excluded, so only a range without one reaches the greatest integer.
  if (operator && isInteger && end === 'high' && !holds(1n))
    return operator === 'within' ? { text, included: false } : open
  if (kind === 'exact') return { text, included }
  // Any other value counts as the step that it falls in: 5.5 as 5, and noon as its day.
  if (kind === 'below' && !holds(-1n))
    return end === 'low' && operator !== 'within'
      ? open
      : { text, included: end === 'low' || operator !== 'within' }
  const step = kind === 'below' ? String(BigInt(text) - 1n) : text
  return { text: step, included: end === 'high' || operator !== 'within' }
}
