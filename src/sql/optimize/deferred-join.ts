// The deferred join: a page is chosen by its sort values alone, which an index may hold, and only then are its rows read.
import type { QueryPlan } from '../../plan/query.js'
import { aliasName, columnSql, joined, type Sql, sql } from '../fragment.js'
import { resourceSource, selectFrom } from '../from.js'
import { keyName } from '../paging/keyset.js'
import { outputColumns, ownColumn } from '../paging/sorted-rows.js'
import { operatorSql } from '../predicate/conditions.js'

/** From here on it pays to skip rows by their sort values alone. */
const deepRowBound = 2048

/** Whether a deferred join is possible, and worth it: the offset is deep, or the sort is by an aggregate. */
export function defersJoin({ rowSource: { resource }, order, limitOffset }: QueryPlan): boolean {
  const indexedKey =
    resource.kind !== 'view' &&
    !resource.inheritance &&
    !resource.distribution &&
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

/**
 * Looks up the rest of each row by its key.
 *
 *   (keys) k, lateral (select t0.name from people t0 where t0.id = k."#1" limit 1) t0
 */
export function deferredJoin(plan: QueryPlan, keys: Sql): Sql {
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
