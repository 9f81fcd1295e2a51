import type { Resource } from '../../model/resource.js'
import type { Statement } from '../../model/statement.js'

/**
 * Waits for the tables' turn among all pgwhere processes, until the transaction ends. The locks are advisory,
 * so they hold up no reader and no other program, and are taken in one order, so they cannot deadlock.
 */
export function advisoryLockStatement(resources: Iterable<Resource>, shared: boolean): Statement {
  const tables = [...resources].map(({ table }) => `pgwhere ${table.schema}.${table.name}`)
  const names = [...new Set(tables)].sort()
  const lock = `pg_advisory_xact_lock${shared ? '_shared' : ''}`
  return {
    // Requests that wait for a lock are grouped by this, so it tells the tables apart.
    name: ` ${lock} ${names.join()}`,
    text: `select ${lock}(hashtextextended(name, 0)) from unnest($1::text[]) name`,
    values: [names],
  }
}
