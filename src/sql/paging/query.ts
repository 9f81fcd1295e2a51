import type { Model } from '../../model/model.js'
import { mapOrder } from '../../plan/ir/walk.js'
import type { QueryPlan } from '../../plan/query.js'
import { aliasName, joined, parameterSql, sql, type Sql } from '../fragment.js'
import { deferredJoin, defersJoin } from '../optimize/deferred-join.js'
import { topGroupsFirst } from '../optimize/top-groups.js'
import { splitAtShards } from '../shard-columns.js'
import { fittedRows, fittingToShards } from '../shards.js'
import { countSql } from './count.js'
import { keyName } from './keyset.js'
import { numberedRows, pageSql } from './page.js'
import { sortedRows } from './sorted-rows.js'

/** Reads the page, and runs the filter a second time for the total unless the page shows it. */
export function separateCountSql(given: QueryPlan, model: Model): Sql {
  const plan = {
    ...given,
    rowSource: fittedRows(given.rowSource),
    order: mapOrder(given.order, fittingToShards(given.rowSource)),
  }
  const { rowSource, limitOffset, start, counting } = plan
  const deferred = defersJoin(plan)
  const {
    columns,
    outputs: [output = plan.output],
  } = splitAtShards(rowSource, [plan.output], model)
  const sorted = deferred ? topGroupsFirst(plan, sortedRows(plan, [])) : sortedRows(plan, columns)
  const rows = numberedRows(sorted, limitOffset)
  const count = counting === 'none' ? 'null' : countSql(rowSource, counting)
  const pageHidesTotal = sql`n > ${parameterSql(limitOffset.limit)}${limitOffset.offset ? ' or n = 0' : ''}`
  const total = start || counting === 'none' ? count : sql`case when ${pageHidesTotal} then ${count} end`
  return queryPage(
    { ...plan, output },
    deferred ? deferredJoin(plan, rows) : sql`${rows} ${aliasName(rowSource.alias)}`,
    total,
    deferred,
    model,
  )
}

/**
 * A query's statement around its rows, which adds the sort values that the cursors need.
 * @param deferred Whether `from` is a deferred join, which does not keep the rows' order.
 */
export function queryPage(plan: QueryPlan, from: Sql, total: Sql, deferred: boolean, model: Model): Sql {
  const { rowSource, order, keyCount, output, limitOffset, start, backward } = plan
  const mayTie = keyCount < order.length
  const [all, upToKey] = [sortValuesJson(order.length), sortValuesJson(keyCount)]
  // The values after the key change with an update, and the row would then come twice. So a cursor holds them only
  // for a row that shares its key.
  const needed = mayTie ? `case when "#ties" > 1 then ${all} else ${upToKey} end` : all
  const lastRowKeys = rowSource.resource.key.length > 0 ? needed : undefined
  // The row before the first is not read. But if the request's cursor ended at the key, that row has another key.
  const firstKeys = start?.length === keyCount ? needed : all
  return pageSql(
    {
      from: mayTie ? withTieCounts(plan, from) : from,
      output,
      limitOffset,
      total,
      order: backward ? 'desc' : deferred || mayTie ? 'asc' : undefined,
      firstRowKeys: lastRowKeys && (start || limitOffset.offset) ? firstKeys : undefined,
      lastRowKeys,
    },
    model,
  )
}

export function keyNames(count: number): string[] {
  return Array.from({ length: count }, (_, index) => keyName(index))
}

function sortValuesJson(count: number): string {
  const texts = keyNames(count).map((name) => `${name}::text collate "C"`)
  return `to_json(array[${texts.join(', ')}])::text`
}

/** Gives each of a page's rows the number of them that sort alike up to the end of the key. */
function withTieCounts({ rowSource, keyCount }: QueryPlan, from: Sql): Sql {
  const ties = `count(*) over (partition by ${keyNames(keyCount).join(', ')})`
  return sql`(select *, ${ties} "#ties" from ${from}) ${aliasName(rowSource.alias)}`
}

/** A statement that only casts a cursor's values to their types, to tell whether they are the cause of an error. */
export function cursorValuesSql({ start = [] }: QueryPlan): Sql {
  return sql`select ${joined(start.map((value) => (value ? sql`${parameterSql(value)} is null` : 'null')))}`
}
