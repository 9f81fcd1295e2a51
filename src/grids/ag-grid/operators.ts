import type { Operator } from '../../language/operators.js'
import type { Filter } from '../../model/filter.js'
import { isList } from '../../model/values.js'
import type { Folding, GridField } from '../common/field.js'
import { anyOf, type Draft, isUnfilled, not } from '../common/logic.js'
import { blank, oneOf, textOf } from '../common/meanings.js'
import { operatorTable } from '../common/parts.js'
import { openRange } from '../common/ranges.js'
import { daysOf, periods } from './relative-dates.js'
import type { AgGridRequest } from './request.js'

type Options = Pick<AgGridRequest, 'caseSensitive' | 'inRangeInclusive' | 'firstDayOfWeek'>
type Meaning = (field: GridField, values: readonly [unknown, unknown], options: Options) => Draft
type ValueMeaning = (field: GridField, value: unknown, options: Options) => Filter

const folding = ({ caseSensitive = false }: Options): Folding => ({ caseSensitive })

const ofOneValue =
  (meaning: ValueMeaning): Meaning =>
  (field, [value], options) =>
    isUnfilled(value) ? undefined : meaning(field, value, options)

const ofNoValue: Readonly<Record<string, Meaning>> = {
  empty: () => undefined,
  blank,
  notBlank: (field) => not(blank(field)),
  true: (field) => field.is('eq', true),
  false: (field) => field.is('eq', false),
}

const textEquals: ValueMeaning = (field, value, options) =>
  oneOf(field, textOf(field, value), folding(options))
const textMatch =
  (operator: Operator): ValueMeaning =>
  (field, value, options) =>
    field.is(operator, textOf(field, value), folding(options))

export const textOperator = operatorTable<Meaning>({
  contains: ofOneValue(textMatch('contains')),
  notContains: ofOneValue((...given) => not(textMatch('contains')(...given))),
  equals: ofOneValue(textEquals),
  notEqual: ofOneValue((...given) => not(textEquals(...given))),
  startsWith: ofOneValue(textMatch('startsWith')),
  endsWith: ofOneValue(textMatch('endsWith')),
  ...ofNoValue,
})

const comparison = (operator: Operator): Meaning => ofOneValue((field, value) => field.is(operator, value))

const scalarMeanings: Readonly<Record<string, Meaning>> = {
  equals: comparison('eq'),
  // Unlike with text, a null cell fails.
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

export const numberOperator = operatorTable(scalarMeanings)

export const dateOperator = operatorTable<Meaning>({
  ...scalarMeanings,
  ...Object.fromEntries(
    Object.entries(periods).map(([name, period]): [string, Meaning] => [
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

export const setOperator = operatorTable<Meaning>({
  isAnyOf: ofOneValue(inSet),
  isNoneOf: ofOneValue((...given) => not(inSet(...given))),
  ...ofNoValue,
})
