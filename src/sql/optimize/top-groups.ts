import { isNullable } from '../../plan/ir/expressions.js'
import { isAlways } from '../../plan/ir/predicates.js'
import type { QueryPlan } from '../../plan/query.js'
import { aliasName, columnSql, joined, sql, type Sql } from '../fragment.js'
import { resourceSource, selectFrom } from '../from.js'
import { afterSql, keyName } from '../paging/keyset.js'
import { orderTerm } from '../paging/order.js'
import { isKeyOrder } from '../paging/sorted-rows.js'
import { childrenHoldKey, firstJoin } from './heuristics.js'
import { isGroupable } from './movable.js'
import { groupedScanSql } from './shared-scans.js'

/**
 * The first rows of an unfiltered sort by an aggregate, such as `-count(pets)`, from the child table's groups
 * alone. If those do not fill the page, the rows without children matter too, and `allSorted` runs instead.
 *
 *   with top as (select count(*), person_id from pets group by 2 order by 1 desc limit 64)
 *   (select * from top where top is full) union all (allSorted where top is not full)
 */
export function topGroupsFirst({ rowSource, order, start, limitOffset }: QueryPlan, allSorted: Sql): Sql {
  const { resource, alias, where } = rowSource
  const [lead, ...rest] = order
  if (lead?.expression.kind !== 'aggregate' || lead.expression.name === 'list' || !isAlways(where))
    return allSorted
  const join = firstJoin(lead.expression.hops)
  const groups = isGroupable(lead.expression)
  const thenByKey = isKeyOrder(rest, resource)
  const childlessLast = isNullable(lead.expression) ? !lead.nullsFirst : lead.descending
  if (!join || !groups || !thenByKey || !childlessLast || !childrenHoldKey(resource, join.link))
    return allSorted

  const name = aliasName(join.alias)
  const keys = order.map((key, at) => ({
    ...key,
    fragment: `${name}.c${at}`,
  }))
  const conditions = [
    `${name}.c0 ${isNullable(lead.expression) ? 'is not null' : `> '0'`}`,
    ...join.link.to.flatMap(({ nullable }, at) => (nullable ? `${name}.c${at + 1} is not null` : [])),
    ...(start ? [afterSql(keys, start)] : []),
  ]
  const top = selectFrom(
    [{ table: sql`${groupedScanSql([lead.expression])} ${name}`, conditions }],
    joined(keys.map(({ fragment }, at) => `${fragment} ${keyName(at)}`)),
  )
  for (const [at, key] of keys.entries()) top.orderByRaw(sql`${orderTerm(keyName(at), key)}`)
  const sameKey = resource.key.map((column, at) => sql`${columnSql(alias, column)} = g.${keyName(at + 1)}`)
  const parent = selectFrom([resourceSource(resource, alias)], '1', sameKey)
  const full = sql`(select count(*) from top g where exists ${parent}) = ${String(limitOffset.rowBound)}`
  return sql`(with top as materialized ${top.limit(limitOffset.rowBound, { skipBinding: true })}
    (select * from top where ${full} offset 0) union all (select * from ${allSorted} s where not ${full} offset 0))`
}
