import type { Session } from '../model/statement.js'
import { isGranted, servedFunctions } from './introspect-functions.js'
import { servedTables } from './introspect.js'

// DDL and grants write new catalog rows, and so new `xmin`s; vacuum and analyze update theirs in place.
// Any foreign key counts, as it may be a partition's, or that of a table behind a served view.
// An internal trigger that serves no constraint is how Citus marks a table that it has distributed.
const fingerprint = `
  with served as (select oid from (${servedTables}) c),
    routines as (${servedFunctions('$2')}),
    shaped as (select oid from served union all select oid from pg_class where relkind = 'c')
  select count(*) || ':' || coalesce(sum(hashtextextended(fact, 0)), 0) from (
    select concat(oid, ' ', xmin) from pg_class where oid in (select oid from served)
    union all select concat(attrelid, ' ', attnum, ' ', xmin) from pg_attribute
      where attrelid in (select oid from shaped) and attnum > 0
    union all select concat(oid, ' ', xmin) from pg_constraint where conrelid in (select oid from served)
      or contype = 'f' and conrelid not in (select oid from pg_class where relpersistence = 't')
    union all select concat(indexrelid, ' ', indisvalid) from pg_index where indrelid in (select oid from served)
    union all select concat(objoid, ' ', objsubid, ' ', xmin) from pg_description where objoid in (select oid from served)
    union all select concat(oid, ' ', xmin) from pg_attrdef where adrelid in (select oid from served)
    union all select oid::text from pg_trigger where tgrelid in (select oid from served)
      and (not tgisinternal or tgconstraint = 0)
    union all select concat(oid, ' ', xmin) from pg_rewrite
      where oid >= 16384 and ev_class not in (select oid from pg_class where relpersistence = 't')
    union all select concat(oid, ' ', xmin) from pg_type where typtype in ('d', 'e')
    union all select concat(oid, ' ', xmin) from pg_enum
    union all select concat(inhrelid, ' ', inhparent) from pg_inherits
    union all select concat(oid, ' ', version, ' ', ${isGranted}, ' ', obj_description(oid, 'pg_proc')) from routines p
  ) facts (fact)`

/**
 * A hash that changes when the served tables and functions, or the role's privileges on them, change. It is far cheaper to poll than
 * the whole catalog.
 */
export async function catalogFingerprint(
  session: Session,
  schemas: readonly string[],
  withFunctions: boolean,
): Promise<string> {
  const [row] = await session.run({ text: fingerprint, values: [schemas, String(withFunctions)] })
  return row?.[0] ?? ''
}
