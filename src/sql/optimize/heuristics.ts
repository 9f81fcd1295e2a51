// When each optimisation is possible, and likely to pay. They decide speed, never an answer.
import type { Link, Resource } from '../../model/resource.js'
import type { PgType } from '../../model/types.js'
import { joinsOf } from '../../plan/ir/hops.js'
import type { Aggregate, Hop, Join, Predicate } from '../../plan/ir/nodes.js'
import { isFoundByIndex } from './advice/conditions.js'
import { isIndexed, leadingIndex } from './indexes.js'

/** These are compared with the planner's statistics, as of the last reading of the catalog. */
const maxChildrenPerParent = 10
const maxRowsOfSmallTable = 10_000
/** PostgreSQL may scan a smaller table, and then goes through the whole array for each row. */
const minRowsForKeyArray = 2000
/** An array of keys takes some 30 bytes of memory for each. */
const maxKeysInArray = 5_000_000

export function firstJoin([hop]: readonly Hop[]): Join | undefined {
  return hop?.kind === 'relation' && !hop.joins[0]?.link.recursive ? hop.joins[0] : undefined
}

/** Whether two equal values of a type are the same value, which a collation or a numeric's scale would not ensure. */
export function hasPlainEquality({ kind }: PgType): boolean {
  return kind === 'integer' || kind === 'uuid'
}

/** Whether the link leads from the whole key to children whose columns compare and sort as the key does. */
export function childrenHoldKey({ key }: Resource, { holder, from, to }: Link): boolean {
  return (
    holder === 'target' &&
    key.length === from.length &&
    key.every(
      ({ type }, at) => key[at] === from[at] && type.name === to[at]?.type.name && hasPlainEquality(type),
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

/** Whether to look so many keys up as one array, which the key's index reads in a single sorted pass. */
export function takesKeyArray(resource: Resource, keyCount: number): boolean {
  const { kind, key, restricted, estimatedRows = 0 } = resource
  return (
    kind === 'table' &&
    !restricted &&
    key.length === 1 &&
    key.every(({ type }) => hasPlainEquality(type)) &&
    leadingIndex(resource, key) !== undefined &&
    estimatedRows >= minRowsForKeyArray &&
    keyCount <= maxKeysInArray
  )
}

/**
 * Whether grouping the children once costs less than aggregating them for each row.
 * @param leading The to-one steps from the resource to the children's parent.
 * @param narrowed Whether other conditions may leave few rows.
 */
export function groupingPays(
  resource: Resource,
  leading: readonly Join[],
  aggregate: Aggregate,
  { readsAll, narrowed }: { readsAll: boolean; narrowed: boolean },
): boolean {
  if (joinsOf(aggregate.hops).some(({ link }) => scansTarget(link))) return true
  if (readsOneIndexEntry(aggregate)) return false
  const parent = leading.at(-1)?.link.target
  if (!readsAll || !parent) return readsAll && !narrowed
  // Rows that share a parent each aggregate the same children again.
  const [rows = 0, parents = 0] = [resource.estimatedRows, parent.estimatedRows]
  return rows >= parents * (narrowed ? maxChildrenPerParent : 1)
}

/** Whether an index has each parent's least, greatest or first value at one end of that parent's entries. */
export function readsOneIndexEntry({ name, hops, of, order }: Aggregate): boolean {
  const [join, ...others] = joinsOf(hops)
  const sorted = name === 'first' ? order[0]?.expression : name === 'min' || name === 'max' ? of : undefined
  if (!join || others.length > 0 || sorted?.kind !== 'column') return false
  return leadingIndex(join.link.target, [...join.link.to, sorted.column]) !== undefined
}

/** Whether each use of a link reads the whole of its target. The indexes behind a view or a partition are not known. */
export function scansTarget({ target, to }: Link): boolean {
  return ['table', 'materializedView'].includes(target.kind) && !isIndexed(target, to)
}

/** Whether a condition is of a kind that seldom leaves few rows. */
export function keepsMostRows(predicate: Predicate, resource: Resource): boolean {
  if (predicate.kind === 'null') return predicate.negated
  if (predicate.kind !== 'compare' || predicate.of.kind !== 'column' || predicate.to.kind !== 'parameter')
    return false
  const { column, type } = predicate.of
  if (predicate.comparator !== '=') return false
  return predicate.negated || (type.kind === 'boolean' && !isIndexed(resource, [column]))
}

/** Whether the link leads to a lookup table, such as cities or categories. */
export function leadsToSmallTable({ holder, shared, target }: Link): boolean {
  return holder === 'source' && shared && (target.estimatedRows ?? Infinity) <= maxRowsOfSmallTable
}

/** Whether the rows have so few combinations of these parents that it pays to group them before the joins. */
export function hasFewParents({ estimatedRows = 0 }: Resource, links: readonly Link[]): boolean {
  const combinations = links.reduce((product, { target }) => product * (target.estimatedRows ?? Infinity), 1)
  return (
    links.every(leadsToSmallTable) &&
    combinations <= maxRowsOfSmallTable &&
    combinations * maxChildrenPerParent < estimatedRows
  )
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
  if (predicate.kind === 'pattern' || (predicate.kind === 'compare' && predicate.folding))
    return isFoundByIndex(predicate, resource)
  if (predicate.kind === 'compare') {
    const { of, to, comparator } = predicate
    return (
      of.kind === 'column' &&
      to.kind === 'parameter' &&
      comparator === '=' &&
      isIndexed(resource, [of.column])
    )
  }
  // The subquery's own table is read once either way, by an index or not.
  const join = predicate.kind === 'exists' ? firstJoin(predicate.hops) : undefined
  return join !== undefined && isIndexed(resource, join.link.from)
}
