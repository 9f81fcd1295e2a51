import { PgwhereError, quoted } from '../model/errors.js'
import { limitExceeded, type Limits } from '../model/limits.js'
import { findOperator, isQuantifier, takesList, takesNoValue } from '../model/operators.js'
import { BareText } from '../model/values.js'
import { parseJson } from './json.js'

export function looksLikeJson(text: string): boolean {
  return /^\s*[[{]/.test(text)
}

/** Reads `field,operator,value`, or a filter in JSON. The value of `any`, `all` or `none` is again one of those. */
export function readUrlFilter(text: string, limits: Limits, pointer: string, depth = 0): unknown {
  if (depth > limits.depth) throw limitExceeded(limits, 'depth', 'The nesting', pointer)
  if (looksLikeJson(text)) return parseJson(text, limits, 'The filter')
  const fieldEnd = endOfField(text)
  if (fieldEnd < 0) {
    throw new PgwhereError('invalid_request', `The filter ${quoted(text)} has no operator.`, {
      pointer,
      hint: 'Write field,operator,value, as in age,gte,18.',
    })
  }
  const field = text.slice(0, fieldEnd)
  const operatorEnd = text.indexOf(',', fieldEnd + 1)
  if (operatorEnd < 0) return { field, operator: text.slice(fieldEnd + 1) }

  const operator = text.slice(fieldEnd + 1, operatorEnd)
  const rest = text.slice(operatorEnd + 1)
  const known = findOperator(operator)
  const blank = rest.trim() === ''
  if (known && blank && (takesNoValue(known) || isQuantifier(known))) return { field, operator }
  if (known && isQuantifier(known))
    return { field, operator, value: readUrlFilter(rest, limits, `${pointer}/value`, depth + 1) }
  if (known && takesList(known)) return { field, operator, value: blank ? [] : readList(rest) }
  return { field, operator, value: readValue(rest) }
}

/** The first comma outside a quoted name. */
function endOfField(text: string): number {
  let inQuotes = false
  for (let at = 0; at < text.length; at++) {
    if (text[at] === '"') inQuotes = !inQuotes
    else if (text[at] === ',' && !inQuotes) return at
  }
  // A lone quote is part of the name.
  return inQuotes ? text.indexOf(',') : -1
}

const quotedValue = /^"((?:[^"]|"")*)"$/
const listItem = /\s*"(?:[^"]|"")*"\s*(?=,|$)|[^,]*/y

function readValue(text: string): unknown {
  const trimmed = text.trim()
  if (trimmed === 'null') return null
  return quotedValue.exec(trimmed)?.[1]?.replaceAll('""', '"') ?? new BareText(text)
}

function readList(text: string): unknown[] {
  const items: unknown[] = []
  for (let at = 0; at <= text.length; at = listItem.lastIndex + 1) {
    listItem.lastIndex = at
    items.push(readValue(listItem.exec(text)?.[0] ?? ''))
  }
  return items
}
