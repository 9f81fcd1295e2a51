// Fields and filters, evaluated row by row. They share a file because each can hold the other.
// A `scope` is `{data, zone}`.
import { aggregates, scalars } from './functions.js'
import { cellMeets } from './operators.js'
import { readPath } from './paths.js'
import { wallClock } from './time.js'

const splitCall = (text) => /^(\w+)\((.*)\)$/.exec(text)?.slice(1) ?? [undefined, text]

const quantifiers = {
  any: (items, test) => items.some(test),
  all: (items, test) => items.every(test),
  none: (items, test) => !items.some(test),
}

const computeIn = (scope) => (table, row, rule) =>
  rule.filter ? holds(scope, table, row, rule.filter) : readField(scope, table, rule).cells(row)[0]

/** An aggregate over a group of rows. A related row counts once for each of them that reaches it. */
export function readAggregate(scope, table, { field, where = [] }) {
  const [name, argument] = splitCall(field)
  const path = readPath(table, argument, computeIn(scope))
  const cellsFrom = (row) =>
    [...new Set(path.rows(scope.data, row))]
      .filter((reached) => reached && holds(scope, path.table, reached, where))
      .map(path.cell)
      .filter((cell) => cell !== null)
  return {
    type: aggregates[name].type ?? path.type,
    over: (rows) => aggregates[name].of(rows.flatMap(cellsFrom), path.type),
  }
}

/** A field's `type`, and its `cells(row)`: exactly one unless it is behind a to-many relation. */
export function readField(scope, table, { field, where }) {
  const [name, argument] = splitCall(field)
  if (name in aggregates) {
    const { type, over } = readAggregate(scope, table, { field, where })
    return { type, cells: (row) => [over([row])] }
  }
  if (name in scalars) {
    const inner = readField(scope, table, { field: argument, where })
    const local = (cell) => (inner.type === 'timestamptz' ? wallClock(cell, scope.zone) : cell)
    const cells = (row) =>
      inner.cells(row).map((cell) => (cell === null ? null : scalars[name].of(local(cell))))
    return { type: scalars[name].type ?? inner.type, cells }
  }
  const path = readPath(table, field, computeIn(scope))
  return { type: path.type, cells: (row) => path.cells(scope.data, row) }
}

function tupleHolds(scope, table, row, { field: fields, operator, value: tuples }) {
  const partMeets = (value, index) =>
    holds(scope, table, row, { field: fields[index], operator: 'eq', value })
  return tuples.some((tuple) => tuple.every(partMeets)) === (operator === 'in')
}

function conditionHolds(scope, table, row, condition) {
  const { field, operator, value, valueField, where } = condition
  if (Array.isArray(field)) return tupleHolds(scope, table, row, condition)
  if (operator in quantifiers) {
    const path = readPath(table, field)
    const reached = path.rows(scope.data, row).filter(Boolean)
    return quantifiers[operator](reached, (other) => holds(scope, path.table, other, value ?? []))
  }
  const [name, argument] = splitCall(field)
  const { type, cells } = readField(scope, table, {
    field: name in quantifiers ? argument : field,
    where,
  })

  const operand = valueField ? readField(scope, table, { field: valueField }).cells(row)[0] : value
  const context = { ...condition, type, zone: scope.zone }
  const quantify = quantifiers[name] ?? quantifiers.any
  return quantify(cells(row), (cell) => cellMeets(cell, operator, operand, context))
}

/** Evaluates `and`, `or` and `not`, leaving each condition to `test`. */
export function combine(filter, test) {
  if (Array.isArray(filter)) return filter.every((item) => combine(item, test))
  if (filter.and) return combine(filter.and, test)
  if (filter.or) return filter.or.some((item) => combine(item, test))
  return filter.not ? !combine(filter.not, test) : test(filter)
}

export function holds(scope, table, row, filter) {
  return combine(filter, (condition) => conditionHolds(scope, table, row, condition))
}
