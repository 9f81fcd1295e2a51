// Works out several aggregates along one path in one scan of its rows.
import { joinsOf } from '../../plan/ir/hops.js'
import type { Aggregate, Expression, Hop } from '../../plan/ir/nodes.js'
import { always, or } from '../../plan/ir/predicates.js'
import { someNode, withAliases } from '../../plan/ir/walk.js'
import { aggregateCall } from '../expression/aggregates.js'
import { asParentKeySql } from '../foreign-key.js'
import { columnSql, joined, sql, type Sql } from '../fragment.js'
import { hopSources, selectFrom, type Source } from '../from.js'
import type { Clause } from '../predicate/builder.js'
import type { Reading } from './join-list.js'
import { joinPaths } from './joined-expressions.js'
import { plainJoins } from './movable.js'

/** Aggregates that have the same `scanKey`. */
export type Scan<Each extends Aggregate = Aggregate> = readonly [Each, ...Each[]]

/** Equal for aggregates that can share a scan. */
export function scanKey(aggregate: Aggregate): string {
  const { hops, where, distinct, over } = aggregate
  const joins = plainJoins(hops)
  // In a `filter` clause, a subquery over many rows would run for each row, where by itself it is a semi-join.
  const hasSubquery = someNode(where, (node) => 'many' in node && node.many)
  return JSON.stringify(
    !joins || distinct || over || hasSubquery ? aggregate : [joins[0]?.from, joins.map(({ link }) => link)],
  )
}

/**
 * The aggregates as they read the rows of the first one's path, each without a path of its own, and what those rows
 * must satisfy to matter to any of them.
 */
export function overSameRows<Each extends Aggregate>(
  scan: Scan<Each>,
): { calls: Each[]; where: Each['where'] } {
  const shared = joinsOf(scan[0].hops)
  const calls = scan.map((aggregate) => {
    const aliases = joinsOf(aggregate.hops).map(
      ({ alias }, at) => [alias, shared[at]?.alias ?? alias] as const,
    )
    return withAliases({ ...aggregate, hops: [], over: undefined }, new Map(aliases))
  })
  return {
    calls: scan.length > 1 ? calls : calls.map((call) => ({ ...call, where: always })),
    where: or(calls.map(({ where }) => where)),
  }
}

/** A scan's `from` list, and the call of each aggregate over it. */
export function scanParts(
  scan: Scan,
  sources: readonly Source[],
  reading: Reading,
): { from: Source; calls: Sql[] } {
  const { calls, where } = overSameRows(scan)
  const { from, replaced } = joinPaths(sources, { reading, where, values: calls })
  return { from, calls: calls.map(replaced).map((call) => aggregateCall(call, [call.where])) }
}

/** Stands for an aggregate that is a column of a scan's result. */
export function scanColumn({ name, type }: Aggregate, alias: number, position: number): Expression {
  return { kind: 'derived', alias, position, type, measures: name }
}

/**
 * The aggregates for all parents at once. The columns are those of the aggregates, and then the parent's key.
 *
 *   select count(*) c0, sum(t1.weight) c1, t1.person_id c2 from pets t1 group by 3
 *
 * @param further Conditions on the rows at the path's first step.
 */
export function groupedScanSql(scan: Scan, further: readonly Clause[] = []): Sql {
  const { sources, keys } = childRows(scan[0].hops, further)
  const { from, calls } = scanParts(scan, sources, 'all')
  return selectFrom([from], numbered([...calls, ...keys])).groupByRaw(
    keys.map((_, index) => calls.length + index + 1).join(', '),
  )
}

export function numbered(columns: readonly Sql[]): Sql {
  return joined(columns.map((column, index) => sql`${column} c${String(index)}`))
}

/** The rows of a path, whichever parent they belong to, and the key of that parent. */
export function childRows(
  hops: readonly Hop[],
  further: readonly Clause[] = [],
): { sources: Source[]; keys: Sql[] } {
  const [first] = joinsOf(hops)
  const [source, ...others] = hopSources(hops)
  if (!first || !source) return { sources: [], keys: [] }
  const { link, alias, policy } = first
  const keys = link.to.map((column, index) => {
    const parent = link.holder === 'source' ? column : (link.from[index] ?? column)
    return asParentKeySql(columnSql(alias, column), column.type, parent.type)
  })
  return { sources: [{ ...source, conditions: [policy, ...further] }, ...others], keys }
}
