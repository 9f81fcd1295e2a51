import type { Resource } from '../../model/resource.js'
import type { Row } from '../../model/statement.js'
import { sql, type Sql } from '../fragment.js'

interface Counted {
  readonly count: number
  readonly allPass: boolean
}

/** Makes an update or a delete tell how many rows it wrote, and whether they all pass a check. */
export function countedSql({ rules }: Resource, write: Sql, check: Sql = 'true'): Sql {
  const rows = sql`${write} returning 1, (${check}) is true as passes`
  // PostgreSQL takes no write that a rule adds to within "with".
  return rules ? rows : sql`with written as (${rows}) select count(*), bool_and(passes) from written`
}

export function readCounted(rows: readonly Row[]): Counted {
  return {
    count: rows.reduce((total, [count]) => total + Number(count), 0),
    allPass: rows.every(([, passes]) => passes !== 'f'),
  }
}
