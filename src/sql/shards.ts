/**
 * Fits a plan to Citus, which runs a statement in one of two ways.
 *
 * - If a condition on each sharded table names the same shard, that shard's server runs all of it, whatever it holds.
 * - Otherwise every shard runs a part. A subquery may then stand only in a query that reads a sharded table.
 */
import type { Column } from '../model/resource.js'
import { columnExpression } from '../plan/ir/expressions.js'
import type { Aggregate, Alias, Condition, Hop, Join, RowSource } from '../plan/ir/nodes.js'
import { and, conjuncts, isNever, isNull } from '../plan/ir/predicates.js'
import { mapChildren, type Node, type NodeMapper, someNode } from '../plan/ir/walk.js'
import { readsOnly } from './optimize/movable.js'

type Exists = Extract<Condition, { kind: 'exists' }>
type Comparison = Extract<Condition, { kind: 'compare' }>

/** The condition that gives the distribution column one value, if there is one. */
export function shardCondition({ resource, alias, where }: RowSource): Comparison | undefined {
  const column = resource.distribution?.column
  if (!column) return undefined
  return conjuncts(where).find((part): part is Comparison => {
    if (part.kind !== 'compare' || part.negated || part.folding || part.comparator !== '=') return false
    const { of, to } = part
    return (
      of.kind === 'column' &&
      of.alias === alias &&
      of.column === column &&
      to.kind === 'parameter' &&
      !to.list
    )
  })
}

/** Whether Citus can tell that all the rows are on one server. */
export function isOnOneShard(rowSource: RowSource): boolean {
  const { sharded, column, colocation } = rowSource.resource.distribution ?? {}
  return !sharded || (colocation !== undefined && !column) || shardCondition(rowSource) !== undefined
}

export function readsShards(node: Node): boolean {
  return someNode(node, (part) => part.kind === 'join' && part.link.target.distribution?.sharded === true)
}

/** Whether Citus can work out an aggregate from those of the shards. It has no way for one with an order of its own. */
export function mergesAcrossShards({ name, type }: Aggregate): boolean {
  if (name === 'min' || name === 'max')
    return type.schema === 'pg_catalog' && !type.element && type.family.hasMinMax === true
  return name !== 'first' && name !== 'list'
}

/** Gives a function that fits each part of a plan over these rows. It changes nothing without Citus. */
export function fittingToShards(rowSource: RowSource): NodeMapper {
  const { resource, alias } = rowSource
  if (!resource.distribution) return (node) => node
  const condition = shardCondition(rowSource)
  const fixed = new Map<Alias, Column | undefined>([[alias, resource.distribution.column]])

  /** The link implies the root's condition for the related rows, but Citus does not see that within a subquery. */
  function withCondition(join: Join): Join {
    const { link } = join
    const column = link.target.distribution?.column
    const near = column && link.from[link.to.indexOf(column)]
    if (!condition || !near || near !== fixed.get(join.from) || near.type.name !== column.type.name)
      return join
    fixed.set(join.alias, column)
    return { ...join, policy: and([{ ...condition, of: columnExpression(join.alias, column) }, join.policy]) }
  }

  const fit: NodeMapper = (given) => {
    const node: Node = given
    if (node.kind === 'exists')
      return listingKeys(mapChildren(node, fit), condition !== undefined) as typeof given
    if (node.kind === 'call' && !isOnOneShard(rowSource))
      return mapChildren({ ...given, repeatsArguments: true }, fit)
    return mapChildren(node.kind === 'join' ? (withCondition(node) as typeof given) : given, fit)
  }
  return fit
}

export function fittedRows(rowSource: RowSource): RowSource {
  const { resource, alias, where } = rowSource
  if (!resource.distribution) return rowSource
  // Before PostgreSQL 17, Citus refuses a constant condition beside an outer join. No row has a null here.
  const { column } = resource.distribution
  if (column && conjuncts(where).some(isNever))
    return { resource, alias, where: isNull(columnExpression(alias, column)) }
  return { resource, alias, where: fittingToShards(rowSource)(where) }
}

/**
 * Has an `exists` list the keys of the related rows once, where Citus cannot look for them row by row: they are on
 * other shards, or in a reference table with a subquery of its own.
 */
function listingKeys(node: Exists, isOnOneShard: boolean): Exists {
  const [hop, ...later] = node.hops
  const [join, ...others] = hop?.kind === 'relation' ? hop.joins : []
  if (!join || join.link.recursive || join.link.function || join.inGroup) return node
  const rest: Hop[] = [
    ...(others.length > 0 ? [{ kind: 'relation', joins: others, many: true } as const] : []),
    ...later,
  ]
  const where =
    rest.length > 0 ? listingKeys({ ...node, negated: false, hops: rest }, isOnOneShard) : node.where
  const step: Exists = { ...node, hops: [{ kind: 'relation', joins: [join], many: true }], where }
  const { crossesShards, from, to, target } = join.link
  const nests = someNode(
    and([join.policy, where]),
    (part) => part.kind === 'join' || part.kind === 'unnest' || part.kind === 'tuples',
  )
  const isNeeded =
    crossesShards ?? (!target.distribution?.sharded && nests && (!isOnOneShard || readsShards(where)))
  const comparesPlainly = to.every(
    ({ type }, at) =>
      !type.operatorSchema &&
      !type.collationName &&
      !from[at]?.type.collationName &&
      type.kind === from[at]?.type.kind &&
      type.name !== 'bpchar' &&
      from[at].type.name !== 'bpchar',
  )
  return isNeeded && comparesPlainly && readsOnly(where, [join.alias]) ? { ...step, listsKeys: true } : step
}
