// Plans the argument and the result type of each aggregate function.
import type { AggregateFunction } from '../../language/functions.js'
import { type PgType, types } from '../../model/types.js'
import { normalJson, sortable } from '../ir/expressions.js'
import type { Aggregate, Expression } from '../ir/nodes.js'
import { type Argument, asNumber, unsuitedArgument, widerType } from './functions.js'

/** Counts and averages are numbers in JSON, however long they are. */
export const countType = types.bigint.with({ alwaysNumber: true })
const averageType = types.numeric.with({ alwaysNumber: true })

type AggregatePlanner = (argument: Argument, name: AggregateFunction) => Pick<Aggregate, 'of' | 'type'>

const planners: Record<AggregateFunction, AggregatePlanner> = {
  count: ({ expression }) => ({ of: normalJson(expression), type: countType }),
  countDistinct: ({ expression }) => ({ of: sortable(expression), type: countType }),
  sum: adding(widerType),
  avg: adding(() => averageType),
  min: planExtreme,
  max: planExtreme,
}

export function planAggregate(name: AggregateFunction, argument: Argument): Pick<Aggregate, 'of' | 'type'> {
  return planners[name](argument, name)
}

function planExtreme(argument: Argument, name: AggregateFunction): Pick<Aggregate, 'of' | 'type'> {
  const of = normalJson(argument.expression)
  if (!of.type.ordered) throw unsuitedArgument(name, argument, 'a type with an order')
  return { of, type: of.type }
}

/** @param exactResult The result's type over integers or decimals. */
function adding(exactResult: (argument: PgType) => PgType): AggregatePlanner {
  return (argument, name) => {
    const { expression } = argument
    if (expression.type.kind === 'interval') return { of: expression, type: expression.type }
    const of = asNumber(expression)
    if (!of) throw unsuitedArgument(name, argument, 'a number')
    if (of.type.kind !== 'float') return { of, type: exactResult(of.type) }
    // A sum in single precision goes wrong in the seventh digit, so a `real` is added as the decimal that it prints.
    const printed: Expression = {
      kind: 'cast',
      of: { kind: 'cast', of, type: types.text },
      type: types.numeric,
    }
    return { of: of.type.name === 'float4' ? printed : of, type: types.double }
  }
}
