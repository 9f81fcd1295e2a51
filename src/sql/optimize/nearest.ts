// A sort by distance, which a GiST index can read in order.
import type { QueryPlan } from '../../plan/query.js'
import { sql, type Sql } from '../fragment.js'
import { keyName } from '../paging/keyset.js'

/** Whether the sort starts with the distance, nearest first, between a column with such an index and a value. */
export function sortsByNearness({ rowSource: { resource }, order: [lead] }: QueryPlan): boolean {
  if (lead?.expression.kind !== 'operation' || lead.descending || lead.nullsFirst) return false
  const { operation, args } = lead.expression
  const [cell, value] = args
  return (
    operation.ordersIndex === true &&
    cell?.kind === 'column' &&
    value?.kind === 'parameter' &&
    resource.indexes.some(({ method, columns }) => method.endsWith('gist') && columns.includes(cell.column))
  )
}

/**
 * Before version 17, PostgreSQL reads the index in order only if the distance is the whole sort. So the nearest
 * rows are taken by it alone, with all that tie with the last, and only those are sorted by the further keys.
 */
export function nearestRows(rows: Sql, rowBound: number): Sql {
  return sql`(select * from ${rows} k order by ${keyName(0)} fetch first ${String(rowBound)} rows with ties) nearest`
}
