import type { Operator } from '../../language/operators.js'
import type { Filter } from '../../model/filter.js'
import { isList, isRecord } from '../../model/values.js'
import type { GridField } from '../common/field.js'
import { type Draft, isUnfilled, not } from '../common/logic.js'
import {
  empty,
  ignoringCaseAndAccents,
  type Meaning,
  oneOf,
  opposite,
  textOf,
  untyped,
} from '../common/meanings.js'
import { operatorTable } from '../common/parts.js'

type ItemMeaning = (field: GridField, value: unknown) => Draft

const whenFilled =
  (meaning: Meaning): ItemMeaning =>
  (field, value) =>
    isUnfilled(value) || (isList(value) && value.length === 0) ? undefined : meaning(field, value)

/** An option of a select column may be `{value, label}`. */
const optionValue = (option: unknown): unknown => (isRecord(option) ? option.value : option)

const textMatch =
  (operator: Operator): Meaning =>
  (field, value) =>
    field.is(operator, textOf(field, value).trim())

/** A list comes from a multi-select column. */
const contains: Meaning = (field, value) =>
  isList(value) ? oneOf(field, value.map(optionValue)) : textMatch('contains')(field, value)

const equalsAny: Meaning = (field, value) => {
  const options = (isList(value) ? value : [value]).map(optionValue)
  const trimmed = options.map((option) => (typeof option === 'string' ? option.trim() : option))
  return oneOf(field, trimmed, ignoringCaseAndAccents)
}

const comparison =
  (operator: Operator): Meaning =>
  (field, value) =>
    field.is(operator, untyped(field, value))

const dateAndTime = /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d)(?::\d\d(?:\.\d+)?)?(Z|[+-]\d\d(?::?\d\d)?)?$/

/** The first and last moment of the picked day or minute. A day is sent as midnight in UTC, wherever the user is. */
function picked(field: GridField, value: unknown): [string, string] {
  const text = textOf(field, value)
  const [, day, minute, offset = ''] = dateAndTime.exec(text) ?? []
  if (day === undefined) return [text, text]
  if (field.family !== 'timestamp') return [day, day]
  return [`${day}T${minute}:00${offset}`, `${day}T${minute}:59.999999${offset}`]
}

const dateComparison =
  (operator: Operator): Meaning =>
  (field, value) =>
    field.is(operator, picked(field, value)[0])

function is(field: GridField, value: unknown): Filter {
  if (field.isDated) return field.is('between', picked(field, value))
  if (field.family !== 'boolean') return oneOf(field, [optionValue(value)])
  // The grid shows null as false.
  const isFalse = textOf(field, value).toLowerCase() === 'false'
  return isFalse ? not(field.is('eq', true)) : field.is('eq', value)
}

function isNot(field: GridField, value: unknown): Filter {
  const differs = not(is(field, value))
  return field.isDated ? { and: [field.is('isNotNull'), differs] } : differs
}

export const muiOperator = operatorTable<ItemMeaning>({
  contains: whenFilled(contains),
  doesNotContain: whenFilled(opposite(contains)),
  equals: whenFilled(equalsAny),
  doesNotEqual: whenFilled(opposite(equalsAny)),
  startsWith: whenFilled(textMatch('startsWith')),
  endsWith: whenFilled(textMatch('endsWith')),
  isAnyOf: whenFilled(equalsAny),
  isEmpty: empty,
  isNotEmpty: opposite(empty),
  '=': whenFilled(comparison('eq')),
  '!=': whenFilled(opposite(comparison('eq'))),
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
