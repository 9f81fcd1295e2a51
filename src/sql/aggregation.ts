import type { Model } from '../model/model.js'
import type { PgType } from '../model/types.js'
import type { AggregationPlan } from '../plan/aggregation/aggregation.js'
import type { Group } from '../plan/aggregation/group-correlation.js'
import type { Measure, Window } from '../plan/aggregation/grouping.js'
import type { RowSource } from '../plan/ir/nodes.js'
import { aggregateCall, orWhenEmpty } from './expression/aggregates.js'
import { expressionSql, orderSql } from './expression/expression.js'
import { aliasName, joined, sql, type Sql, typeName } from './fragment.js'
import { aggregatedSources, fenced, hopSources, lateral, resourceSource, selectFrom } from './from.js'
import { outputSql } from './json.js'
import { joinedExpression, withLeftJoins } from './optimize/joined-expressions.js'
import { numberedRows, pageSql } from './paging/page.js'
import { nullSql } from './predicate/conditions.js'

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
  const from = sql`${numberedRows(sql`(select * from m ${name} ${orderSql(order)})`, limitOffset)} ${name}`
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
 * One row for each group: its values, then the measures. Each measure over related rows is computed apart and the
 * parts are merged, so that no join inflates another's rows.
 */
function groupedRows(rowSource: RowSource, groups: readonly Group[], measures: readonly Measure[]): Sql {
  const overPaths = measures.filter((measure) => measure.hops.length > 0)
  // The part without a path also brings the groups that reach no related row.
  const own = groupedPart(rowSource, groups, measures, undefined)
  const parts = [own, ...overPaths.map((measure) => groupedPart(rowSource, groups, measures, measure))]
  const merges = parts.length > 1
  const keys = groups.map((_, index) => `c${index}`)
  const cells = measures.map((measure) => {
    const column = `c${measure.position}`
    return sql`${orWhenEmpty(measure, merges ? onlyValue(column, measure.type) : column)} ${column}`
  })
  const rows = selectFrom(
    [{ table: sql`(${joined(parts, ' union all ')}) g`, conditions: [] }],
    joined([...keys, ...cells]),
  )
  return merges && keys.length > 0 ? rows.groupByRaw(keys.join(', ')) : rows
}

/** The value of the one part that computes a measure, where the others have null. */
function onlyValue(column: string, type: PgType): Sql {
  if (type.family.hasMinMax) return `min(${column})`
  return `(array_agg(${column}) filter (where ${column} is distinct from null))[1]`
}

/**
 * One branch of the union. It computes the measure `overPath`, or else all those without a path, and has null for
 * the others.
 *
 *   select t0.city_id c0, null::int8 c1, sum(t1.weight) c2 from people t0, pets t1 where … group by 1
 */
function groupedPart(
  rowSource: RowSource,
  groups: readonly Group[],
  measures: readonly Measure[],
  overPath: Measure | undefined,
): Sql {
  const keys = groups.map(({ hops, alias, expression }) => {
    if (hops.length === 0) return { ...joinedExpression(expression, rowSource), sources: [] }
    const values = selectFrom(hopSources(hops), sql`distinct ${expressionSql(expression)} c0`)
    return { fragment: `${aliasName(alias)}.c0`, joins: [], sources: [lateral(values, alias)] }
  })
  const cell = (measure: Measure): Sql => {
    if (measure === overPath) return aggregateCall(measure)
    return !overPath && measure.hops.length === 0
      ? aggregateCall(measure, [measure.where])
      : `null::${typeName(measure.type)}`
  }
  const root = withLeftJoins(
    resourceSource(rowSource.resource, rowSource.alias, rowSource.where),
    keys.flatMap(({ joins }) => joins),
  )
  const sources = [
    root,
    ...keys.flatMap((key) => key.sources),
    ...(overPath ? aggregatedSources(overPath) : []),
  ]
  const columns = [
    ...keys.map(({ fragment }, index) => sql`${fragment} c${String(index)}`),
    ...measures.map((measure) => sql`${cell(measure)} c${String(measure.position)}`),
  ]
  const rows = selectFrom(sources, joined(columns), overPath ? [overPath.where] : [])
  // Under `group by ()`, PostgreSQL would work out a view's expressions before the policy has chosen the rows.
  if (keys.length === 0) return rows.havingRaw('true')
  return rows.groupByRaw(keys.map((_, index) => index + 1).join(', '))
}
