// The part of the catalog's query that reads stored functions.

/** The functions in the schemas `$1`, if the parameter `enabled` is true. */
export function servedFunctions(enabled: string): string {
  return `select p.*, p.xmin as version, n.nspname from pg_proc p join pg_namespace n on n.oid = p.pronamespace
    where ${enabled}::bool and n.nspname = any($1::text[])`
}

export const isGranted = `has_schema_privilege(p.pronamespace, 'usage') and has_function_privilege(p.oid, 'execute')`

/** The types of the result and the parameters of the function `p`. */
export const slotTypes = 'p.prorettype || coalesce(p.proallargtypes, p.proargtypes::oid[])'

const slots = `
  select json_agg(json_build_object(
    'name', coalesce(p.proargnames[s.place - 1], ''), 'type', t.oid::int8, 'modifier', -1,
    'display', format_type(t.oid, null), 'collation', t.typcollation::int8,
    'mode', case when s.place = 1 then 'r' else coalesce(p.proargmodes[s.place - 1]::text, 'i') end) order by s.place)
  from unnest(${slotTypes}) with ordinality s (type, place) join pg_type t on t.oid = s.type`

/** Reads from the CTE `routines`. */
export const functions = `
  select p.oid::int8 as id, p.nspname as schema, p.proname as name,
    p.prokind = 'f' and p.provolatile <> 'v' as "isStable", ${isGranted} as "isGranted",
    exists (select from pg_depend where classid = 'pg_proc'::regclass and objid = p.oid and deptype = 'e') as "inExtension",
    p.proretset as "returnsSet", p.pronargdefaults as defaults, obj_description(p.oid, 'pg_proc') as comment,
    (${slots}) as slots
  from routines p order by array_position($1::text[], p.nspname::text), p.proname, p.oid`
