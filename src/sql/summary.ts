import type { Model } from '../model/model.js'
import type { Aggregate, Selection } from '../plan/nodes.js'
import type { Group } from '../plan/same-row.js'
import type { SummaryPlan } from '../plan/summary.js'
import { aggregateCall, extreme, orZero } from './aggregate.js'
import { aliasName, joined, sql, type Sql, typeName } from './fragment.js'
import { distinctSources, fenced, hopSources, lateral, resourceSource, selectFrom, whereSql } from './hops.js'
import { joinedValue, withLeftJoins } from './joined-values.js'
import { outputSql } from './json.js'
import { orderSql } from './order.js'
import { numberedRows, pageSql } from './page.js'
import { valueSql } from './value.js'

export function summarySql(plan: SummaryPlan, model: Model): Sql {
  const { selection, groups, figures, having, order, window, output } = plan
  const name = aliasName(plan.alias)
  const grouped = groupedRows(selection, groups, figures)
  const kept = selectFrom(
    [{ table: sql`${plan.fenced ? fenced(grouped) : grouped} ${name}`, conditions: whereSql(having) }],
    '*',
  )
  const from = sql`${numberedRows(sql`(select * from m ${name} ${orderSql(order)})`, window)} ${name}`
  const totals =
    plan.totals && figures.length > 0
      ? sql`(select ${outputSql(plan.totals.output, model.bigNumbers)} from ${groupedRows(selection, [], plan.totals.figures)} ${name})`
      : plan.totals && `'{}'`
  const total = plan.counted ? '(select count(*) from m)' : 'null'
  return sql`with m as materialized ${kept} ${pageSql({ from, output, window, total, totals }, model)}`
}

/**
 * One row for each group: the figures, then the group's values. Each figure over related rows is computed apart
 * and the parts are merged, so that no join inflates another's rows.
 */
function groupedRows(selection: Selection, groups: readonly Group[], figures: readonly Aggregate[]): Sql {
  const overPaths = figures.filter((figure) => figure.hops.length > 0)
  // The part without a path also brings the groups that reach no related row.
  const own = groupedPart(selection, groups, figures, undefined)
  const parts = [own, ...overPaths.map((figure) => groupedPart(selection, groups, figures, figure))]
  const merges = parts.length > 1
  const cells = figures.map((figure, index) =>
    orZero(figure, merges ? extreme('min', `c${index}`, figure.type) : `c${index}`),
  )
  const keys = groups.map((_, index) => `c${figures.length + index}`)
  const rows = selectFrom(
    [{ table: sql`(${joined(parts, ' union all ')}) g`, conditions: [] }],
    numbered([...cells, ...keys]),
  )
  return merges && keys.length > 0 ? rows.groupByRaw(keys.join(', ')) : rows
}

function groupedPart(
  selection: Selection,
  groups: readonly Group[],
  figures: readonly Aggregate[],
  overPath: Aggregate | undefined,
): Sql {
  const keys = groups.map(({ hops, alias, value }) => {
    if (hops.length === 0) return { ...joinedValue(value, selection), sources: [] }
    const values = selectFrom(hopSources(hops), sql`distinct ${valueSql(value)} c0`)
    return { expression: `${aliasName(alias)}.c0`, joins: [], sources: [lateral(values, alias)] }
  })
  const cells = figures.map((figure) => {
    if (figure === overPath) return aggregateCall(figure)
    return !overPath && figure.hops.length === 0
      ? aggregateCall(figure, whereSql(figure.where))
      : `null::${typeName(figure.type)}`
  })
  const root = withLeftJoins(
    resourceSource(selection.resource, selection.alias, selection.where),
    keys.flatMap(({ joins }) => joins),
  )
  const sources = [root, ...keys.flatMap((key) => key.sources), ...distinctSources(overPath?.hops ?? [])]
  const columns = numbered([...cells, ...keys.map(({ expression }) => expression)])
  const rows = selectFrom(sources, columns, overPath ? whereSql(overPath.where) : [])
  // Under `group by ()`, PostgreSQL would work out a view's expressions before the policy has chosen the rows.
  if (keys.length === 0) return rows.havingRaw('true')
  return rows.groupByRaw(keys.map((_, index) => figures.length + index + 1).join(', '))
}

function numbered(cells: readonly Sql[]): Sql {
  return joined(cells.map((cell, index) => sql`${cell} c${String(index)}`))
}
