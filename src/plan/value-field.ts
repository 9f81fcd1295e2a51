import { PgwhereError, quoted } from '../model/errors.js'
import { isDated, isNumeric, type PgType, types } from '../model/types.js'
import type { Criterion } from './claims.js'
import { comparators, type Comparison } from './comparison.js'
import { resolveField, singleValue } from './field.js'
import { comparisonFolding } from './folding.js'
import { datePart, wallClock } from './functions.js'
import { and, compare, isNull, not, or } from './logic.js'
import type { Predicate, Value } from './nodes.js'
import type { Scope } from './planning.js'
import { invalidValue } from './read-value.js'
import { isNullable, jsonScalar, normalJson } from './values.js'

/** Compares a cell with another field of the row that the condition starts from. */
export function planFieldComparison(criterion: Criterion, cell: Value, valueField: string): Predicate {
  const { scope, operator, pointer, value } = criterion
  const comparison = operator === 'ne' ? 'eq' : operator
  const ordered = cell.type.ordered || cell.type.kind === 'json'
  if (!isComparison(comparison) || (comparison !== 'eq' && !ordered)) {
    throw new PgwhereError('invalid_operator', `"${operator}" cannot compare these two fields.`, {
      pointer: `${pointer}/operator`,
      hint: `Use one of: eq, ne${ordered ? ', lt, lte, gt, gte' : ''}.`,
    })
  }
  const fieldPointer = `${pointer}/valueField`
  if (value !== undefined && value !== null) {
    throw new PgwhereError('invalid_request', 'A condition takes "value" or "valueField", not both.', {
      pointer: fieldPointer,
    })
  }
  const other = singleValue(resolveField(scope, { field: valueField }, pointer, { fieldPointer }))
  const [left, right] = [comparableWith(cell, other.type, scope), comparableWith(other, cell.type, scope)]
  if (family(left.type) !== family(right.type)) {
    const detail = `${quoted(valueField)} is of type ${other.type.display}, which does not compare with ${cell.type.display}.`
    throw invalidValue(detail, fieldPointer)
  }
  const test = compare(left, comparators[comparison], right, comparisonFolding(criterion, left.type))
  if (comparison !== 'eq') return test
  const bothNull = and([isNull(normalJson(cell)), isNull(normalJson(other))])
  const equal = isNullable(cell) && isNullable(other) ? or([test, bothNull]) : test
  return operator === 'ne' ? not(equal) : equal
}

function isComparison(operator: string): operator is Comparison {
  return Object.hasOwn(comparators, operator)
}

function comparableWith(value: Value, other: PgType, scope: Scope): Value {
  const { kind } = value.type
  if (kind === 'json') {
    if (isNumeric(other)) return jsonScalar(value, types.numeric)
    return other.kind === 'text' || other.kind === 'boolean'
      ? jsonScalar(value, types[other.kind])
      : normalJson(value)
  }
  if (kind === 'enum' && other.kind === 'text') return { kind: 'cast', of: value, type: types.text }
  // Against a date, a timestamp counts as its day.
  if (other.kind === 'date' && kind !== 'date' && isDated(value.type)) return datePart('date', value, scope)
  return other.kind === 'timestamp' ? wallClock(value, scope) : value
}

function family(type: PgType): string {
  if (isNumeric(type)) return 'number'
  return type.kind === 'text' ? 'text' : type.toJSON()
}
