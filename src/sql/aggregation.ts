import type { Model } from '../model/model.js'
import type { PgType } from '../model/types.js'
import type { AggregationPlan } from '../plan/aggregation/aggregation.js'
import type { Group } from '../plan/aggregation/group-correlation.js'
import type { Measure, Window } from '../plan/aggregation/grouping.js'
import { related } from '../plan/ir/expressions.js'
import type { Expression, Predicate, RowSource } from '../plan/ir/nodes.js'
import { always, exists } from '../plan/ir/predicates.js'
import { someNode } from '../plan/ir/walk.js'
import { aggregateCall, orWhenEmpty } from './expression/aggregates.js'
import { expressionSql, orderSql } from './expression/expression.js'
import { aliasName, joined, sql, type Sql, typeName } from './fragment.js'
import { aggregatedSources, fenced, resourceSource, selectFrom, type Source } from './from.js'
import { outputSql } from './json.js'
import { groupedBeforeJoin } from './optimize/early-grouping.js'
import { groupValues } from './optimize/group-values.js'
import { joinPaths } from './optimize/joined-expressions.js'
import { isJoinable, readsComputedColumn } from './optimize/movable.js'
import { overSameRows, type Scan, scanKey } from './optimize/shared-scans.js'
import { numberedRows, pageSql } from './paging/page.js'
import { nullSql } from './predicate/conditions.js'
import { fittedRows, fittingToShards, isOnOneShard, mergesAcrossShards } from './shards.js'

export function aggregationSql(plan: AggregationPlan, model: Model): Sql {
  const { rowSource, groups, measures, having, order, limitOffset, output } = plan
  const name = aliasName(plan.alias)
  const grouped = plan.windows.reduce<Sql>(
    (rows, window) =>
      sql`(select *, ${windowSql(window, groups.length)} c${String(window.position)} from ${rows} ${name})`,
    groupedRows(rowSource, groups, measures),
  )
  const kept = selectFrom(
    [{ table: sql`${plan.fenced ? fenced(grouped) : grouped} ${name}`, conditions: [having] }],
    '*',
  )
  const from = sql`${numberedRows(sql`(select * from m ${name} ${orderSql(order)} limit ${String(limitOffset.rowBound)})`, limitOffset)} ${name}`
  const total = plan.counted ? '(select count(*) from m)' : 'null'
  return sql`with m as materialized ${kept} ${pageSql({ from, output, limitOffset, total, totals: totalsSql(plan, model) }, model)}`
}

/** The measures over all matching rows. There are no groups there, so their values and comparisons are null. */
function totalsSql(
  { rowSource, alias, groups, windows, totals }: AggregationPlan,
  model: Model,
): Sql | undefined {
  if (!totals) return undefined
  const absent = [...groups.map(({ expression: { type } }, position) => ({ type, position })), ...windows]
  const columns = ['*', ...absent.map(({ type, position }) => `null::${typeName(type)} c${position}`)]
  const rows = sql`(select ${columns.join(', ')} from ${groupedRows(rowSource, [], totals.measures)} g)`
  return sql`(select ${outputSql(totals.output, model.bigNumbers)} from ${rows} ${aliasName(alias)})`
}

/** Compares the groups that share all but the last `groupBy` value, in ascending order of that one. */
function windowSql({ name, of }: Window, groupCount: number): Sql {
  const groups = Array.from({ length: groupCount }, (_, position) => `c${position}`)
  const last = groups.pop()
  const partition = groups.length > 0 ? `partition by ${groups.join(', ')}` : ''
  const inOrder = `${partition}${last ? ` order by ${last}` : ''}`
  const value = expressionSql(of)
  switch (name) {
    case 'total':
      return sql`sum(${value}) over (${partition})`
    case 'running':
      return sql`sum(${value}) over (${inOrder} rows unbounded preceding)`
    case 'previous':
      return sql`lag(${value}) over (${inOrder})`
    case 'rank':
      return sql`case when ${nullSql(value, of.type, false)} then rank() over (${partition} order by ${value} desc nulls last) end`
  }
}

/**
 * One row for each group: its values, then the measures. The measures along each to-many path are computed apart and
 * the parts are merged, so that no join inflates another's rows.
 */
