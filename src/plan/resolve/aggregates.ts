// Plans the argument and the result type of each aggregate function.
import type { AggregateFunction } from '../../language/functions.js'
import { arrayOf, type PgType, types } from '../../model/types.js'
import { normalJson, sortable } from '../ir/expressions.js'
import type { Aggregate, Expression } from '../ir/nodes.js'
import type { Scope } from '../planning.js'
import { type Argument, asQuotientOf, cast, quotientType, unsuitedArgument } from './arguments.js'
import { asDecimal, digitsOf } from './decimals.js'
import { asNumber, widerType } from './functions.js'

/** A count is a number in JSON, however long it is. */
export const countType = types.bigint.with({ alwaysNumber: true })

type AggregatePlanner = (
  argument: Argument,
  name: AggregateFunction,
  scope: Scope,
) => { of: Expression; type: PgType }

const planners: Record<AggregateFunction, AggregatePlanner> = {
  count: ({ expression }) => ({ of: normalJson(expression), type: countType }),
  countDistinct: ({ expression }) => ({ of: sortable(expression), type: countType }),
  sum: adding(widerType, types.double),
  avg: adding(() => quotientType, types.double.with({ alwaysNumber: true })),
  min: planExtreme,
  max: planExtreme,
  median: (argument, name, scope) =>
    argument.expression.type.kind === 'interval'
      ? unchanged(argument.expression)
      : planStatistic(argument, name, scope),
  stddev: planStatistic,
  first(argument, name) {
    const { type } = argument.expression
    if (type.element && !type.ordered)
      throw unsuitedArgument(name, argument, 'an array whose items have an order')
    return unchanged(normalJson(argument.expression))
  },
  list({ expression }) {
    const of = sortable(expression)
    return { of, type: arrayOf(of.type) }
  },
}

export function planAggregate(
  scope: Scope,
  name: AggregateFunction,
  argument: Argument,
): Pick<Aggregate, 'of' | 'type' | 'mayOverflow'> {
  const { of, type } = planners[name](argument, name, scope)
  return { of, type: asQuotientOf([argument.expression], type), mayOverflow: mayOverflow(name, of) }
}

/** A `numeric` holds 131,072 digits. These leave room to add up any number of values, or their squares. */
const maxAddedDigits: Partial<Record<AggregateFunction, number>> = {
  sum: 130_000,
  avg: 130_000,
  median: 130_000,
  stddev: 65_000,
}

function mayOverflow(name: AggregateFunction, of: Expression): true | undefined {
  const maxDigits = maxAddedDigits[name]
  if (maxDigits === undefined) return undefined
  return of.type.kind === 'float' || of.type.kind === 'interval' || digitsOf(of) > maxDigits || undefined
}

function unchanged(of: Expression): ReturnType<AggregatePlanner> {
  return { of, type: of.type }
}

function planExtreme(argument: Argument, name: AggregateFunction): ReturnType<AggregatePlanner> {
  const of = normalJson(argument.expression)
  if (!of.type.ordered) throw unsuitedArgument(name, argument, 'a type with an order')
  return unchanged(of)
}

function planStatistic(
  argument: Argument,
  name: AggregateFunction,
  scope: Scope,
): ReturnType<AggregatePlanner> {
  const number = asNumber(argument.expression)
  const of = number && asDecimal(scope, number)
  if (!of) throw unsuitedArgument(name, argument, 'a number')
  return { of, type: quotientType }
}

/** @param exactResult The result's type over integers or decimals. */
function adding(exactResult: (argument: PgType) => PgType, floatResult: PgType): AggregatePlanner {
  return (argument, name) => {
    const { expression } = argument
    if (expression.type.kind === 'interval') return unchanged(expression)
    const of = asNumber(expression)
    if (!of) throw unsuitedArgument(name, argument, 'a number')
    if (of.type.kind !== 'float') return { of, type: exactResult(of.type) }
    // A sum in single precision goes wrong in the seventh digit, so a `real` is added as the decimal that it prints.
    return {
      of: of.type.name === 'float4' ? cast(cast(of, types.text), types.numeric) : of,
      type: floatResult,
    }
  }
}
