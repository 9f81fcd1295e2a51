import type { Statement } from '../model/statement.js'

/** The conditions that cover a lock time-out, which PostgreSQL now and then reports as a cancellation. */
const conditions = [
  'others',
  'lock_not_available|55P03',
  'object_not_in_prerequisite_state|55000',
  'query_canceled|57014',
  'operator_intervention|57000',
].join('|')

/**
 * Gives a row if any function in the database may catch a lock time-out and carry on as if nothing had happened:
 * one with a PL/pgSQL handler that covers the error, or one in a procedural language that is not examined here.
 * It does not ask which functions a statement calls, because dynamic SQL can call any of them.
 */
export const findExceptionHandler: Statement = {
  name: ' exception handler',
  // Built-in functions have OIDs below 16384, and no handlers.
  text: `select from pg_catalog.pg_proc p join pg_catalog.pg_language l on l.oid = p.prolang
    where p.oid >= 16384 and (l.lanispl and l.lanname <> 'plpgsql' or p.prosrc ~* $1) limit 1`,
  values: [String.raw`\mexception\M.*\mwhen\M.*\m(${conditions})\M`],
}
