// Reads an aggregate from a join: to the groups of all children, or to one scan that it shares with others.
import type { Column } from '../../model/resource.js'
import { joinsOf } from '../../plan/ir/hops.js'
import type { Aggregate, Alias, Expression, Join } from '../../plan/ir/nodes.js'
import { holdsCopy } from '../../plan/ir/subqueries.js'
import { childrenOf, withAliases } from '../../plan/ir/walk.js'
import { aliasName, columnSql, joined, sql, type Sql } from '../fragment.js'
import { hopSources, lateral, linkSql, selectFrom, type Source } from '../from.js'
import { isPredicate } from '../predicate/builder.js'
import { groupingPays, keepsMostRows } from './heuristics.js'
import type { JoinList, Place } from './join-list.js'
import { isGroupable, isJoinableHop, isRepeatable, mayOverflow, mayRaise, readsOnly } from './movable.js'
import { groupedScanSql, numbered, scanKey, scanParts } from './shared-scans.js'

/** Undefined where the aggregate stays a subquery. */
export function joinedAggregate(joins: JoinList, node: Aggregate, place: Place): Expression | undefined {
  return (
    acrossShards(joins, node, place) ?? fromGroups(joins, node, place) ?? fromSharedScan(joins, node, place)
  )
}

/** Groups the children once, in place of aggregating for each row. Any steps up to their parent are joined. */
function fromGroups(joins: JoinList, node: Aggregate, place: Place): Expression | undefined {
  const end = node.hops.findIndex((hop) => !isJoinableHop(hop) || joinsOf([hop])[0]?.link.holder !== 'source')
  const [leading, own] = [node.hops.slice(0, end), { ...node, hops: node.hops.slice(end) }]
  const [first] = joinsOf(node.hops)
  const [start] = (first && joins.ways.get(first.from)) ?? []
  if (end < 0 || !start?.rows || place.guarded || joins.reading === 'one' || !isGroupable(own))
    return undefined

  // The groups may include children of rows that the statement drops, and must not fail on those.
  const others = joins.clauses.filter((clause) => !isPredicate(clause) || !holdsCopy(clause, node))
  const { alias, resource } = start.rows
  const repeatable = others.filter(
    (clause) => isPredicate(clause) && readsOnly(clause, [alias]) && isRepeatable(clause),
  )
  const isTable = resource.hasRowIds
  const takesAllRows = place.isKey === true && joins.clauses.length === 0 && leading.length === 0
  const overflows = mayOverflow(own) && !takesAllRows
  if ((mayRaise(own) || childrenOf(own).some(mayOverflow)) && !takesAllRows) return undefined
  if (overflows && (place.conditional || !isTable || repeatable.length < others.length)) return undefined

  const hidesRows = !takesAllRows && (resource.restricted || !isTable)
  const narrowed =
    hidesRows || others.some((clause) => !isPredicate(clause) || !keepsMostRows(clause, resource))
  const readsAll = joins.reading !== 'first'
  if (!groupingPays(resource, joinsOf(leading), own, { readsAll, narrowed })) return undefined

  const aggregate = leading.length > 0 ? withAliases(own, joins.joinToOne(leading).aliases) : own
  const [join] = joinsOf(aggregate.hops) as [Join]
  const narrowsGroups = overflows || (narrowed && isTable && repeatable.length > 0)
  const [, ...steps] = joins.ways.get(join.from) ?? []
  const ofKeptRows = hasParentAmong(join, [{ ...start, conditions: repeatable }, ...steps])
  return joinToGroups(joins, aggregate, join, narrowsGroups ? [ofKeptRows] : [])
}

/** Citus cannot look for each row's children on other shards, but it can group them all. */
function acrossShards(joins: JoinList, node: Aggregate, place: Place): Expression | undefined {
  const [join] = joinsOf(node.hops)
  if (!join?.link.crossesShards || place.guarded || !isGroupable(node) || mayRaise(node) || mayOverflow(node))
    return undefined
  return joinToGroups(joins, node, join, [])
}

/** Reads an aggregate from a join to the groups of the children that pass `narrowing`. */
function joinToGroups(
  joins: JoinList,
  aggregate: Aggregate,
  join: Join,
  narrowing: readonly Sql[],
): Expression | undefined {
  const parentSide = (column: Column): Sql => columnSql(join.from, column)
  return joins.addToScan(`${narrowing.length > 0} ${scanKey(aggregate)}`, aggregate, join.alias, (scan) => ({
    table: sql`${groupedScanSql(scan, narrowing)} ${aliasName(join.alias)}`,
    conditions: linkSql(join.link, parentSide, (_, at) => `${aliasName(join.alias)}.c${scan.length + at}`),
  }))
}

function fromSharedScan(joins: JoinList, node: Aggregate, place: Place): Expression | undefined {
  // A join may run before the conditions have chosen the rows, but JSON is built only for those that they chose.
  const overflows = mayOverflow(node) && (joins.reading !== 'one' || place.conditional === true)
  const isSafe = !place.guarded && !overflows && !mayRaise(node)
  // By itself, `first` may find its row in an index.
  if (!isSafe || node.name === 'first' || !joins.sharesScan(node)) return undefined
  if (joins.reading !== 'one' && !readsOnly(node, [...joins.ways.keys()])) return undefined
  // PostgreSQL gives `count(*) filter (where …)` to an outer query if the filter reads only that query's rows.
  const own = joinsOf(node.hops).map(({ alias }) => alias)
  if (!readsOnly(node.where, own)) return undefined
  const alias = own.at(-1) as Alias
  return joins.addToScan(scanKey(node), node, alias, (scan) => {
    const { from, calls } = scanParts(scan, hopSources(node.hops), 'first')
    return lateral(selectFrom([from], numbered(calls)), alias)
  })
}

/** A condition on a join's rows: their parent is among the rows of the last source. */
function hasParentAmong({ link, from, alias }: Join, sources: readonly Source[]): Sql {
  const parentSide = (column: Column): Sql => columnSql(from, column)
  const equalities = linkSql(link, parentSide, (column) => columnSql(alias, column))
  if (sources.length === 1) return sql`exists ${selectFrom(sources, '1', equalities)}`
  // With `distinct`, PostgreSQL joins the sources once, where it might do so for each child.
  const parents = selectFrom(sources, sql`distinct ${joined(link.from.map(parentSide))}`)
  return sql`exists ${selectFrom([{ table: sql`${parents} ${aliasName(from)}`, conditions: equalities }], '1')}`
}
