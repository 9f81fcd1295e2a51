// The functions that compare a group with the others, which are window functions in SQL.
import type { WindowFunction } from '../../language/functions.js'
import { types } from '../../model/types.js'
import { sortable } from '../ir/expressions.js'
import type { Expression } from '../ir/nodes.js'
import type { Scope } from '../planning.js'
import { countType } from '../resolve/aggregates.js'
import { type Argument, call, quotientType, unsuitedArgument } from '../resolve/arguments.js'
import { asDecimal } from '../resolve/decimals.js'
import type { GroupingContext } from './grouping.js'

type WindowPlanner = (scope: Scope, grouping: GroupingContext, argument: Argument) => Expression

const planners: Record<WindowFunction, WindowPlanner> = {
  share(scope, grouping, argument) {
    const of = summable(scope, 'share', argument)
    return call(
      scope,
      'divide',
      [of, grouping.window('total', { of, type: types.numeric }, argument.pointer)],
      quotientType,
    )
  },
  running(scope, grouping, argument) {
    const { expression, pointer } = argument
    if (expression.type.kind === 'interval')
      return grouping.window('running', { of: expression, type: types.interval }, pointer)
    const of = summable(scope, 'running', argument)
    // A running count is a count, and so always a number.
    return grouping.window(
      'running',
      { of, type: expression.type.alwaysNumber ? quotientType : types.numeric },
      pointer,
    )
  },
  previous: (_, grouping, { expression, pointer }) =>
    grouping.window('previous', { of: expression, type: expression.type }, pointer),
  rank: (_, grouping, { expression, pointer }) =>
    grouping.window('rank', { of: sortable(expression), type: countType }, pointer),
}

export function planWindow(
  scope: Scope,
  grouping: GroupingContext,
  name: WindowFunction,
  argument: Argument,
): Expression {
  return planners[name](scope, grouping, argument)
}

function summable(scope: Scope, name: WindowFunction, argument: Argument): Expression {
  const of = asDecimal(scope, argument.expression)
  if (!of) throw unsuitedArgument(name, argument, 'a number')
  return of
}
