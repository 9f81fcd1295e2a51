// Conditions whose right side is another field or an expression, and not only a value.
import { operatorTable, type PositiveOperator } from '../../language/operators.js'
import { invalidValue } from '../../model/coerce/value.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { suits } from '../../model/operator-fit.js'
import { isDated, isNumeric, type PgType, types } from '../../model/types.js'
import { isNullable, jsonScalar, normalJson, withOperators } from '../ir/expressions.js'
import type { Expression, Predicate } from '../ir/nodes.js'
import { always, and, compare, exists, isNull, not, or } from '../ir/predicates.js'
import type { Scope } from '../planning.js'
import { type Argument, atTimeZone, call, printed } from '../resolve/arguments.js'
import { asDecimal } from '../resolve/decimals.js'
import { planCall } from '../resolve/functions.js'
import { comparators, type Comparison } from './comparison.js'
import type { Criterion } from './criterion.js'
import { comparisonFolding, foldingFor } from './folding.js'
import { planOperator } from './operators.js'

type Side = Pick<Argument, 'expression' | 'literal' | 'text'>
type FieldPlanner = (criterion: Criterion, left: Side, right: readonly Side[]) => Predicate

/** An operator without an entry takes only a value. */
const planners: Partial<Record<PositiveOperator, FieldPlanner>> = {
  eq: comparing('eq'),
  lt: comparing('lt'),
  lte: comparing('lte'),
  gt: comparing('gt'),
  gte: comparing('gte'),
  in: (criterion, left, items) => or(items.map((item) => compareSides(criterion, left, 'eq', item))),
  between(criterion, left, ends) {
    const [low, high, ...others] = ends
    if (!low || !high || others.length > 0)
      throw invalidValue(`"${criterion.operator}" needs two ends.`, `${criterion.pointer}/valueField`)
    // As in JSON, a literal null is an open end.
    const bound = (comparison: Comparison, end: Side): Predicate =>
      end.literal?.value === null ? always : compareSides(criterion, left, comparison, end)
    return and([bound('gte', low), bound('lte', high)])
  },
  contains: searching('%', '%'),
  startsWith: searching('', '%'),
  endsWith: searching('%', ''),
  has: (criterion, left, items) => hasItem(criterion, left, items),
  hasAny: hasItem,
  hasAll: (criterion, left, items) => and(items.map((item) => hasItem(criterion, left, [item]))),
}

/** @param right One side, or the items of a list. */
export function planFieldComparison(
  criterion: Criterion,
  left: Side,
  right: readonly Side[],
  isList: boolean,
): Predicate {
  const { operator, pointer, value } = criterion
  const { negates, operand } = operatorTable[operator]
  const planner = planners[negates ?? (operator as PositiveOperator)]
  if (
    !planner ||
    !suits(operator, left.expression.type) ||
    isList !== (operand === 'list' || operand === 'range')
  ) {
    throw new PgwhereError(
      'invalid_operator',
      `"${operator}" cannot compare ${quoted(left.text)} with that.`,
      {
        pointer: `${pointer}/operator`,
        hint: planner
          ? `Use one of: eq, ne${left.expression.type.ordered ? ', lt, lte, gt, gte' : ''}.`
          : 'Give it a value, and not a field.',
      },
    )
  }
  if (value !== undefined && value !== null) {
    throw new PgwhereError('invalid_request', 'A condition takes "value" or "valueField", not both.', {
      pointer: `${pointer}/valueField`,
    })
  }
  const predicate = planner(criterion, left, right)
  return negates ? not(predicate) : predicate
}

function comparing(comparison: Comparison): FieldPlanner {
  return (criterion, left, [right]) => compareSides(criterion, left, comparison, right as Side)
}

const mirrors = { eq: 'eq', lt: 'gt', lte: 'gte', gt: 'lt', gte: 'lte' } as const

function compareSides(criterion: Criterion, left: Side, comparison: Comparison, right: Side): Predicate {
  const { scope } = criterion
  // A literal is read by the other side's type, exactly as a condition's value is.
  const [leftValue, rightValue] = [valueOf(scope, left, right), valueOf(scope, right, left)]
  if (rightValue || leftValue) {
    const [subject, operator] = rightValue ? [left, comparison] : [right, mirrors[comparison]]
    return planOperator(
      { ...criterion, operator, value: (rightValue ?? leftValue)?.value },
      subject.expression,
      subject,
    )
  }
  const [one, other] = [
    comparableWith(left.expression, right.expression.type, scope),
    comparableWith(right.expression, left.expression.type, scope),
  ]
  if (family(one.type) !== family(other.type)) {
    const detail = `${quoted(right.text)} is of type ${right.expression.type.display}, which does not compare with ${left.expression.type.display}.`
    throw invalidValue(detail, `${criterion.pointer}/valueField`)
  }
  const condition = compare(one, comparators[comparison], other, comparisonFolding(criterion, one.type))
  if (comparison !== 'eq' || !isNullable(left.expression) || !isNullable(right.expression)) return condition
  return or([condition, and([isNull(normalJson(left.expression)), isNull(normalJson(right.expression))])])
}

/** The value of a side that is a literal, or a fixed day such as `today()`, which an index can then be searched for. */
function valueOf({ planning }: Scope, { literal, expression }: Side, other: Side): Side['literal'] {
  const isDay =
    expression.kind === 'parameter' && expression.type.kind === 'date' && isDated(other.expression.type)
  return literal ?? (isDay ? { value: planning.values[expression.index] } : undefined)
}

function searching(before: string, after: string): FieldPlanner {
  return (criterion, left, [right]) => {
    const { scope } = criterion
    const bound = (text: string): Expression => scope.planning.bind(types.text, text)
    const parts = [bound(before), printed(scope, (right as Side).expression), bound(after)]
    const folding = foldingFor(criterion, left.expression.type, true)
    const pattern = call(scope, 'likePattern', parts, types.text)
    const operator = folding.ignoreCase ? 'ilike' : 'like'
    return { kind: 'pattern', negated: false, of: normalJson(left.expression), operator, pattern, folding }
  }
}

function hasItem(criterion: Criterion, { expression: of, text }: Side, wanted: readonly Side[]): Predicate {
  const { scope, operator, pointer } = criterion
  const { element } = of.type
  if (!element)
    throw new PgwhereError('invalid_operator', `"${operator}" takes a field only beside an array.`, {
      pointer: `${pointer}/operator`,
    })
  const alias = scope.planning.alias()
  const item = { expression: withOperators({ kind: 'derived', alias, position: 0, type: element }), text }
  return exists(
    [{ kind: 'unnest', of, alias, many: true }],
    or(wanted.map((each) => compareSides(criterion, item, 'eq', each))),
  )
}

function comparableWith(expression: Expression, other: PgType, scope: Scope): Expression {
  const { kind } = expression.type
  if (kind === 'json') {
    if (isNumeric(other)) return jsonScalar(expression, types.numeric)
    return other.kind === 'text' || other.kind === 'boolean'
      ? jsonScalar(expression, types[other.kind])
      : normalJson(expression)
  }
  // Beside any other number, a float counts as the decimal that it prints, as it does in arithmetic.
  const mixesNumbers = (isNumeric(other) || other.kind === 'json') && other.name !== expression.type.name
  if (kind === 'float' && mixesNumbers) return asDecimal(scope, expression) ?? expression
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
