// Plans `+`, `-`, `*`, `/` and `%` by the types of their operands. sql/expression/calculations.ts has their SQL.
import type { ArithmeticOperator } from '../../language/functions.js'
import { categoryOf } from '../../language/kinds.js'
import { PgwhereError } from '../../model/errors.js'
import { type PgType, types } from '../../model/types.js'
import type { Calculation, Expression } from '../ir/nodes.js'
import type { Scope } from '../planning.js'
import {
  type Argument,
  asTimestamp,
  call,
  cast,
  quotientType,
  typedAs,
  typedAsDated,
  unsuitedArgument,
} from './arguments.js'
import { asDecimal, digitsOf, withDigits } from './decimals.js'

/** The types that arithmetic tells apart. */
type OperandClass = 'number' | 'date' | 'timestamp' | 'time' | 'interval'
type Overload = (scope: Scope, left: Expression, right: Expression) => Expression

const overloads: Partial<Record<`${OperandClass} ${ArithmeticOperator} ${OperandClass}`, Overload>> = {
  'number + number': decimal('add', (left, right) => Math.max(left, right) + 1),
  'number - number': decimal('subtract', (left, right) => Math.max(left, right) + 1),
  'number * number': decimal('multiply', (left, right) => left + right),
  // A `numeric` has at most 16,383 digits after its point.
  'number / number': decimal('divide', (left) => left + 16_384, quotientType),
  'number % number': decimal('modulo', (left) => left),
  'date + number': (scope, date, days) => addDays(scope, date, days, 1),
  'date - number': (scope, date, days) => addDays(scope, date, days, -1),
  'date - date': (scope, ...dates) => call(scope, 'daysBetween', dates, types.integer),
  'date + time': (scope, date, time) => addInterval(scope, date, cast(time, types.interval)),
  'date + interval': addInterval,
  'date - interval': subtracting(addInterval),
  'timestamp + interval': addInterval,
  'timestamp - interval': subtracting(addInterval),
  'timestamp - timestamp': timeBetween,
  'timestamp - date': timeBetween,
  'date - timestamp': timeBetween,
  'time - time': (scope, ...times) => call(scope, 'subtract', times, types.interval),
  'time + interval': addToTime,
  'time - interval': subtracting(addToTime),
  'interval + interval': addIntervals,
  'interval - interval': subtracting(addIntervals),
  'interval * number': (scope, ...args) => call(scope, 'multiplyInterval', args, types.interval),
  'interval / number': (scope, ...args) => call(scope, 'divideInterval', args, types.interval),
}

export function planArithmetic(
  scope: Scope,
  operator: ArithmeticOperator,
  args: readonly Argument[],
): Expression {
  const [first, second] = args as [Argument, Argument?]
  if (!second) return planNegation(scope, first)
  const left = operand(scope, operator, first, second)
  const right = operand(scope, operator, second, first)
  const [one, other] = [classOf(left.type), classOf(right.type)]
  if (one && other) {
    const direct = overloads[`${one} ${operator} ${other}`]
    if (direct) return direct(scope, left, right)
    const swapped = (operator === '+' || operator === '*') && overloads[`${other} ${operator} ${one}`]
    if (swapped) return swapped(scope, right, left)
  }
  const [leftType, rightType] = [first, second].map(({ expression }) => expression.type.display)
  const hasText = args.some(({ expression }) => expression.type.kind === 'text')
  throw new PgwhereError('invalid_operator', `"${operator}" does not fit ${leftType} and ${rightType}.`, {
    pointer: first.pointer,
    hint: hasText
      ? 'Join texts with concat(a, b), or read one as a number with number(x).'
      : one === 'timestamp' && other === 'number'
        ? `Give the unit, as in ${first.text.slice(0, 80)} ${operator} '30 days'.`
        : undefined,
  })
}

