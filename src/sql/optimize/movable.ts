// Which parts of a plan can be worked out elsewhere than in their own subquery, with the same answer and no new error.
import type { Link } from '../../model/resource.js'
import { isNumeric } from '../../model/types.js'
import { joinsOf } from '../../plan/ir/hops.js'
import type { Aggregate, Alias, Expression, Hop, Join } from '../../plan/ir/nodes.js'
import { type Node, nodesOf, someNode } from '../../plan/ir/walk.js'
import { failsByItself } from '../../plan/policy/leakproof.js'
import { comparesAsParent } from '../foreign-key.js'

/**
 * The joins of a path that has only links between columns. A policy's own paths are left out, as they may reach rows
 * that the same path of a request does not.
 */
export function plainJoins(hops: readonly Hop[]): Join[] | undefined {
  const joins = joinsOf(hops)
  return hops.every((hop) => hop.kind === 'relation') &&
    !joins.some(({ link, inPolicy }) => link.recursive ?? link.function ?? inPolicy)
    ? joins
    : undefined
}

/** Whether a unique index vouches that the link reaches one row at most, so that a join repeats no row. */
export function reachesOneRow({ many, holder, target, from, to }: Link): boolean {
  const comparesAsIndex = to.every(({ type }, at) => {
    const near = from[at]?.type
    return near?.kind === type.kind && (holder === 'source' || comparesAsParent(type, near))
  })
  return (
    !many &&
    comparesAsIndex &&
    !target.inheritance &&
    target.indexes.some(
      ({ unique, partial, columns }) =>
        unique && !partial && columns.every((column) => column && to.includes(column)),
    )
  )
}

/** Whether an aggregate's rows can be grouped by the link that leads to them, without the row that they belong to. */
export function isGroupable({ hops, distinct, over, ...aggregate }: Aggregate): boolean {
  const [first, ...others] = plainJoins(hops) ?? []
  if (!first || distinct || over || first.inGroup) return false
  const { from, to } = first.link
  const own = [first, ...others].map(({ alias }) => alias)
  return (
    to.every(({ type }, at) => type.ordered && type.kind === from[at]?.type.kind) &&
    [{ ...aggregate, distinct, hops: [] }, ...others].every((part) => readsOnly(part, own))
  )
}

/** Whether a node reads no rows but these, and those that it reaches from them. */
export function readsOnly(part: Node, aliases: readonly Alias[]): boolean {
  const nodes = nodesOf(part)
  const known = new Set(aliases)
  for (const node of nodes) {
    if (node.kind === 'join' || node.kind === 'unnest') known.add(node.alias)
    if (node.kind === 'aggregate' && node.over) known.add(node.over.alias)
  }
  return nodes.every((node) =>
    node.kind === 'join'
      ? known.has(node.from)
      : (node.kind !== 'column' && node.kind !== 'derived') || known.has(node.alias),
  )
}

/**
 * Whether some row could make a node raise an error, other than by an overflowing sum. This trusts the checks in
 * arithmetic, which the security barrier does not. What the barrier has guarded stays behind its guard.
 */
export function mayRaise(part: Node): boolean {
  return someNode(part, (node) => {
    if (node.kind === 'call') return node.raisesOnNull === true
    if (node.kind === 'aggregate') return false
    if (node.kind === 'compare' && node.to.kind !== 'parameter') return !compareAsTheyAre(node.of, node.to)
    return readsComputedColumn(node) || failsByItself(node, () => '')
  })
}

export function mayOverflow(part: Node): boolean {
  return someNode(part, (node) => node.kind === 'aggregate' && node.mayOverflow === true)
}

/** Under an outer join, PostgreSQL works out a view's expressions for rows that nothing refers to. */
export function readsComputedColumn(node: Node): boolean {
  if (node.kind !== 'join') return node.kind === 'column' && node.column.computedOnRead
  return [...node.link.from, ...node.link.to].some(({ computedOnRead }) => computedOnRead)
}

function compareAsTheyAre({ type: one }: Expression, { type: other }: Expression): boolean {
  const areExact = [one, other].every((type) => isNumeric(type) && type.kind !== 'float')
  return areExact || (one.kind === other.kind && one.collationName === other.collationName && !one.element)
}
