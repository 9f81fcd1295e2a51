import type { Model } from '../model/model.js'
import type { AggregationPlan } from '../plan/aggregation/aggregation.js'
import type { Group } from '../plan/aggregation/group-correlation.js'
import type { Aggregate, RowSource } from '../plan/ir/nodes.js'
import { aggregateCall, extreme, orZero } from './expression/aggregates.js'
import { expressionSql, orderSql } from './expression/expression.js'
import { aliasName, joined, sql, type Sql, typeName } from './fragment.js'
import { distinctSources, fenced, hopSources, lateral, resourceSource, selectFrom } from './from.js'
import { outputSql } from './json.js'
import { joinedExpression, withLeftJoins } from './optimize/joined-expressions.js'
import { numberedRows, pageSql } from './paging/page.js'

export function aggregationSql(plan: AggregationPlan, model: Model): Sql {
  const { rowSource, groups, measures, having, order, limitOffset, output } = plan
  const name = aliasName(plan.alias)
  const grouped = groupedRows(rowSource, groups, measures)
  const kept = selectFrom(
    [{ table: sql`${plan.fenced ? fenced(grouped) : grouped} ${name}`, conditions: [having] }],
    '*',
  )
  const from = sql`${numberedRows(sql`(select * from m ${name} ${orderSql(order)})`, limitOffset)} ${name}`
  const totals =
    plan.totals && measures.length > 0
      ? sql`(select ${outputSql(plan.totals.output, model.bigNumbers)} from ${groupedRows(rowSource, [], plan.totals.measures)} ${name})`
      : plan.totals && `'{}'`
  const total = plan.counted ? '(select count(*) from m)' : 'null'
  return sql`with m as materialized ${kept} ${pageSql({ from, output, limitOffset, total, totals }, model)}`
}

/**
 * One row for each group: the measures, then the group's values. Each measure over related rows is computed apart
 * and the parts are merged, so that no join inflates another's rows.
 */
function groupedRows(rowSource: RowSource, groups: readonly Group[], measures: readonly Aggregate[]): Sql {
  const overPaths = measures.filter((measure) => measure.hops.length > 0)
  // The part without a path also brings the groups that reach no related row.
  const own = groupedPart(rowSource, groups, measures, undefined)
  const parts = [own, ...overPaths.map((measure) => groupedPart(rowSource, groups, measures, measure))]
  const merges = parts.length > 1
  const cells = measures.map((measure, index) =>
    orZero(measure, merges ? extreme('min', `c${index}`, measure.type) : `c${index}`),
  )
  const keys = groups.map((_, index) => `c${measures.length + index}`)
  const rows = selectFrom(
    [{ table: sql`(${joined(parts, ' union all ')}) g`, conditions: [] }],
    numbered([...cells, ...keys]),
  )
  return merges && keys.length > 0 ? rows.groupByRaw(keys.join(', ')) : rows
}

/**
 * One branch of the union. It computes the measure `overPath`, or else all those without a path, and has null for
 * the others.
 *
 *   select null::int8 c0, sum(t1.weight) c1, t0.city_id c2 from people t0, pets t1 where … group by 3
 */
function groupedPart(
  rowSource: RowSource,
  groups: readonly Group[],
  measures: readonly Aggregate[],
  overPath: Aggregate | undefined,
): Sql {
  const keys = groups.map(({ hops, alias, expression }) => {
    if (hops.length === 0) return { ...joinedExpression(expression, rowSource), sources: [] }
    const values = selectFrom(hopSources(hops), sql`distinct ${expressionSql(expression)} c0`)
    return { fragment: `${aliasName(alias)}.c0`, joins: [], sources: [lateral(values, alias)] }
  })
  const cells = measures.map((measure) => {
    if (measure === overPath) return aggregateCall(measure)
    return !overPath && measure.hops.length === 0
      ? aggregateCall(measure, [measure.where])
      : `null::${typeName(measure.type)}`
  })
  const root = withLeftJoins(
    resourceSource(rowSource.resource, rowSource.alias, rowSource.where),
    keys.flatMap(({ joins }) => joins),
  )
  const sources = [root, ...keys.flatMap((key) => key.sources), ...distinctSources(overPath?.hops ?? [])]
  const columns = numbered([...cells, ...keys.map(({ fragment }) => fragment)])
  const rows = selectFrom(sources, columns, overPath ? [overPath.where] : [])
  // Under `group by ()`, PostgreSQL would work out a view's expressions before the policy has chosen the rows.
  if (keys.length === 0) return rows.havingRaw('true')
  return rows.groupByRaw(keys.map((_, index) => measures.length + index + 1).join(', '))
}

function numbered(cells: readonly Sql[]): Sql {
  return joined(cells.map((cell, index) => sql`${cell} c${String(index)}`))
}
