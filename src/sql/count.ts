import type { Knex } from 'knex'
import type { Selection } from '../plan/nodes.js'
import { sql, type Sql } from './fragment.js'
import { resourceSource, selectFrom } from './hops.js'

/** An estimated total is exact up to here. */
export const mostCounted = 10_000

export function matchesSql({ resource, alias, where }: Selection, columns = '1'): Knex.QueryBuilder {
  return selectFrom([resourceSource(resource, alias, where)], columns)
}

export function countSql(selection: Selection, counting: 'exact' | 'estimate'): Sql {
  if (counting === 'exact') return matchesSql(selection, 'count(*)')
  return sql`(select count(*) from ${matchesSql(selection).limit(mostCounted + 1, { skipBinding: true })} c)`
}

export function totalSql(selection: Selection, counting: 'exact' | 'estimate'): Sql {
  return sql`select ${countSql(selection, counting)}`
}

export function anyMatchSql(selection: Selection): Sql {
  return sql`select exists ${matchesSql(selection)}`
}
