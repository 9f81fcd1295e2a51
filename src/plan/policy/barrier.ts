/**
 * The security barrier between policies and a request's own expressions.
 *
 * PostgreSQL runs the conditions of a statement in any order, so a filter may meet a row before its policy does.
 * Whether the request then fails tells of that row. So whatever can fail is put behind the policies of all the
 * rows that lead to it, in a `case`, the one construct whose order is fixed:
 *
 *   policy and id = $1 and (case when policy then doc::jsonb @> $2 end)
 *
 * Leakproof conditions stay as they are, and so keep their indexes.
 */
import type { Group } from '../aggregation/group-correlation.js'
import type { Aggregate, Expression, Hop, Output, Predicate, SortKey } from '../ir/nodes.js'
import { always, and, isAlways } from '../ir/predicates.js'
import { mapChildren, mapOrder, type Node } from '../ir/walk.js'
import type { Planning, Scope } from '../planning.js'
import { canFail } from './leakproof.js'
import { planPolicy } from './policy.js'

/** The rows that pass both the policy of the scope's resource and a request's own filter. */
export function withinPolicy(scope: Scope, filter: Predicate): Predicate {
  const policy = planPolicy(scope)
  return and([policy, guard(scope.planning, filter, policy)])
}

/** PostgreSQL may work out sort values below the join that applies a policy. */
export function guardOrder(scope: Scope, order: readonly SortKey[]): readonly SortKey[] {
  const { planning } = scope
  if (!order.some(({ expression }) => needsGuard(planning, expression))) return order
  const policy = planPolicy(scope)
  return mapOrder(order, (key) => guard(planning, key, policy))
}

/** @param policy Needed only where the output may be built before the rows are chosen. */
export function guardOutput(planning: Planning, output: Output, policy: Predicate = always): Output {
  return guard(planning, output, policy)
}

/** For an expression over groups, whose rows have passed their policies. Only its subqueries reach other rows. */
export function guardSubqueries<Guarded extends Node>(planning: Planning, node: Guarded): Guarded {
  return guard(planning, node, always)
}

/** For an expression that is worked out only on rows that their policy has passed. */
export function guardExpression(planning: Planning, expression: Expression): Expression {
  return guard(planning, expression, always)
}

/** Guards a measure of an aggregation, whose path is joined to the scope's rows and is no subquery of its own. */
export function guardMeasure(scope: Scope, measure: Aggregate): Aggregate {
  const { planning } = scope
  return needsGuard(planning, measure) ? guardAggregate(planning, measure, planPolicy(scope)) : measure
}

export function guardGroup(scope: Scope, group: Group): Group {
  const { planning } = scope
  if (![...group.hops, group.expression].some((node) => needsGuard(planning, node))) return group
  const { hops, policies } = guardHops(planning, group.hops, planPolicy(scope))
  return { ...group, hops, expression: guard(planning, group.expression, policies) }
}

export function needsGuard(planning: Planning, node: Node): boolean {
  return planning.reachesPolicy && canFail(node, planning.values)
}

/** @param policy Holds for the rows around the node if the caller may see them all. */
function guard<Guarded extends Node>(planning: Planning, node: Guarded, policy: Predicate): Guarded {
  return needsGuard(planning, node) ? (guardNode(planning, node, policy) as Guarded) : node
}

function guardNode(planning: Planning, node: Node, policy: Predicate): Node {
  if (node.kind === 'exists' || node.kind === 'rows') {
    // The guard goes down to the conditions, so that the others in the subquery can still drive a join.
    const { hops, policies } = guardHops(planning, node.hops, policy)
    const where = guard(planning, node.where, policies)
    if (node.kind === 'exists') return { ...node, hops, where }
    const order = mapOrder(node.order, (key) => guard(planning, key, policies))
    return { ...node, hops, where, order, row: guard(planning, node.row, policy) }
  }
  if ('type' in node) {
    const of = guardWithin(planning, node)
    return isAlways(policy) ? of : { kind: 'guardedExpression', policy, of, type: node.type }
  }
  if (!('negated' in node)) return mapChildren(node, (child) => guard(planning, child, policy))
  const where = mapChildren(node, (child) => guard(planning, child, always))
  return isAlways(policy) ? where : { kind: 'guardedCondition', negated: false, policy, where }
}

/**
 * Guards the subqueries of an expression that is itself guarded, as the rows that they reach have policies of their
 * own.
 */
function guardWithin(planning: Planning, expression: Expression): Expression {
  if (expression.kind === 'aggregate') return guardAggregate(planning, expression, always)
  if (expression.kind !== 'related') return mapChildren(expression, (child) => guard(planning, child, always))
  const { hops, policies } = guardHops(planning, expression.hops, always)
  return { ...expression, hops, of: guard(planning, expression.of, policies) }
}

function guardAggregate(planning: Planning, aggregate: Aggregate, policy: Predicate): Aggregate {
  const { hops, policies } = guardHops(
    planning,
    aggregate.hops,
    and([policy, aggregate.over?.where ?? always]),
    aggregate.distinct,
  )
  const { of, where, order } = aggregate
  return {
    ...aggregate,
    hops,
    of: of && guard(planning, of, policies),
    where: guard(planning, where, policies),
    order: mapOrder(order, (key) => guard(planning, key, policies)),
  }
}

/**
 * Guards a path, and gives the policies that hold at its end.
 * @param fenced Whether its relations are read in a subquery that no condition can enter, and so need no guard.
 */
function guardHops(
  planning: Planning,
  path: readonly Hop[],
  outer: Predicate,
  fenced = false,
): { hops: Hop[]; policies: Predicate } {
  let policies = outer
  const hops = path.map((hop): Hop => {
    if (hop.kind === 'unnest') return { ...hop, of: guard(planning, hop.of, fenced ? outer : policies) }
    // A stored function may fail, and so is called only for rows that the caller may see.
    const joins = hop.joins.map((join) =>
      join.call ? { ...join, call: { ...join.call, guard: policies } } : join,
    )
    if (hop.kind === 'relation') {
      policies = and([policies, ...joins.map((join) => join.policy)])
      return { ...hop, joins }
    }
    // The row at a position comes from a subquery with a limit, which is a fence too.
    const sorted = and([policies, hop.joins.at(-1)?.policy ?? always])
    return { ...hop, joins, order: mapOrder(hop.order, (key) => guard(planning, key, sorted)) }
  })
  return { hops, policies: fenced ? outer : policies }
}
