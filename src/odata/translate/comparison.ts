// Translates comparisons. These have two values in OData as in pgwhere: null equals null, and fails the others.
import { notServed } from '../errors.js'
import { toInterval } from '../syntax/literal.js'
import type { Comparator, Literal } from '../syntax/tree.js'
import { type EdmType, isNumber, isPrimitive, type PrimitiveType } from '../types.js'
import { always, anyOf, type Filter, type FilterCondition, negated, never } from './filter.js'
import { misfit } from './functions.js'
import { asText, comparable, criterionValue, fieldOf, literalValue, type Value } from './value.js'

export function isNull(value: Value): Filter {
  if (value.literal) return value.nullable ? always : never
  return value.type.kind === 'collection' ? never : { field: value.text, operator: 'isNull' }
}

const operators = { eq: 'eq', lt: 'lt', le: 'lte', gt: 'gt', ge: 'gte' }
const mirrored = { eq: 'eq', lt: 'gt', le: 'ge', gt: 'lt', ge: 'le' } as const

export function compare(comparator: Comparator, one: Value, other: Value): Filter {
  if (comparator === 'ne') return negated(compare('eq', one, other))
  if (one.literal && (!other.literal || (one.nullable && !other.nullable)))
    return compare(mirrored[comparator], other, one)
  const includesEqual = comparator !== 'lt' && comparator !== 'gt'
  if (other.type.kind === 'null') return includesEqual ? isNull(one) : never
  const operator = operators[comparator]
  if (other.literal) {
    const [subject, literal] = againstLiteral(comparator, one, other.literal)
    return literal ? condition(subject, operator, { value: criterionValue(literal) }) : never
  }
  const [left, right] = againstValue(comparator, one, other)
  const compared = condition(left, operator, { valueField: right.text }, right)
  // Two nulls are equal, and so `le` and `ge` hold for them.
  if (comparator === 'eq' || !includesEqual || !left.nullable || !right.nullable) return compared
  return { or: [compared, { and: [isNull(left), isNull(right)] }] }
}

export function isAmong(value: Value, list: readonly Literal[]): Filter {
  if (value.literal) return { or: list.map((item) => compare('eq', value, literalValue(item))) }
  // Most items compare with the value itself, and some with its text.
  const lists = new Map<string, [Value, unknown[]]>()
  for (const item of list) {
    const [subject, literal] = item.type === 'null' ? [value, item] : againstLiteral('in', value, item)
    if (!lists.has(subject.text)) lists.set(subject.text, [subject, []])
    if (literal) lists.get(subject.text)?.[1].push(criterionValue(literal))
  }
  return anyOf([...lists.values()].map(([subject, items]) => condition(subject, 'in', { value: items })))
}

function condition(
  subject: Value,
  operator: string,
  operand: Partial<FilterCondition>,
  other?: Value,
): Filter {
  // Without this, `citext` and its like would ignore case.
  const ignoresCase = [subject, other].some((value) => (value?.type as PrimitiveType)?.source?.ignoresCase)
  return { field: fieldOf(subject), operator, ...operand, ...(ignoresCase && { caseSensitive: true }) }
}

/** What to compare, and with which literal: none if no value can match. */
function againstLiteral(operator: string, value: Value, literal: Literal): [Value, Literal | undefined] {
  const subject = comparable(value)
  const type = primitiveType(subject)
  const isEquality = operator === 'eq' || operator === 'in'
  // Kendo sends any text that looks like a GUID without its quotes.
  const isText = literal.type === 'text' || literal.type === 'guid'
  if (isText && type.kind === 'text') return [subject, literal]
  if (isText && (type.kind === 'opaque' || type.kind === 'guid' || type.kind === 'interval')) {
    // pgwhere would find an enum's label in another case, and read an empty text as null.
    const labels = type.source?.labels
    if (labels && isEquality) return [subject, labels.includes(literal.text) ? literal : undefined]
    if (literal.text.trim() === '') return [asText(subject), literal]
    const isNegative = type.kind === 'interval' && literal.text.startsWith('-P')
    return [subject, isNegative ? { ...literal, text: toInterval(literal.text) } : literal]
  }
  checkComparable(operator, type, literalValue(literal).type)
  return [subject, literal.text === 'NaN' ? undefined : literal]
}

function againstValue(operator: string, one: Value, other: Value): [Value, Value] {
  const [left, right] = [comparable(one), comparable(other)]
  const types = [primitiveType(left), primitiveType(right)] as const
  const areStrings = types.every(({ kind }) => kind === 'text' || kind === 'opaque')
  if (areStrings && types[0].source?.toJSON() !== types[1].source?.toJSON())
    return [asText(left), asText(right)]
  checkComparable(operator, ...types)
  return [left, right]
}

function primitiveType({ type }: Value): PrimitiveType {
  if (isPrimitive(type)) return type
  throw notServed('A comparison of a whole collection or complex value')
}

function checkComparable(operator: string, one: EdmType, other: EdmType): void {
  const family = (type: EdmType): string =>
    isNumber(type) ? 'number' : type.kind === 'date' ? 'instant' : type.kind
  if (family(one) !== family(other))
    throw misfit(operator, [one, other], 'Text stands in single quotes, and numbers and dates do not.')
}
