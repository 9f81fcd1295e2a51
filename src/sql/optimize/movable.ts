// Which parts of a plan can be worked out elsewhere than in their own subquery, with the same answer and no new error.
import { isStrict } from '../../language/functions.js'
import { keepsEquality } from '../../model/index-key.js'
import type { Link } from '../../model/resource.js'
import { isNumeric } from '../../model/types.js'
import { joinsOf } from '../../plan/ir/hops.js'
import type { Aggregate, Alias, Expression, Hop, Join, Predicate } from '../../plan/ir/nodes.js'
import { isAlways } from '../../plan/ir/predicates.js'
import type { Related } from '../../plan/ir/subqueries.js'
import { type Node, nodesOf, someNode } from '../../plan/ir/walk.js'
import { failsByItself } from '../../plan/policy/leakproof.js'
import { isCheap } from '../expression/call.js'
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
function reachesOneRow({ many, holder, target, from, to }: Link): boolean {
  const comparesAsIndex = to.every(({ type }, at) => {
    const near = from[at]?.type
    return near?.kind === type.kind && (holder === 'source' || comparesAsParent(type, near))
  })
  return (
    !many &&
    comparesAsIndex &&
    !target.inheritance &&
    target.indexes.some(
      ({ unique, partial, columns, keys }) =>
        unique &&
        !partial &&
        keys.every(keepsEquality) &&
        columns.every((column) => column && to.includes(column)),
    )
  )
}

/** Whether an expression is null when a left join finds no row, as its subquery would be. */
export function isNullWithItsRow(expression: Expression, alias: Alias | undefined): boolean {
  if (expression.kind === 'related' || expression.kind === 'aggregate') return false
  if (expression.kind === 'column') return expression.alias === alias
  if (expression.kind !== 'call') return 'of' in expression && isNullWithItsRow(expression.of, alias)
  return isStrict(expression.name) && expression.args.some((argument) => isNullWithItsRow(argument, alias))
}

/** Whether values at the end of a path can be read from joins, anywhere but in a filter. */
export function isJoinable(hops: readonly Hop[], values: readonly Expression[]): boolean {
  // Outside its subquery, the `collate` in a function of text would overrule the other side of a comparison.
  const keepsCollation = (of: Expression): boolean =>
    (of.type.element ?? of.type).kind !== 'text' || isCheap(of)
  return (
    hops.every(isJoinableHop) &&
    values.every((of) => keepsCollation(of) && !someNode(of, readsComputedColumn))
  )
}

export function isJoinableHop(hop: Hop): boolean {
  const joins = plainJoins([hop])
  return !!joins?.every((join) => reachesOneRow(join.link) && !join.inGroup && !readsComputedColumn(join))
}

/** A sort or a group is also joined where only the settings or a view's source say that the link is to-one. */
export function isJoinableKey(node: Related): boolean {
  const joins = plainJoins(node.hops)
  // Inheriting tables may hold several rows for one key, and a join would repeat the row for each.
  if (!joins?.every(({ link }) => !link.target.inheritance)) return false
  const readsPolicedView =
    joins.some(({ policy }) => !isAlways(policy)) && someNode(node.of, readsComputedColumn)
  return !readsPolicedView && isNullWithItsRow(node.of, joins.at(-1)?.alias)
}

/** Whether an aggregate's rows can be grouped by the link that leads to them, without the row that they belong to. */
export function isGroupable(aggregate: Aggregate): boolean {
  return !aggregate.distinct && !aggregate.over && standsAlone(aggregate.hops, { ...aggregate, hops: [] })
}

/** Whether a path's rows, and what is worked out for them, need nothing of their parent but the link's key. */
export function standsAlone(hops: readonly Hop[], value: Expression): boolean {
  const [first, ...others] = plainJoins(hops) ?? []
  if (!first || first.inGroup) return false
  const { from, to } = first.link
  const own = [first, ...others].map(({ alias }) => alias)
  return (
    to.every(({ type }, at) => type.ordered && type.kind === from[at]?.type.kind) &&
    [value, ...others].every((part) => readsOnly(part, own))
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

/** Whether a condition can be tested a second time, with the same result and at a modest cost. */
export function isRepeatable(clause: Predicate): boolean {
  return !mayRaise(clause) && !someNode(clause, ({ kind }) => kind === 'aggregate')
}

function compareAsTheyAre({ type: one }: Expression, { type: other }: Expression): boolean {
  const areExact = [one, other].every((type) => isNumeric(type) && type.kind !== 'float')
  return areExact || (one.kind === other.kind && one.collationName === other.collationName && !one.element)
}
