import type { Operator } from '../../language/operators.js'
import type { Filter } from '../../model/filter.js'
import { isList } from '../../model/values.js'
import type { Folding, GridField } from '../common/field.js'
import { anyOf, type OptionalFilter, isUnfilled, not } from '../common/logic.js'
import { blank, oneOf, textOf } from '../common/filter-builders.js'
import { operatorTable } from '../common/parsing.js'
import { openRange } from '../common/ranges.js'
import { daysOf, periods } from './relative-dates.js'
import type { AgGridRequest } from './request.js'

type Options = Pick<AgGridRequest, 'caseSensitive' | 'inRangeInclusive' | 'firstDayOfWeek'>
type AgFilterBuilder = (
  field: GridField,
  values: readonly [unknown, unknown],
  options: Options,
) => OptionalFilter
type ValueFilterBuilder = (field: GridField, value: unknown, options: Options) => Filter

const folding = ({ caseSensitive = false }: Options): Folding => ({ caseSensitive })

const ofOneValue =
  (build: ValueFilterBuilder): AgFilterBuilder =>
  (field, [value], options) =>
    isUnfilled(value) ? undefined : build(field, value, options)

const ofNoValue: Readonly<Record<string, AgFilterBuilder>> = {
  empty: () => undefined,
  blank,
  notBlank: (field) => not(blank(field)),
  true: (field) => field.is('eq', true),
  false: (field) => field.is('eq', false),
}

const textEquals: ValueFilterBuilder = (field, value, options) =>
  oneOf(field, textOf(field, value), folding(options))
const textMatch =
  (operator: Operator): ValueFilterBuilder =>
  (field, value, options) =>
    field.is(operator, textOf(field, value), folding(options))

export const textOperator = operatorTable<AgFilterBuilder>({
  contains: ofOneValue(textMatch('contains')),
  notContains: ofOneValue((...given) => not(textMatch('contains')(...given))),
  equals: ofOneValue(textEquals),
  notEqual: ofOneValue((...given) => not(textEquals(...given))),
  startsWith: ofOneValue(textMatch('startsWith')),
  endsWith: ofOneValue(textMatch('endsWith')),
  ...ofNoValue,
})

const comparison = (operator: Operator): AgFilterBuilder =>
  ofOneValue((field, value) => field.is(operator, value))

const scalarBuilders: Readonly<Record<string, AgFilterBuilder>> = {
  equals: comparison('eq'),
  // AG Grid's `notEqual` leaves out null cells for numbers and dates, though it keeps them for text.
  notEqual: ofOneValue((field, value) => ({ and: [not(blank(field)), not(field.is('eq', value))] })),
  lessThan: comparison('lt'),
  lessThanOrEqual: comparison('lte'),
  greaterThan: comparison('gt'),
  greaterThanOrEqual: comparison('gte'),
  inRange(field, [low, high], { inRangeInclusive }) {
    if (isUnfilled(low) || isUnfilled(high)) return undefined
    return inRangeInclusive ? field.is('between', [low, high]) : openRange(field, low, high)
  },
  ...ofNoValue,
}

export const numberOperator = operatorTable(scalarBuilders)

export const dateOperator = operatorTable<AgFilterBuilder>({
  ...scalarBuilders,
  ...Object.fromEntries(
    Object.entries(periods).map(([name, period]): [string, AgFilterBuilder] => [
      name,
      (field, _, { firstDayOfWeek = 1 }) =>
        field.is('between', daysOf(period, field.context.environment.today(), firstDayOfWeek)),
    ]),
  ),
})

/** Null in the list stands for every blank cell. */
function inSet(field: GridField, values: unknown, options: Options): Filter {
  if (!isList(values)) throw field.wrongValue('a list')
  const filled = values.filter((value) => !isUnfilled(value))
  return anyOf([
    oneOf(field, filled, folding(options)),
    filled.length < values.length ? blank(field) : undefined,
  ])
}

export const setOperator = operatorTable<AgFilterBuilder>({
  isAnyOf: ofOneValue(inSet),
  isNoneOf: ofOneValue((...given) => not(inSet(...given))),
  ...ofNoValue,
})
