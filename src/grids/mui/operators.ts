import type { Operator } from '../../language/operators.js'
import type { Filter } from '../../model/filter.js'
import { isList, isRecord } from '../../model/values.js'
import type { GridField } from '../common/field.js'
import {
  empty,
  type FilterBuilder,
  ignoringCaseAndAccents,
  negate,
  oneOf,
  textOf,
  untyped,
} from '../common/filter-builders.js'
import { isUnfilled, not, type OptionalFilter } from '../common/logic.js'
import { operatorTable } from '../common/parsing.js'

type ItemFilterBuilder = (field: GridField, value: unknown) => OptionalFilter

const whenFilled =
  (build: FilterBuilder): ItemFilterBuilder =>
  (field, value) =>
    isUnfilled(value) || (isList(value) && value.length === 0) ? undefined : build(field, value)

/** An option of a select column may be `{value, label}`. */
const optionValue = (option: unknown): unknown => (isRecord(option) ? option.value : option)

const textMatch =
  (operator: Operator): FilterBuilder =>
  (field, value) =>
    field.is(operator, textOf(field, value).trim())

/** A list comes from a multi-select column. */
const contains: FilterBuilder = (field, value) =>
  isList(value) ? oneOf(field, value.map(optionValue)) : textMatch('contains')(field, value)

const equalsAny: FilterBuilder = (field, value) => {
  const options = (isList(value) ? value : [value]).map(optionValue)
  const trimmed = options.map((option) => (typeof option === 'string' ? option.trim() : option))
  return oneOf(field, trimmed, ignoringCaseAndAccents)
}

const comparison =
  (operator: Operator): FilterBuilder =>
  (field, value) =>
    field.is(operator, untyped(field, value))

const dateAndTime = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(?::\d\d(?:\.\d+)?)?(Z|[+-]\d\d(?::?\d\d)?)?$/

/** The first and last moment of the picked day or minute. A day is sent as midnight in UTC, wherever the user is. */
function picked(field: GridField, value: unknown): [string, string] {
  const text = textOf(field, value)
  const [, day, minute, offset = ''] = dateAndTime.exec(text) ?? []
  if (day === undefined) return [text, text]
  if (field.category !== 'timestamp') return [day, day]
  return [`${day}T${minute}:00${offset}`, `${day}T${minute}:59.999999${offset}`]
}

const dateComparison =
  (operator: Operator): FilterBuilder =>
  (field, value) =>
    field.is(operator, picked(field, value)[0])

function is(field: GridField, value: unknown): Filter {
  if (field.isDated) return field.is('between', picked(field, value))
  if (field.category !== 'boolean') return oneOf(field, [optionValue(value)])
  // The grid shows null as false.
  const isFalse = textOf(field, value).toLowerCase() === 'false'
  return isFalse ? not(field.is('eq', true)) : field.is('eq', value)
}

function isNot(field: GridField, value: unknown): Filter {
  const differs = not(is(field, value))
  return field.isDated ? { and: [field.is('isNotNull'), differs] } : differs
}

export const muiOperator = operatorTable<ItemFilterBuilder>({
  contains: whenFilled(contains),
  doesNotContain: whenFilled(negate(contains)),
  equals: whenFilled(equalsAny),
  doesNotEqual: whenFilled(negate(equalsAny)),
  startsWith: whenFilled(textMatch('startsWith')),
  endsWith: whenFilled(textMatch('endsWith')),
  isAnyOf: whenFilled(equalsAny),
  isEmpty: empty,
  isNotEmpty: negate(empty),
  '=': whenFilled(comparison('eq')),
  '!=': whenFilled(negate(comparison('eq'))),
  '>': whenFilled(comparison('gt')),
  '>=': whenFilled(comparison('gte')),
  '<': whenFilled(comparison('lt')),
  '<=': whenFilled(comparison('lte')),
  is: whenFilled(is),
  not: whenFilled(isNot),
  after: whenFilled(dateComparison('gt')),
  onOrAfter: whenFilled(dateComparison('gte')),
  before: whenFilled(dateComparison('lt')),
  onOrBefore: whenFilled(dateComparison('lte')),
})
