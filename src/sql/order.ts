import type { SortKey } from '../plan/nodes.js'
import { isNullable } from '../plan/values.js'
import { joined, sql, type Sql } from './fragment.js'
import { valueSql } from './value.js'

/** Names the place of nulls only where it matters, as an index serves no other than its own. */
export function orderTerm(expression: Sql, { value, descending, nullsFirst }: SortKey): Sql {
  const nulls =
    nullsFirst === descending || !isNullable(value) ? '' : nullsFirst ? ' nulls first' : ' nulls last'
  return sql`${expression}${descending ? ' desc' : ''}${nulls}`
}

export function orderBy(terms: readonly Sql[]): Sql {
  return terms.length === 0 ? '' : sql`order by ${joined(terms)}`
}

export function orderSql(order: readonly SortKey[]): Sql {
  return orderBy(order.map((key) => orderTerm(valueSql(key.value), key)))
}
