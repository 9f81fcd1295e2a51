import type { Resource } from '../../model/resource.js'
import type { Statement } from '../../model/statement.js'

/**
 * Takes an advisory lock for each table until the transaction ends, which serialises the writers of all
 * pgwhere processes. The locks block no reader and no other program. They are taken in sorted order, so they
 * cannot deadlock.
 */
export function advisoryLockStatement(resources: Iterable<Resource>, shared: boolean): Statement {
  const tables = [...resources].map(({ table }) => `pgwhere ${table.schema}.${table.name}`)
  const names = [...new Set(tables)].sort()
  const lock = `pg_advisory_xact_lock${shared ? '_shared' : ''}`
  return {
    // The lock queue groups waiting requests by statement name, so the name includes the tables.
    name: ` ${lock} ${names.join()}`,
    text: `select ${lock}(hashtextextended(name, 0)) from unnest($1::text[]) name`,
    values: [names],
  }
}
