/**
 * Runs a costly filter once for both the page and the total, by keeping its matches in a materialized CTE.
 *
 *   with m as materialized (select … where filter) select (page of m), (select count(*) from m)
 */
import type { Model } from '../../model/model.js'
import type { QueryPlan } from '../../plan/query.js'
import { aliasName, type Sql, sql } from '../fragment.js'
import { keyName } from '../paging/keyset.js'
import { orderBy, orderTerm } from '../paging/order.js'
import { numberedRows } from '../paging/page.js'
import { keyNames, queryPage } from '../paging/query.js'
import { isKeyOrder, keyedRows, outputColumns, sortableRows } from '../paging/sorted-rows.js'
import { deferredJoin } from './deferred-join.js'
import { findsKeys, keysSql, sargableSource } from './matching-keys.js'

/** The most rows that `materializedRowsSql` keeps. A total of this size means that there may be more. */
export const maxMaterializedRows = 2048

/** Keeps the matching rows. The answer is right only if the total stays under `maxMaterializedRows`. */
export function materializedRowsSql(plan: QueryPlan, model: Model): Sql {
  const { rowSource, order, limitOffset } = plan
  const matches = keyedRows(sortableRows(sargableSource(rowSource), order, 'all'), outputColumns(plan))
  const from = sql`${numberedRows(sortedMaterializedRows(plan), limitOffset)} ${aliasName(rowSource.alias)}`
  const page = queryPage(plan, from, '(select count(*) from m)', false, model)
  return sql`with m as materialized ${matches.limit(maxMaterializedRows, { skipBinding: true })} ${page}`
}

/** Whether `materializedKeysSql` can answer: the keys are found without their rows, and give the order by themselves. */
export function canMaterializeKeys({ rowSource, order }: QueryPlan): boolean {
  return isKeyOrder(order, rowSource.resource) && findsKeys(rowSource)
}

/** Keeps the matching keys to count and sort them, and reads only the page's rows. Right for any total. */
export function materializedKeysSql(plan: QueryPlan, model: Model): Sql {
  const names = keyNames(plan.order.length)
  const from = deferredJoin(plan, numberedRows(sortedMaterializedRows(plan), plan.limitOffset))
  const page = queryPage(plan, from, '(select count(*) from m)', true, model)
  return sql`with m (${names.join(', ')}) as materialized ${keysSql(plan.rowSource)} ${page}`
}

function sortedMaterializedRows({ order, limitOffset }: QueryPlan): Sql {
  return sql`(select * from m ${orderBy(order.map((key, index) => orderTerm(keyName(index), key)))} limit ${String(limitOffset.rowBound)})`
}
