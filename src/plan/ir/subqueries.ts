// The nodes of a plan that read other rows than the current one.
import type { Aggregate, Expression, Predicate } from './nodes.js'
import { childrenOf, type Node } from './walk.js'

export type Related = Extract<Expression, { kind: 'related' }>
export type Exists = Extract<Predicate, { kind: 'exists' }>
export type Subquery = Related | Exists | Aggregate

export function isSubquery(node: Node): node is Subquery {
  if (node.kind === 'aggregate') return node.hops.length > 0 || node.over !== undefined
  return node.kind === 'exists' || node.kind === 'related'
}

/** The subqueries of a node that are not within another. */
export function subqueriesOf(node: Node): Subquery[] {
  if (node.kind === 'rows') return []
  return isSubquery(node) ? [node] : childrenOf(node).flatMap(subqueriesOf)
}

/** An operator such as `between` mentions its aggregate twice. */
export function isCopy(one: Aggregate, other: Aggregate): boolean {
  return one === other || JSON.stringify(one) === JSON.stringify(other)
}

export function holdsCopy(clause: Predicate, aggregate: Aggregate): boolean {
  return subqueriesOf(clause).some((node) => node.kind === 'aggregate' && isCopy(node, aggregate))
}