function groupedRows(rows: RowSource, givenGroups: readonly Group[], givenMeasures: readonly Measure[]): Sql {
  const [rowSource, fit] = [fittedRows(rows), fittingToShards(rows)]
  const groups = givenGroups.map((group) => ({
    ...group,
    hops: group.hops.map(fit),
    expression: fit(group.expression),
  }))
  const measures = givenMeasures.map(fit)
  const beforeJoin = groupedBeforeJoin(rowSource, groups, measures)
  if (beforeJoin) return beforeJoin
  const own: Measure[] = []
  const scans = new Map<string, Scan<Measure>>()
  for (const measure of measures.map(overOwnRows)) {
    const key = scanKey(measure)
    if (measure.hops.length === 0) own.push(measure)
    else scans.set(key, [measure, ...(scans.get(key) ?? [])])
  }
  const parts = [...scans.values()].map((scan) =>
    groupedPart(rowSource, groups, measures, { sources: aggregatedSources(scan[0]), ...overSameRows(scan) }),
  )
  // The part without a path also brings the groups that reach no related row.
  if (own.length > 0 || groups.length > 0 || parts.length === 0)
    parts.unshift(groupedPart(rowSource, groups, measures, { sources: [], calls: own, where: always }))
  const merges = parts.length > 1
  const keys = groups.map((_, index) => `c${index}`)
  const cells = measures.map((measure) => {
    const column = `c${measure.position}`
    return sql`${orWhenEmpty(measure.name, merges ? onlyValue(column, measure.type) : column)} ${column}`
  })
  const merged = selectFrom(
    [{ table: sql`(${joined(parts, ' union all ')}) g`, conditions: [] }],
    joined([...keys, ...cells]),
  )
  return merges && keys.length > 0 ? merged.groupByRaw(keys.join(', ')) : merged
}

/** The value of the one part that computes a measure, where the others have null. */
function onlyValue(column: string, type: PgType): Sql {
  if (type.family.hasMinMax) return `min(${column})`
  return `(array_agg(${column}) filter (where ${column} is distinct from null))[1]`
}

/** A measure along a to-one path needs no part of its own, as a join to that row repeats no other. */
function overOwnRows(measure: Measure): Measure {
  const { hops, of, where, order } = measure
  const values = [...(of ? [of] : []), ...order.map(({ expression }) => expression)]
  const canJoin = hops.length > 0 && isJoinable(hops, values) && !someNode(measure, readsComputedColumn)
  if (!canJoin) return measure
  const atEnd = (value: Expression): Expression => related(hops, value)
  return {
    ...measure,
    hops: [],
    of: of && atEnd(of),
    where: exists(hops, where),
    order: order.map((key) => ({ ...key, expression: atEnd(key.expression) })),
  }
}

/** Some measures, with the rows beyond the resource's own that they range over. */
interface Part {
  readonly sources: readonly Source[]
  readonly where: Predicate
  readonly calls: readonly Measure[]
}

/**
 * One branch of the union. It computes the measures of one part, and has null for the others.
 *
 *   select t0.city_id c0, null::int8 c1, sum(t1.weight) c2 from people t0, pets t1 where … group by 1
 */
function groupedPart(
  { resource, alias, where }: RowSource,
  groups: readonly Group[],
  measures: readonly Measure[],
  part: Part,
): Sql {
  const valueSources = groups.flatMap((group) => (group.hops.length > 0 ? groupValues(group, where) : []))
  const keys = groups.map(({ hops, alias, expression }): Expression =>
    hops.length === 0 ? expression : { kind: 'derived', alias, position: 0, type: expression.type },
  )
  const { from, replaced } = joinPaths(
    [resourceSource(resource, alias, where), ...valueSources, ...part.sources],
    {
      reading: 'summary',
      where: part.where,
      keys,
      values: part.calls,
    },
  )
  const cells = measures.map(({ position, type }) => {
    const given = part.calls.find((call) => call.position === position)
    const call = given && replaced(given)
    return sql`${call ? aggregateCall(call, [call.where]) : `null::${typeName(type)}`} c${String(position)}`
  })
  const values = keys.map((key, index) => sql`${expressionSql(replaced(key))} c${String(index)}`)
  const rows = selectFrom([from], joined([...values, ...cells]))
  // Citus gathers the rows, in place of merging each shard's results, only beside an aggregate that it cannot split.
  if (!isOnOneShard({ resource, alias, where }) && !part.calls.every(mergesAcrossShards))
    rows.havingRaw('num_nulls(mode() within group (order by true)) >= 0')
  // Under `group by ()`, PostgreSQL would work out a view's expressions before the policy has chosen the rows.
  if (keys.length === 0) return rows.havingRaw('true')
  return rows.groupByRaw(keys.map((_, index) => index + 1).join(', '))
}
