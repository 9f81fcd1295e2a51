import { nextComma } from '../language/field.js'
import { findOperator, isQuantifier, operandOf } from '../language/operators.js'
import { limitExceeded, type Limits } from '../model/limits.js'
import { interned, withoutDoubledQuotes } from '../model/long-text.js'
import { once, repeat } from '../model/slices.js'
import { BareText } from '../model/values.js'
import { parseJson } from './json.js'

export function looksLikeJson(text: string): boolean {
  return /^\s*[[{]/.test(text)
}

/** Whether a filter's text is an expression, and neither JSON nor `field,operator,value`. */
export function isFilterText(text: string): boolean {
  return !looksLikeJson(text) && once(() => endOfField(text)) < 0
}

/**
 * Reads `field,operator,value`, or a filter in JSON. The value of `any`, `all` or `none` is again a filter. Any other
 * text is an expression, which is left for the planner to parse.
 */
export function parseUrlFilter(text: string, limits: Limits, pointer: string, depth = 0): unknown {
  if (depth > limits.depth) throw limitExceeded(limits, 'depth', 'The nesting', pointer)
  if (looksLikeJson(text)) return parseJson(text, limits, 'The filter')
  const fieldEnd = once(() => endOfField(text))
  if (fieldEnd < 0) return text
  const field = text.slice(0, fieldEnd)
  const operatorEnd = text.indexOf(',', fieldEnd + 1)
  if (operatorEnd < 0) return { field, operator: text.slice(fieldEnd + 1) }

  const operator = text.slice(fieldEnd + 1, operatorEnd)
  const rest = text.slice(operatorEnd + 1)
  const known = findOperator(operator)
  const blank = rest.trim() === ''
  if (known && blank && (operandOf(known) === 'nothing' || isQuantifier(known))) return { field, operator }
  if (known && isQuantifier(known))
    return { field, operator, value: parseUrlFilter(rest, limits, `${pointer}/value`, depth + 1) }
  if (known && ['list', 'range'].includes(operandOf(known)))
    return { field, operator, value: blank ? [] : parseList(rest, limits) }
  return { field, operator, value: once(() => parseFilterValue(rest)) }
}

/** The first comma outside quotes and brackets, or -1. */
function endOfField(text: string): number {
  const comma = nextComma(text, 0)
  if (comma !== undefined) return comma < text.length ? comma : -1
  // A quote or a bracket that is never closed may be part of a name, if an operator follows that.
  const [, field, operator = ''] = /^([^,]*),([^,]{1,40})/.exec(text) ?? []
  return field !== undefined && findOperator(operator) ? field.length : -1
}

export function parseFilterValue(text: string): unknown {
  const trimmed = text.trim()
  if (trimmed === 'null') return null
  const isQuoted = trimmed.startsWith('"') && closingQuote(trimmed, 0) === trimmed.length - 1
  return isQuoted ? withoutDoubledQuotes(trimmed.slice(1, -1)) : new BareText(text)
}

/** Two quotes in a row stand for one. Gives -1 for text that is never closed. */
function closingQuote(text: string, opening: number): number {
  for (let at = opening + 1; at < text.length; at++) if (text[at] === '"' && text[++at] !== '"') return at - 1
  return -1
}

const space = /\s*/y

function afterSpace(text: string, from: number): number {
  space.lastIndex = from
  space.test(text)
  return space.lastIndex
}

/** The next comma, unless the item is all in quotes. */
function endOfItem(text: string, start: number): number {
  const opening = afterSpace(text, start)
  const closing = text[opening] === '"' ? closingQuote(text, opening) : -1
  const end = closing < 0 ? -1 : afterSpace(text, closing + 1)
  if (end === text.length || text[end] === ',') return end
  const comma = text.indexOf(',', start)
  return comma < 0 ? text.length : comma
}

/** Stops at one item more than a list may have, which is enough for the planner to refuse it. */
export function parseList(text: string, { listValues }: Limits): unknown[] {
  return repeat(
    () => ({ items: [] as unknown[], at: 0, read: interned(parseFilterValue) }),
    (scan) => {
      const end = endOfItem(text, scan.at)
      scan.items.push(scan.read(text.slice(scan.at, end)))
      scan.at = end + 1
      return end < text.length && scan.items.length <= Math.max(listValues, 2)
    },
    ({ items }) => items,
    text.length,
  )
}
