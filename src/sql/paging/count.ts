import type { Knex } from 'knex'
import type { RowSource } from '../../plan/ir/nodes.js'
import { always } from '../../plan/ir/predicates.js'
import { sql, type Sql } from '../fragment.js'
import { resourceSource, selectFrom } from '../from.js'
import { groupedCondition } from '../optimize/grouped-condition.js'
import { joinPaths } from '../optimize/joined-expressions.js'
import { byParentKeys, childJoin, findsKeys, keysSql } from '../optimize/matching-keys.js'
import { fittedRows } from '../shards.js'

/** An estimated total is exact up to here. */
export const maxCounted = 10_000

export function matchesSql({ resource, alias, where }: RowSource, columns = '1'): Knex.QueryBuilder {
  return selectFrom([joinPaths([resourceSource(resource, alias, where)], { reading: 'first' }).from], columns)
}

export function countSql(rowSource: RowSource, counting: 'exact' | 'estimate'): Sql {
  if (counting === 'exact') return exactCountSql(rowSource)
  return sql`(select count(*) from ${matchesSql(rowSource).limit(maxCounted + 1, { skipBinding: true })} c)`
}

/** A lone condition on children is counted from their foreign keys, and its negation as all rows less those. */
function exactCountSql(rowSource: RowSource): Sql {
  const { where } = rowSource
  if (rowSource.resource.distribution) return matchesSql(rowSource, 'count(*)')
  if (groupedCondition(rowSource)) return sql`(select count(*) from ${keysSql(rowSource)} k)`
  if (where.kind !== 'exists' || !childJoin(rowSource, where))
    return selectFrom([joinPaths([byParentKeys(rowSource)], { reading: 'all' }).from], 'count(*)')
  const parents = sql`(select count(*) from ${keysSql({ ...rowSource, where: { ...where, negated: false } })} k)`
  return where.negated
    ? sql`(${matchesSql({ ...rowSource, where: always }, 'count(*)')} - ${parents})`
    : parents
}

export function totalSql(rowSource: RowSource, counting: 'exact' | 'estimate'): Sql {
  if (rowSource.resource.distribution) return sql`select ${countSql(fittedRows(rowSource), counting)}`
  if (counting === 'exact' && findsKeys(rowSource)) return sql`select count(*) from ${keysSql(rowSource)} k`
  return sql`select ${countSql(rowSource, counting)}`
}

export function anyMatchSql(rowSource: RowSource): Sql {
  // Citus would gather every match before it looks for one.
  if (rowSource.resource.distribution)
    return sql`select exists ${matchesSql(fittedRows(rowSource)).limit(1, { skipBinding: true })}`
  return sql`select exists ${matchesSql(rowSource)}`
}
