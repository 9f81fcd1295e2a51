import type { Operator } from '../../language/operators.js'
import { isList, scalarText } from '../../model/values.js'
import type { GridField } from '../common/field.js'
import {
  blank,
  ignoringCase,
  listOf,
  oneOf,
  textMatch,
  textOf,
  typedComparison,
} from '../common/filter-builders.js'
import { isUnfilled, not, type OptionalFilter } from '../common/logic.js'
import { operatorTable } from '../common/parsing.js'
import { closedRange, openRange } from '../common/ranges.js'

type FilterFunction = (field: GridField, value: unknown) => OptionalFilter

/** The ends of `[min, max]`. The table takes one that it cannot read as open. */
function endsOf(field: GridField, value: unknown): [unknown, unknown] {
  if (!isList(value) || value.length > 2) throw field.wrongValue('[min, max]')
  const read = (end: unknown): unknown => {
    if (isUnfilled(end)) return undefined
    const isEpochTime = typeof end === 'number' && field.isDated
    const text = isEpochTime ? scalarText(new Date(end)) : textOf(field, end)
    return text !== undefined && field.fits(text) ? text : undefined
  }
  return [read(value[0]), read(value[1])]
}

const inRange: FilterFunction = (field, value) => {
  const [min, max] = endsOf(field, value)
  return min === undefined && max === undefined ? undefined : closedRange(field, min, max)
}

const between: FilterFunction = (field, value) => {
  const [min, max] = endsOf(field, value)
  if (min !== undefined && max !== undefined) return openRange(field, min, max)
  if (min !== undefined) return typedComparison('gt')(field, min)
  return max === undefined ? undefined : typedComparison('lt')(field, max)
}

const equals: FilterFunction = (field, value) => oneOf(field, value)
const includesString = textMatch('contains')
const onArrays =
  (operator: Operator): FilterFunction =>
  (field, value) =>
    field.is(operator, listOf(field, value))

/**
 * TanStack picks a filter function from the type of the first cell, and this from the column's type. A value that the
 * function cannot take is compared for equality.
 */
const auto: FilterFunction = (field, value) => {
  switch (field.category) {
    case 'number':
    case 'date':
    case 'timestamp':
      return (isList(value) && value.length <= 2 ? inRange : equals)(field, value)
    case 'boolean':
    case 'array':
      return equals(field, value)
    case 'json':
      if (isList(value) && value.length === 2 && value.every(isNumberOrOpen)) return inRange(field, value)
      return (typeof value === 'string' ? includesString : equals)(field, value)
    default:
      return (isList(value) ? equals : includesString)(field, value)
  }
}

function isNumberOrOpen(end: unknown): boolean {
  return isUnfilled(end) || Number.isFinite(Number(scalarText(end)))
}

export const filterFunction = operatorTable<FilterFunction>({
  auto,
  includesString,
  includesStringSensitive: textMatch('contains', { caseSensitive: true }),
  equalsString: (field, value) => oneOf(field, value, ignoringCase),
  equalsStringSensitive: equals,
  startsWith: textMatch('startsWith'),
  endsWith: textMatch('endsWith'),
  equals,
  weakEquals: equals,
  empty: (field, value) => (value === false ? undefined : blank(field)),
  notEmpty: (field, value) => (value === false ? undefined : not(blank(field))),
  inNumberRange: inRange,
  inDateRange: inRange,
  betweenInclusive: inRange,
  between,
  greaterThan: typedComparison('gt'),
  greaterThanOrEqualTo: typedComparison('gte'),
  lessThan: typedComparison('lt'),
  lessThanOrEqualTo: typedComparison('lte'),
  arrHas: equals,
  arrIncludes: equals,
  arrIncludesSome: onArrays('hasAny'),
  arrIncludesAll: onArrays('hasAll'),
})