function planNegation(scope: Scope, argument: Argument): Expression {
  if (argument.expression.type.kind === 'interval') return negated(scope, argument.expression)
  const of = asDecimal(scope, typedAs(scope, argument, types.numeric))
  if (!of) throw unsuitedArgument('"-"', argument, 'a number or an interval')
  return withDigits(digitsOf(of), call(scope, 'negate', [of], types.numeric))
}

/** An operand in the type that it takes part as. The other operand tells what a literal text stands for. */
function operand(
  scope: Scope,
  operator: ArithmeticOperator,
  argument: Argument,
  other: Argument,
): Expression {
  const beside = classOf(other.expression.type)
  const { literal } = argument
  let { expression } = argument
  const text = typeof literal?.value === 'string' ? literal.value : ''
  // As an interval, '1' would be a second.
  const isDayCount = beside === 'date' && /^\s*[-+]?\d+\s*$/.test(text)
  if (/^\s*(\d{4}-\d\d-\d\d|now|today|yesterday|tomorrow)/i.test(text)) {
    expression = typedAsDated(scope, argument)
  } else if (beside && beside !== 'number' && (operator === '+' || operator === '-') && !isDayCount) {
    expression = typedAs(scope, argument, types.interval)
  } else if (literal?.value === null || /^\s*[-+]?\.?\d/.test(text)) {
    expression = typedAs(scope, argument, types.numeric)
  }
  return asDecimal(scope, expression) ?? expression
}

function classOf(type: PgType): OperandClass | undefined {
  if (type.kind === 'interval') return 'interval'
  const category = categoryOf(type)
  return (['number', 'date', 'timestamp', 'time'] as const).find((each) => each === category)
}

function decimal(
  name: Calculation,
  digits: (left: number, right: number) => number,
  type = types.numeric,
): Overload {
  return (scope, left, right) =>
    withDigits(digits(digitsOf(left), digitsOf(right)), call(scope, name, [left, right], type))
}

function subtracting(add: Overload): Overload {
  return (scope, left, interval) => add(scope, left, negated(scope, interval))
}

function negated(scope: Scope, interval: Expression): Expression {
  return call(scope, 'negateInterval', [interval], types.interval)
}

function addDays(scope: Scope, date: Expression, days: Expression, sign: 1 | -1): Expression {
  const { planning } = scope
  if (date.kind === 'parameter' && days.kind === 'parameter') {
    // `today() - 30` becomes one date, which a timestamp's index can be compared with.
    const [start, count] = [planning.values[date.index], planning.values[days.index]]
    const sum = new Date(
      Date.parse(`${String(start)}T00:00Z`) + Math.floor(sign * Number(count ?? NaN)) * 86_400_000,
    )
    if (sum.getUTCFullYear() >= 1 && sum.getUTCFullYear() <= 9999)
      return planning.bind(types.date, sum.toISOString().slice(0, 10))
  }
  return call(
    scope,
    'addDays',
    [date, sign < 0 ? call(scope, 'negate', [days], types.numeric) : days],
    types.date,
  )
}

function addInterval(scope: Scope, moment: Expression, interval: Expression): Expression {
  if (moment.type.kind !== 'timestamptz')
    return call(scope, 'addInterval', [asTimestamp(scope, moment), interval], types.timestamp)
  return call(
    scope,
    'addIntervalInZone',
    [moment, interval, scope.planning.bind(types.text, scope.zone)],
    types.timestamptz,
  )
}

function addToTime(scope: Scope, time: Expression, interval: Expression): Expression {
  return call(scope, 'addToTime', [time, interval], types.time)
}

function addIntervals(scope: Scope, left: Expression, right: Expression): Expression {
  return call(scope, 'addIntervals', [left, right], types.interval)
}

function timeBetween(scope: Scope, left: Expression, right: Expression): Expression {
  const inZone = left.type.kind === 'timestamptz' || right.type.kind === 'timestamptz'
  return call(
    scope,
    'timeBetween',
    [asTimestamp(scope, left, inZone), asTimestamp(scope, right, inZone)],
    types.interval,
  )
}
