// When each optimisation is possible, and likely to pay. They decide speed, never an answer.
import type { Link, Resource } from '../../model/resource.js'
import type { Hop, Join, Predicate } from '../../plan/ir/nodes.js'
import { isIndexed } from './indexes.js'

/** These are compared with the planner's statistics, as of the last reading of the catalog. */
const maxChildrenPerParent = 10
const maxRowsOfSmallTable = 10_000

export function firstJoin([hop]: readonly Hop[]): Join | undefined {
  return hop?.kind === 'relation' && !hop.joins[0]?.link.recursive ? hop.joins[0] : undefined
}

/** Whether the link leads from the whole key to children whose columns compare and sort as the key does. */
export function childrenHoldKey({ key }: Resource, { holder, from, to }: Link): boolean {
  return (
    holder === 'target' &&
    key.length === from.length &&
    key.every(
      ({ type }, at) =>
        key[at] === from[at] && type.name === to[at]?.type.name && ['integer', 'uuid'].includes(type.kind),
    )
  )
}

/** Whether each child has one parent at most, and reading all the children costs less than probing for each parent. */
export function canReadChildrenInstead(resource: Resource, link: Link): boolean {
  const [parents = -1, children = Infinity] = [resource.estimatedRows, link.target.estimatedRows]
  return (
    link.enforced &&
    !resource.restricted &&
    childrenHoldKey(resource, link) &&
    children <= parents * maxChildrenPerParent
  )
}

/** Whether the link leads to a lookup table, such as cities or categories. */
export function leadsToSmallTable({ holder, shared, target }: Link): boolean {
  return holder === 'source' && shared && (target.estimatedRows ?? Infinity) <= maxRowsOfSmallTable
}

/**
 * Whether a predicate is an `or` that is quicker as a union. PostgreSQL answers an `or` of subqueries by testing
 * every row, even if indexes could find the rows of each branch.
 */
export function isSargableUnion(predicate: Predicate, resource: Resource): boolean {
  const keyed =
    resource.key.length > 0 && resource.key.every(({ nullable, type }) => !nullable && !type.operatorSchema)
  return (
    keyed &&
    !resource.inheritance &&
    predicate.kind === 'or' &&
    predicate.parts.some(({ kind }) => kind === 'exists') &&
    isSargable(predicate, resource)
  )
}

/** Whether a predicate is sargable: an index can lead from its values to its rows. */
export function isSargable(predicate: Predicate, resource: Resource): boolean {
  if ('parts' in predicate) {
    const sargable = (part: Predicate): boolean => isSargable(part, resource)
    return predicate.kind === 'and' ? predicate.parts.some(sargable) : predicate.parts.every(sargable)
  }
  if (predicate.negated) return false
  if (predicate.kind === 'compare') {
    const { of, to, folding, comparator } = predicate
    return (
      of.kind === 'column' &&
      to.kind === 'parameter' &&
      comparator === '=' &&
      !folding &&
      isIndexed(resource, [of.column])
    )
  }
  // The subquery's own table is read once either way, by an index or not.
  const join = predicate.kind === 'exists' ? firstJoin(predicate.hops) : undefined
  return join !== undefined && isIndexed(resource, join.link.from)
}
