import type { Resource } from '../../model/resource.js'
import type { Row } from '../../model/statement.js'
import { sql, type Sql } from '../fragment.js'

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
export function countedSql({ rules }: Resource, write: Sql, report: Sql = 'null'): Sql {
  const rows = sql`${write} returning 1, (${report})::text as report`
  // PostgreSQL refuses a write inside "with" if a rule adds statements to it.
  if (rules) return rows
  const grouped = 'select count(*) n, report from written group by report'
  return sql`with written as (${rows}) select coalesce(sum(n), 0), string_agg(report, ',') from (${grouped}) g`
}

export function decodeWriteCount(rows: readonly Row[]): WriteCount {
  return {
    count: rows.reduce((total, [count]) => total + Number(count), 0),
    reports: rows.flatMap(([, report]) => report ?? []).join(','),
  }
}
