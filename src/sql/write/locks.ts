import type { Resource } from '../../model/resource.js'
import type { Statement } from '../../model/statement.js'

/**
 * Waits for the tables' turn among all pgwhere processes, until the transaction ends. The locks are advisory,
 * so they hold up no reader and no other program, and are taken in one order, so they cannot deadlock.
 */
export function turnStatement(resources: Iterable<Resource>, shared: boolean): Statement {
  const names = [...resources].map(({ table }) => `pgwhere ${table.schema}.${table.name}`)
  return {
    text: `select pg_advisory_xact_lock${shared ? '_shared' : ''}(hashtextextended(name, 0)) from unnest($1::text[]) name`,
    values: [[...new Set(names)].sort()],
  }
}
