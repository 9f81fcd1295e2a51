import type { CoercedLiteral } from '../../model/coerce/literal.js'
import { coerceValue, invalidValue } from '../../model/coerce/value.js'
import { types } from '../../model/types.js'
import { isList, jsonText, scalarText } from '../../model/values.js'
import { jsonScalar, normalJson } from '../ir/expressions.js'
import type { Comparator, Expression, Predicate } from '../ir/nodes.js'
import { always, and, compare, isNull, never, not, passes } from '../ir/predicates.js'
import { blank, blankIfNegated, isBlankText } from './blank.js'
import type { Criterion } from './criterion.js'
import { asRange } from './date-ranges.js'
import { comparisonFolding } from './folding.js'

export const comparators = { eq: '=', lt: '<', lte: '<=', gt: '>', gte: '>=' } as const

export type Comparison = keyof typeof comparators

/** The two sides of a comparison: an expression, and the request's value coerced to its type. */
export interface Operand {
  readonly of: Expression
  readonly literal: CoercedLiteral | null
}

/**
 * Coerces the value to the expression's type. JSON has no fixed type, so there the value decides: 5 compares with
 * JSON numbers, and "5" with JSON strings.
 */
export function coerceOperand(
  criterion: Criterion,
  subject: Expression,
  sent: unknown,
  pointer: string,
): Operand {
  const of = subject.type.kind === 'json' ? jsonSubject(subject, sent) : subject
  return { of, literal: coerceValue(of.type, sent, criterion, pointer) }
}

function jsonSubject(subject: Expression, sent: unknown): Expression {
  if (scalarText(sent) === undefined) return normalJson(subject)
  const literal = jsonText(sent)
  if (literal.startsWith('"')) return jsonScalar(subject, types.text)
  return jsonScalar(subject, literal === 'true' || literal === 'false' ? types.boolean : types.numeric)
}

export function planComparison(criterion: Criterion, subject: Expression, comparison: Comparison): Predicate {
  const [sent, pointer] = [criterion.value, `${criterion.pointer}/value`]
  const operand = coerceOperand(criterion, subject, sent, pointer)
  if (operand.literal) {
    const condition = compareLiteral(criterion, operand.of, comparison, operand.literal)
    // Blank text sorts before all other text.
    if (comparison === 'eq' || !isBlankText(sent)) return condition
    return comparison === 'gte' || comparison === 'gt' ? blank(condition) : blankIfNegated(condition)
  }
  if (comparison === 'eq') return isNull(operand.of)
  throw invalidValue(
    `"${criterion.operator}" cannot compare with null.`,
    pointer,
    'To find missing values, use isNull.',
  )
}

export function planBetween(criterion: Criterion, subject: Expression): Predicate {
  const [ends, pointer] = [criterion.value, `${criterion.pointer}/value`]
  if (!isList(ends) || ends.length !== 2) {
    throw invalidValue(
      `"${criterion.operator}" needs a list of two values.`,
      pointer,
      'Write [low, high], with null for an open end.',
    )
  }
  const bounds = (['gte', 'lte'] as const).map((comparison, index) => {
    const { of, literal } = coerceOperand(criterion, subject, ends[index], `${pointer}/${index}`)
    return literal ? compareLiteral(criterion, of, comparison, literal) : always
  })
  // Even with both ends open, null is not between them.
  if (bounds.every((bound) => bound === always)) return blank(not(isNull(normalJson(subject))))
  // For text, a blank end is a value like any other. Still, two of them come from an empty form, negated or not.
  return ends.every((end) => end === null || isBlankText(end))
    ? blankIfNegated(blank(and(bounds)))
    : and(bounds)
}

/**
 * Compares with a value that the type may not hold exactly, by way of its neighbour or its day's bounds.
 *
 *   age > 30.5            ->  age > 30
 *   seen_at = 2024-03-10  ->  seen_at >= '2024-03-10' and seen_at < '2024-03-11'
 */
export function compareLiteral(
  criterion: Criterion,
  of: Expression,
  comparison: Comparison,
  literal: CoercedLiteral,
): Predicate {
  const against = (comparator: Comparator, text: string): Predicate =>
    asRange(criterion.scope, of, comparator, text, () =>
      compare(
        of,
        comparator,
        criterion.scope.planning.bind(of.type, text),
        comparisonFolding(criterion, of.type, [text]),
      ),
    )
  const less = comparison === 'lt' || comparison === 'lte'
  switch (literal.kind) {
    case 'exact':
      return and([
        ...(less || comparison === 'eq' ? indexedBound(criterion, of, literal.text) : []),
        against(comparators[comparison], literal.text),
      ])
    case 'above':
      return comparison === 'eq' ? never : against(less ? '<=' : '>', literal.text)
    case 'below':
      return comparison === 'eq' ? never : against(less ? '<' : '>=', literal.text)
    case 'day':
      if (comparison === 'eq') return and([against('>=', literal.text), against('<', literal.end)])
      return against(
        less ? '<' : '>=',
        comparison === 'lt' || comparison === 'gte' ? literal.text : literal.end,
      )
  }
}

/** What an index can test where an operation's result is at most the limit, as for `distance(spot, …) < 500`. */
function indexedBound({ scope }: Criterion, of: Expression, limit: string): Predicate[] {
  if (of.kind !== 'operation' || !of.operation.atMost) return []
  // An index holds its boxes in single precision.
  const isUsable = Number(limit) >= 0 && Number(limit) < 1e30
  return isUsable ? [passes(of.operation.atMost, [...of.args, scope.planning.bind(of.type, limit)])] : []
}
