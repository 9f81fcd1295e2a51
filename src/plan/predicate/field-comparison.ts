import { invalidValue } from '../../model/coerce/value.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { isDated, isNumeric, type PgType, types } from '../../model/types.js'
import { isNullable, jsonScalar, normalJson } from '../ir/expressions.js'
import type { Expression, Predicate } from '../ir/nodes.js'
import { and, compare, isNull, not, or } from '../ir/predicates.js'
import type { Scope } from '../planning.js'
import { atTimeZone, planCall } from '../resolve/functions.js'
import { comparators, type Comparison } from './comparison.js'
import type { Criterion } from './criterion.js'
import { comparisonFolding } from './folding.js'

/** Plans `valueField`: a comparison with another field of the row that the condition starts from. */
export function planFieldComparison(criterion: Criterion, subject: Expression, other: Expression): Predicate {
  const { scope, operator, pointer, value } = criterion
  const comparison = operator === 'ne' ? 'eq' : operator
  const ordered = subject.type.ordered || subject.type.kind === 'json'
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
  const [left, right] = [
    comparableWith(subject, other.type, scope),
    comparableWith(other, subject.type, scope),
  ]
  if (family(left.type) !== family(right.type)) {
    const detail = `${quoted(criterion.condition.valueField ?? '')} is of type ${other.type.display}, which does not compare with ${subject.type.display}.`
    throw invalidValue(detail, fieldPointer)
  }
  const condition = compare(left, comparators[comparison], right, comparisonFolding(criterion, left.type))
  if (comparison !== 'eq') return condition
  const bothNull = and([isNull(normalJson(subject)), isNull(normalJson(other))])
  const equal = isNullable(subject) && isNullable(other) ? or([condition, bothNull]) : condition
  return operator === 'ne' ? not(equal) : equal
}

function isComparison(operator: string): operator is Comparison {
  return Object.hasOwn(comparators, operator)
}

function comparableWith(expression: Expression, other: PgType, scope: Scope): Expression {
  const { kind } = expression.type
  if (kind === 'json') {
    if (isNumeric(other)) return jsonScalar(expression, types.numeric)
    return other.kind === 'text' || other.kind === 'boolean'
      ? jsonScalar(expression, types[other.kind])
      : normalJson(expression)
  }
  if (kind === 'enum' && other.kind === 'text') return { kind: 'cast', of: expression, type: types.text }
  // Against a date, a timestamp counts as its day.
  if (other.kind === 'date' && kind !== 'date' && isDated(expression.type))
    return planCall(scope, 'date', [{ expression, text: '', pointer: '' }])
  return other.kind === 'timestamp' ? atTimeZone(expression, scope) : expression
}

function family(type: PgType): string {
  if (isNumeric(type)) return 'number'
  return type.kind === 'text' ? 'text' : type.toJSON()
}
