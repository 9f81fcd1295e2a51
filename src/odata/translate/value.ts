// A translated expression, and how it is spelt in pgwhere's own language.
import { ExactNumber, isList } from '../../model/values.js'
import { notServed } from '../errors.js'
import type { Literal } from '../syntax/tree.js'
import { type EdmType, isNumber, primitive } from '../types.js'
import type { Filter } from './filter.js'

export interface Value {
  /** The text of a field. Read it through `fieldOf`, which also spells literals. */
  readonly text: string
  readonly type: EdmType
  readonly nullable: boolean
  readonly literal?: Literal
  /** Set where the text ends in an operator, and so may need brackets: 1 for a sum, 2 for a product. */
  readonly precedence?: number
  /** What a `concat` joins, so that nested calls become one. */
  readonly parts?: readonly Value[]
}

/** Always in quotes, as a column may be called `null` or `city.name`. */
export function quotedName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`
}

export function quotedText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`
}

export function literalValue(literal: Literal): Value {
  return { text: literal.text, type: primitive(literal.type), nullable: literal.type === 'null', literal }
}

/** The language has no literals for times, so a text takes its type from the other branch of an `if`. */
const typeModels = new Map([
  ['date', 'today()'],
  ['instant', 'now()'],
  ['interval', 'now() - now()'],
])

export function fieldOf({ text, type, literal }: Value): string {
  if (!literal) return text
  if (type.kind === 'time' || /^(?:NaN|-?Infinity)$/.test(isNumber(type) ? text : ''))
    throw notServed(`The literal ${text}, other than in a comparison with a property,`)
  if (type.kind === 'float') return `number(${quotedText(text)})`
  // In brackets, as a column may be called `1` or `true`.
  if (isNumber(type) || type.kind === 'null' || type.kind === 'boolean') return `(${text})`
  const model = typeModels.get(type.kind)
  return model ? `if(false, ${model}, ${quotedText(text)})` : quotedText(text)
}

/** The value as the string that is served. */
export function asText(value: Value): Value {
  const { type, literal, nullable } = value
  if (type.kind === 'text' || type.kind === 'null') return value
  if (literal) return literalValue({ ...literal, type: 'text' })
  return { text: `text(${value.text})`, type: primitive('text'), nullable }
}

/** A string to the client that PostgreSQL cannot sort, or sorts as something else, is compared by its text. */
export function comparable(value: Value): Value {
  const { type } = value
  return type.kind === 'json' || (type.kind === 'opaque' && !type.source?.ordered) ? asText(value) : value
}

/** A literal as the `value` of a condition. */
export function criterionValue({ type, text }: Literal): unknown {
  if (type === 'null') return null
  if (type === 'boolean') return text === 'true'
  return isNumber(primitive(type)) && /\d$/.test(text)
    ? new ExactNumber(text.replace(/^(-?)0+(?=\d)/, '$1'))
    : text
}

/** A filter as text, for where it stands within an expression. */
export function filterText(filter: Filter): string {
  const joined = (filters: readonly Filter[], word: string, whenNone: string): string =>
    filters.length === 0 ? whenNone : `(${filters.map(filterText).join(` ${word} `)})`
  if ('and' in filter) return joined(filter.and, 'and', 'true')
  if ('or' in filter) return joined(filter.or, 'or', 'false')
  if ('not' in filter) return `not ${filterText(filter.not)}`
  const { operator, value, valueField, caseSensitive } = filter
  const field = String(filter.field)
  if (operator === 'any' || operator === 'all')
    return `${field}.${operator}(${value === undefined ? '' : filterText(value as Filter)})`
  const text = `${field} ${operator} ${valueField ?? (value === undefined ? '' : valueText(value))}`.trim()
  return caseSensitive ? `caseSensitive(${text}, true)` : text
}

function valueText(value: unknown): string {
  if (isList(value)) return `(${value.map(valueText).join(', ')})`
  if (value instanceof ExactNumber) return /e/i.test(value.text) ? quotedText(value.text) : value.text
  return typeof value === 'string' ? quotedText(value) : String(value)
}
