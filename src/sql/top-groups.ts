import { isAlways } from '../plan/logic.js'
import type { QueryPlan } from '../plan/query.js'
import { childrenHoldKey, firstJoin } from '../plan/shortcuts.js'
import { isNullable } from '../plan/values.js'
import { aliasName, columnSql, joined, sql, type Sql } from './fragment.js'
import { resourceSource, selectFrom } from './hops.js'
import { joinedValue } from './joined-values.js'
import { afterSql, keyName } from './keyset.js'
import { orderTerm } from './order.js'
import { isKeyOrder } from './sorted-rows.js'

/**
 * The first rows of an unfiltered sort by an aggregate, from the child table's groups alone. Where those do not
 * fill the window, the rows without children matter too, and `allSorted` is run instead.
 */
export function topGroupsFirst({ selection, order, start, window }: QueryPlan, allSorted: Sql): Sql {
  const { resource, alias, where } = selection
  const [lead, ...rest] = order
  if (lead?.value.kind !== 'aggregate' || !isAlways(where)) return allSorted
  const join = firstJoin(lead.value.hops)
  const [groups] = joinedValue(lead.value, selection).joins
  const thenByKey = isKeyOrder(rest, resource)
  const childlessLast = isNullable(lead.value) ? !lead.nullsFirst : lead.descending
  if (!join || !groups || !thenByKey || !childlessLast || !childrenHoldKey(resource, join.link))
    return allSorted

  const name = aliasName(join.alias)
  const keys = order.map((key, at) => ({
    ...key,
    expression: at === 0 ? `${name}.figure` : `${name}.c${at - 1}`,
  }))
  const conditions = [
    `${name}.figure ${isNullable(lead.value) ? 'is not null' : `> '0'`}`,
    ...keys.slice(1).map(({ expression }) => `${expression} is not null`),
    ...(start ? [afterSql(keys, start)] : []),
  ]
  const top = selectFrom(
    [{ table: groups.table, conditions }],
    joined(keys.map(({ expression }, at) => `${expression} ${keyName(at)}`)),
  )
  for (const [at, key] of keys.entries()) top.orderByRaw(sql`${orderTerm(keyName(at), key)}`)
  const sameKey = resource.key.map((column, at) => sql`${columnSql(alias, column)} = g.${keyName(at + 1)}`)
  const parent = selectFrom([resourceSource(resource, alias)], '1', sameKey)
  const full = sql`(select count(*) from top g where exists ${parent}) = ${String(window.reach)}`
  return sql`(with top as materialized ${top.limit(window.reach, { skipBinding: true })}
    (select * from top where ${full} offset 0) union all (select * from ${allSorted} s where not ${full} offset 0))`
}
