import type { Model } from '../model/model.js'
import type { QueryPlan } from '../plan/query.js'
import { columnsRead } from '../plan/walk.js'
import { countSql } from './count.js'
import { aliasName, columnSql, joined, slotSql, sql, type Sql } from './fragment.js'
import { resourceSource, selectFrom } from './hops.js'
import { keyName } from './keyset.js'
import { findsKeys, keysSql, soughtSource } from './matching-keys.js'
import { orderBy, orderTerm } from './order.js'
import { numberedRows, pageSql } from './page.js'
import { operatorSql } from './predicate.js'
import { isKeyOrder, joinedKeys, keyedRows, ownColumn, sortedRows } from './sorted-rows.js'
import { topGroupsFirst } from './top-groups.js'

/** The most matches that are held to be both counted and sorted. A total of this size means that there may be more. */
export const mostHeldRows = 2048

/** From here on it pays to skip rows by their sort values alone, which an index may hold. */
const deepReach = 2048

/** Reads the page, and runs the filter a second time for the total unless the page shows it. */
export function pageAndCountSql(plan: QueryPlan, model: Model): Sql {
  const { selection, window, start, counting } = plan
  const late = readsRowsLate(plan)
  const sorted = late ? topGroupsFirst(plan, sortedRows(plan, [])) : sortedRows(plan, outputColumns(plan))
  const rows = numberedRows(sorted, window)
  const count = counting === 'none' ? 'null' : countSql(selection, counting)
  const pageHidesTotal = sql`n > ${slotSql(window.limit)}${window.offset ? ' or n = 0' : ''}`
  const total = start || counting === 'none' ? count : sql`case when ${pageHidesTotal} then ${count} end`
  return queryPage(
    plan,
    late ? lateRows(plan, rows) : sql`${rows} ${aliasName(selection.alias)}`,
    total,
    late,
    model,
  )
}

/** Runs the filter once and holds its matches. Right only if the total stays under `mostHeldRows`. */
export function heldMatchesSql(plan: QueryPlan, model: Model): Sql {
  const { selection, order, window } = plan
  const matches = keyedRows(soughtSource(selection), joinedKeys(order, selection), outputColumns(plan))
  const from = sql`${numberedRows(sortedHeldRows(plan), window)} ${aliasName(selection.alias)}`
  const page = queryPage(plan, from, '(select count(*) from m)', false, model)
  return sql`with m as materialized ${matches.limit(mostHeldRows, { skipBinding: true })} ${page}`
}

/** Whether `heldKeysSql` can answer: the keys are found without their rows, and give the order by themselves. */
export function holdsKeys({ selection, order }: QueryPlan): boolean {
  return isKeyOrder(order, selection.resource) && findsKeys(selection)
}

/** Holds the matching keys to count and sort them, and reads only the page's rows. Right for any total. */
export function heldKeysSql(plan: QueryPlan, model: Model): Sql {
  const names = keyNames(plan.order.length)
  const from = lateRows(plan, numberedRows(sortedHeldRows(plan), plan.window))
  const page = queryPage(plan, from, '(select count(*) from m)', true, model)
  return sql`with m (${names.join(', ')}) as materialized ${keysSql(plan.selection)} ${page}`
}

function sortedHeldRows({ order, window }: QueryPlan): Sql {
  return sql`(select * from m ${orderBy(order.map((key, index) => orderTerm(keyName(index), key)))} limit ${String(window.reach)})`
}

function queryPage(plan: QueryPlan, from: Sql, total: Sql, late: boolean, model: Model): Sql {
  const { selection, order, keyCount, output, window, start, backward } = plan
  const mayTie = keyCount < order.length
  const [all, upToKey] = [sortValuesJson(order.length), sortValuesJson(keyCount)]
  // An update changes what follows the key, and the row would then come again. So a cursor holds that only for a tie.
  const needed = mayTie ? `case when "#ties" > 1 then ${all} else ${upToKey} end` : all
  const lastRowKeys = selection.resource.key.length > 0 ? needed : undefined
  // The row before the first is not read, but a cursor that ends at the key shows that it is no tie.
  const firstKeys = start?.length === keyCount ? needed : all
  return pageSql(
    {
      from: mayTie ? withTieCounts(plan, from) : from,
      output,
      window,
      total,
      order: backward ? 'desc' : late || mayTie ? 'asc' : undefined,
      firstRowKeys: lastRowKeys && (start || window.offset) ? firstKeys : undefined,
      lastRowKeys,
    },
    model,
  )
}

function keyNames(count: number): string[] {
  return Array.from({ length: count }, (_, index) => keyName(index))
}

function sortValuesJson(count: number): string {
  const texts = keyNames(count).map((name) => `${name}::text collate "C"`)
  return `to_json(array[${texts.join(', ')}])::text`
}

/** Gives each of a page's rows the number of them that sort alike up to the end of the key. */
function withTieCounts({ selection, keyCount }: QueryPlan, from: Sql): Sql {
  const ties = `count(*) over (partition by ${keyNames(keyCount).join(', ')})`
  return sql`(select *, ${ties} "#ties" from ${from}) ${aliasName(selection.alias)}`
}

/** Has PostgreSQL read a cursor's values as their types, and nothing else. */
export function cursorValuesSql({ start = [] }: QueryPlan): Sql {
  return sql`select ${joined(start.map((value) => (value ? sql`${slotSql(value)} is null` : 'null')))}`
}

function outputColumns({ selection: { alias }, output }: QueryPlan): Sql[] {
  return columnsRead(output, alias).map((column) => columnSql(alias, column))
}

function readsRowsLate({ selection: { resource }, order, window }: QueryPlan): boolean {
  const indexedKey =
    resource.kind !== 'view' &&
    !resource.inheritance &&
    resource.indexes.some(({ unique, columns }) => unique && columns[0] === resource.key[0])
  const keyInOrder =
    resource.key.length > 0 &&
    resource.key.every(
      (column) =>
        !column.nullable && order.some((key) => key.value.kind === 'column' && key.value.column === column),
    )
  return indexedKey && keyInOrder && (window.reach >= deepReach || order[0]?.value.kind === 'aggregate')
}

/** Looks up the rest of each row by its key, once the page is chosen. */
function lateRows(plan: QueryPlan, keys: Sql): Sql {
  const { resource, alias } = plan.selection
  const sameKey = resource.key.map((column) => {
    const name = keyName(plan.order.findIndex((key) => ownColumn(key) === column))
    return sql`${columnSql(alias, column)} ${operatorSql('=', column.type)} k.${name}`
  })
  const row = selectFrom(
    [resourceSource(resource, alias)],
    joined([...outputColumns(plan), `1 "#"`]),
    sameKey,
  )
  return sql`${keys} k, lateral ${row.limit(1, { skipBinding: true })} ${aliasName(alias)}`
}
