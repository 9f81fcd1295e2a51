import type { Row } from '../../model/statement.js'
import type { Scope } from '../../plan/planning.js'
import { aliasName, sql, type Sql } from '../fragment.js'
import { returningColumns } from './shards.js'

interface WriteCount {
  readonly count: number
  /** The non-null reports of the rows, joined by commas. Equal ones are merged, unless the table has rules. */
  readonly reports: string
}

/**
 * Wraps an update or a delete, so that it returns the number of rows that it wrote.
 *
 *   with written as (delete ... returning 1, <report> as report)
 *   select sum(n), string_agg(report, ',') from (select count(*) n, report from written group by report) g
 *
 * @param report An expression to collect from each written row, such as whether it violates the policy.
 */
export function countedSql(scope: Scope, write: Sql, report: Sql = 'null'): Sql {
  const { rules, distribution } = scope.resource
  const reportsLater = distribution !== undefined && report !== 'null'
  const column = sql`(${report})::text as report`
  const rows = sql`${write} ${reportsLater ? returningColumns(scope) : sql`returning 1, ${column}`}`
  // PostgreSQL refuses a write inside "with" if a rule adds statements to it.
  if (rules) return rows
  const reports = reportsLater ? sql`(select ${column} from written ${aliasName(scope.alias)}) r` : 'written'
  const grouped = sql`select count(*) n, report from ${reports} group by report`
  // Citus fails on a write inside "with" whose conditions leave no shard, unless a local table has it planned by itself.
  const apart = distribution?.sharded ? `, pg_catalog.pg_am where amname = 'heap'` : ''
  return sql`with written as (${rows}) select coalesce(sum(n), 0), string_agg(report, ',') from (${grouped}) g${apart}`
}

export function decodeWriteCount(rows: readonly Row[]): WriteCount {
  return {
    count: rows.reduce((total, [count]) => total + Number(count), 0),
    reports: rows.flatMap(([, report]) => report ?? []).join(','),
  }
}
