import type { Statement } from '../model/statement.js'

/**
 * Gives a row if this transaction has written to a table whose trigger can catch a lock time-out and carry on as if
 * nothing had happened: its function, or one that it names, has a handler for `others` or for that error.
 */
export const catchingTriggers: Statement = {
  name: ' catching triggers',
  text: `select from pg_catalog.pg_locks held
    join pg_catalog.pg_trigger fired on fired.tgrelid = held.relation and not fired.tgisinternal
    join pg_catalog.pg_proc called on called.oid = fired.tgfoid
    where held.pid = pg_catalog.pg_backend_pid() and held.mode = 'RowExclusiveLock' and exists (
      select from pg_catalog.pg_proc catcher
      where (catcher.oid = called.oid or pg_catalog.strpos(pg_catalog.lower(called.prosrc), pg_catalog.lower(catcher.proname)) > 0)
        and catcher.prolang = (select oid from pg_catalog.pg_language where lanname = 'plpgsql')
        and catcher.prosrc ~* $1)
    limit 1`,
  values: [
    String.raw`\m(when|or)\s+(others|lock_not_available|object_not_in_prerequisite_state|sqlstate\s+'55)`,
  ],
}
