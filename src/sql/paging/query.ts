import type { Model } from '../../model/model.js'
import { columnsRead } from '../../plan/ir/walk.js'
import type { QueryPlan } from '../../plan/query.js'
import { aliasName, columnSql, joined, parameterSql, sql, type Sql } from '../fragment.js'
import { resourceSource, selectFrom } from '../from.js'
import { findsKeys, keysSql, sargableSource } from '../optimize/matching-keys.js'
import { topGroupsFirst } from '../optimize/top-groups.js'
import { operatorSql } from '../predicate/conditions.js'
import { countSql } from './count.js'
import { keyName } from './keyset.js'
import { orderBy, orderTerm } from './order.js'
import { numberedRows, pageSql } from './page.js'
import { isKeyOrder, joinedKeys, keyedRows, ownColumn, sortedRows } from './sorted-rows.js'

/** The most matches that are held to be both counted and sorted. A total of this size means that there may be more. */
export const maxMaterializedRows = 2048

/** From here on it pays to skip rows by their sort values alone, which an index may hold. */
const deepRowBound = 2048

/** Reads the page, and runs the filter a second time for the total unless the page shows it. */
export function separateCountSql(plan: QueryPlan, model: Model): Sql {
  const { rowSource, limitOffset, start, counting } = plan
  const deferred = defersJoin(plan)
  const sorted = deferred ? topGroupsFirst(plan, sortedRows(plan, [])) : sortedRows(plan, outputColumns(plan))
  const rows = numberedRows(sorted, limitOffset)
  const count = counting === 'none' ? 'null' : countSql(rowSource, counting)
  const pageHidesTotal = sql`n > ${parameterSql(limitOffset.limit)}${limitOffset.offset ? ' or n = 0' : ''}`
  const total = start || counting === 'none' ? count : sql`case when ${pageHidesTotal} then ${count} end`
  return queryPage(
    plan,
    deferred ? deferredJoin(plan, rows) : sql`${rows} ${aliasName(rowSource.alias)}`,
    total,
    deferred,
    model,
  )
}

/** Runs the filter once and holds its matches. Right only if the total stays under `maxHeldRows`. */
export function materializedRowsSql(plan: QueryPlan, model: Model): Sql {
  const { rowSource, order, limitOffset } = plan
  const matches = keyedRows(sargableSource(rowSource), joinedKeys(order, rowSource), outputColumns(plan))
  const from = sql`${numberedRows(sortedMaterializedRows(plan), limitOffset)} ${aliasName(rowSource.alias)}`
  const page = queryPage(plan, from, '(select count(*) from m)', false, model)
  return sql`with m as materialized ${matches.limit(maxMaterializedRows, { skipBinding: true })} ${page}`
}

/** Whether `heldKeysSql` can answer: the keys are found without their rows, and give the order by themselves. */
export function canMaterializeKeys({ rowSource, order }: QueryPlan): boolean {
  return isKeyOrder(order, rowSource.resource) && findsKeys(rowSource)
}

/** Holds the matching keys to count and sort them, and reads only the page's rows. Right for any total. */
export function materializedKeysSql(plan: QueryPlan, model: Model): Sql {
  const names = keyNames(plan.order.length)
  const from = deferredJoin(plan, numberedRows(sortedMaterializedRows(plan), plan.limitOffset))
  const page = queryPage(plan, from, '(select count(*) from m)', true, model)
  return sql`with m (${names.join(', ')}) as materialized ${keysSql(plan.rowSource)} ${page}`
}

function sortedMaterializedRows({ order, limitOffset }: QueryPlan): Sql {
  return sql`(select * from m ${orderBy(order.map((key, index) => orderTerm(keyName(index), key)))} limit ${String(limitOffset.rowBound)})`
}

function queryPage(plan: QueryPlan, from: Sql, total: Sql, deferred: boolean, model: Model): Sql {
  const { rowSource, order, keyCount, output, limitOffset, start, backward } = plan
  const mayTie = keyCount < order.length
  const [all, upToKey] = [sortValuesJson(order.length), sortValuesJson(keyCount)]
  // An update changes what follows the key, and the row would then come again. So a cursor holds that only for a tie.
  const needed = mayTie ? `case when "#ties" > 1 then ${all} else ${upToKey} end` : all
  const lastRowKeys = rowSource.resource.key.length > 0 ? needed : undefined
  // The row before the first is not read, but a cursor that ends at the key shows that it is no tie.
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

function keyNames(count: number): string[] {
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

/** Has PostgreSQL read a cursor's values as their types, and nothing else. */
export function cursorValuesSql({ start = [] }: QueryPlan): Sql {
  return sql`select ${joined(start.map((value) => (value ? sql`${parameterSql(value)} is null` : 'null')))}`
}

function outputColumns({ rowSource: { alias }, output }: QueryPlan): Sql[] {
  return columnsRead(output, alias).map((column) => columnSql(alias, column))
}

function defersJoin({ rowSource: { resource }, order, limitOffset }: QueryPlan): boolean {
  const indexedKey =
    resource.kind !== 'view' &&
    !resource.inheritance &&
    resource.indexes.some(({ unique, columns }) => unique && columns[0] === resource.key[0])
  const keyInOrder =
    resource.key.length > 0 &&
    resource.key.every(
      (column) =>
        !column.nullable &&
        order.some((key) => key.expression.kind === 'column' && key.expression.column === column),
    )
  return (
    indexedKey &&
    keyInOrder &&
    (limitOffset.rowBound >= deepRowBound || order[0]?.expression.kind === 'aggregate')
  )
}

/** Looks up the rest of each row by its key, once the page is chosen. */
function deferredJoin(plan: QueryPlan, keys: Sql): Sql {
  const { resource, alias } = plan.rowSource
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
