/**
 * Arithmetic is done in `numeric`, which is exact, but which fails past 131,072 digits. A read must not fail on a
 * row's values, so the planner tracks how many digits each expression can have. Only an operand that could be too
 * large is checked in SQL, where one of 10,000 digits or more becomes null.
 */
import { isNumeric, types } from '../../model/types.js'
import type { Expression } from '../ir/nodes.js'
import type { Scope } from '../planning.js'
import { asQuotientOf, call, cast, printed } from './arguments.js'

/** Two such operands multiply, or divide by the smallest fraction, within PostgreSQL's limit. */
const maxOperandDigits = 60_000
const checkedDigits = 10_000
/** A literal, a `numeric(p, s)` and what `number()` reads all stay under this. */
export const declaredDigits = 2000

const knownDigits = new WeakMap<Expression, number>()

/** The most digits that a number can have before its point. */
export function digitsOf(expression: Expression): number {
  const { kind, modifier } = expression.type
  if (kind === 'integer') return 19
  if (kind === 'float') return 309
  if (expression.kind === 'related' || expression.kind === 'cast')
    return knownDigits.get(expression) ?? digitsOf(expression.of)
  return (
    knownDigits.get(expression) ??
    (expression.kind === 'parameter' || modifier !== undefined ? declaredDigits : Infinity)
  )
}

export function withDigits<Result extends Expression>(digits: number, expression: Result): Result {
  knownDigits.set(expression, digits)
  return expression
}

/** A number as a `numeric` that is safe to calculate with, or undefined for a value of another type. */
export function asDecimal(scope: Scope, of: Expression): Expression | undefined {
  if (of.type.kind === 'json') return numberIn(scope, of)
  if (!isNumeric(of.type)) return undefined
  const digits = digitsOf(of)
  if (digits > maxOperandDigits) return withDigits(checkedDigits, call(scope, 'inRange', [of], types.numeric))
  if (of.type.kind === 'decimal') return of
  // A float takes part as the decimal that it prints, so a `real` of 9.8 is not 9.80000019.
  const source = of.type.kind === 'float' ? cast(of, types.text) : of
  return withDigits(digits, cast(source, asQuotientOf([of], types.numeric)))
}

/** The number that a text or a JSON value spells, else null. */
export function numberIn(scope: Scope, of: Expression): Expression {
  return withDigits(declaredDigits, call(scope, 'number', [printed(scope, of)], types.numeric))
}
