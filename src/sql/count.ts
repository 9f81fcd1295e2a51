import type { Knex } from 'knex'
import { always } from '../plan/logic.js'
import type { Selection } from '../plan/nodes.js'
import { sql, type Sql } from './fragment.js'
import { resourceSource, selectFrom } from './hops.js'
import { byParentKeys, childJoin, findsKeys, keysSql } from './matching-keys.js'

/** An estimated total is exact up to here. */
export const mostCounted = 10_000

export function matchesSql({ resource, alias, where }: Selection, columns = '1'): Knex.QueryBuilder {
  return selectFrom([resourceSource(resource, alias, where)], columns)
}

export function countSql(selection: Selection, counting: 'exact' | 'estimate'): Sql {
  if (counting === 'exact') return exactCountSql(selection)
  return sql`(select count(*) from ${matchesSql(selection).limit(mostCounted + 1, { skipBinding: true })} c)`
}

/** A lone condition on a relation is counted without a join, where the other table allows. */
function exactCountSql(selection: Selection): Sql {
  const { where } = selection
  if (where.kind !== 'exists' || !childJoin(selection, where))
    return selectFrom([byParentKeys(selection)], 'count(*)')
  const parents = sql`(select count(*) from ${keysSql({ ...selection, where: { ...where, negated: false } })} k)`
  return where.negated
    ? sql`(${matchesSql({ ...selection, where: always }, 'count(*)')} - ${parents})`
    : parents
}

export function totalSql(selection: Selection, counting: 'exact' | 'estimate'): Sql {
  if (counting === 'exact' && findsKeys(selection)) return sql`select count(*) from ${keysSql(selection)} k`
  return sql`select ${countSql(selection, counting)}`
}

export function anyMatchSql(selection: Selection): Sql {
  return sql`select exists ${matchesSql(selection)}`
}
