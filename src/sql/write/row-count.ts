import type { Resource } from '../../model/resource.js'
import type { Row } from '../../model/statement.js'
import { sql, type Sql } from '../fragment.js'

interface WriteCount {
  readonly count: number
  /** What the rows reported, with commas between, and mostly without repeats. */
  readonly reports: string
}

/**
 * Makes an update or a delete tell how many rows it wrote.
 * @param report A text to return of each written row, or null.
 */
export function countedSql({ rules }: Resource, write: Sql, report: Sql = 'null'): Sql {
  const rows = sql`${write} returning 1, (${report})::text as report`
  // PostgreSQL takes no write that a rule adds to within "with".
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
