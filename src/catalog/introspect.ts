// The query that reads tables, columns, types, keys and views from `pg_catalog`, as one JSON value.

import type { Session } from '../model/statement.js'
import { readCitus } from './citus.js'
import { indexKeyFields, trigramSchema } from './index-keys.js'
import { functions, servedFunctions, slotTypes } from './introspect-functions.js'
import type { RawCatalog } from './raw.js'

/** The relations in the schemas `$1` that the role may read. */
export const servedTables = `
  select c.*, n.nspname from pg_class c join pg_namespace n on n.oid = c.relnamespace
  where n.nspname = any($1::text[]) and c.relkind in ('r', 'v', 'm', 'f', 'p') and not c.relispartition
    and has_schema_privilege(n.oid, 'usage') and has_any_column_privilege(c.oid, 'select')`

const attributeFields = `a.attname as name, a.atttypid::int8 as type, a.atttypmod as modifier,
  format_type(a.atttypid, a.atttypmod) as display, a.attcollation::int8 as collation`

/** Wraps a query as a subquery that gives its rows as a JSON array. */
function list(select: string): string {
  return `(select json_agg(item) from (${select}) item)`
}

// From PostgreSQL 18, a `not null` that is `not valid` sets `attnotnull` and leaves the stored nulls.
const notNull = `a.attnotnull and (a.attrelid, a.attnum) not in (
  select conrelid, conkey[1] from pg_constraint where contype = 'n' and not convalidated)`

// The pattern finds a cast of the column in an index's expression tree.
const indexedAsJsonb = `a.atttypid = 'json'::regtype and exists (
  select from pg_index where indrelid = c.oid and indisvalid and indpred is null
    and indexprs::text ~ ('COERCEVIAIO :arg .VAR :varno 1 :varattno ' || a.attnum || ' [^}]*} :resulttype 3802 '))`

// `pg_get_expr` is given no table: that would cost time for each of its columns, and a default refers to none.
const columns = `
  select ${attributeFields}, a.attnum as number, ${notNull} as "notNull",
    case when a.attgenerated <> '' then 'stored' when a.attidentity = 'a' then 'always'
      when a.attidentity = 'd' then 'byDefault' end as generated, a.attgenerated = 'v' as virtual,
    case when a.attgenerated <> '' then null
      when a.atthasdef then (select pg_get_expr(adbin, 0) from pg_attrdef where adrelid = c.oid and adnum = a.attnum)
      else (select pg_get_expr(typdefaultbin, 0) from pg_type where oid = a.atttypid) end as "defaultSql",
    ${indexedAsJsonb} as "indexedAsJsonb",
    case when a.attgenerated <> '' and a.atttypid = 'tsvector'::regtype
      then (select adbin::text from pg_attrdef where adrelid = c.oid and adnum = a.attnum) end as generation,
    (select description from pg_description
      where objoid = c.oid and classoid = 'pg_class'::regclass and objsubid = a.attnum) as comment
  from pg_attribute a
  where a.attrelid = c.oid and a.attnum > 0 and not a.attisdropped and has_column_privilege(c.oid, a.attnum, 'select')
  order by a.attnum`

const indexes = `
  select x.relname as name, (select amname from pg_am where oid = x.relam) as method,
    (i.indkey::int2[])[0:i.indnkeyatts - 1] as columns,
    array(select (select opcname from pg_opclass where oid = class) from unnest(i.indclass::oid[]) class) as "operatorClasses",
    ${indexKeyFields},
    i.indoption[0] in (1, 2) as "nullsLeast", i.indisunique as unique, i.indpred is not null as partial
  from pg_index i join pg_class x on x.oid = i.indexrelid
  where i.indrelid = c.oid and i.indisvalid order by i.indisprimary desc, i.indnkeyatts, x.relname`

const hasDescendants = `(c.relhassubclass and c.relkind <> 'p')`

const columnGrants = `
  select r.rolname as role, array(select attnum from pg_attribute
    where attrelid = c.oid and attnum > 0 and has_column_privilege(r.oid, c.oid, attnum, 'select')) as columns
  from pg_roles r
  where ${hasDescendants} and has_any_column_privilege(r.oid, c.oid, 'select') and not has_table_privilege(r.oid, c.oid, 'select')`

const tables = `
  select c.oid::int8 as id, c.nspname as schema, c.relname as name, c.relkind as kind, c.relrowsecurity as "rowSecurity",
    c.relkind not in ('v', 'f') and has_table_privilege(c.oid, 'select') as "hasRowIds", c.reltuples as "estimatedRows",
    ${hasDescendants} as "hasDescendants", ${list(columnGrants)} as "columnGrants",
    exists (select from pg_trigger where tgrelid = c.oid and not tgisinternal) as triggers,
    array(select encode(tgargs, 'hex') from pg_trigger
      where tgrelid = c.oid and tgfoid = 'pg_catalog.tsvector_update_trigger'::regproc) as "textSearchTriggers",
    exists (select from pg_rewrite where ev_class = c.oid and ev_type <> '1') as rules,
    (select description from pg_description
      where objoid = c.oid and classoid = 'pg_class'::regclass and objsubid = 0) as comment,
    ${list(columns)} as columns, ${list(indexes)} as indexes
  from served c order by array_position($1::text[], c.nspname::text), c.relname`

const subtype = '(select rngsubtype from pg_range where t.oid in (rngtypid, rngmultitypid))'

const usedTypes = `
  select atttypid from pg_attribute where attrelid in (select oid from served) and attnum > 0
  union select to_regtype(name)::oid from unnest($2::text[]) name
  union select unnest(${slotTypes}) from routines p
  union select part from used join pg_type t on t.oid = used.id, unnest(
    array[t.typbasetype, t.typelem, ${subtype}] || array(select atttypid from pg_attribute where attrelid = t.typrelid and attnum > 0)) part`

const types = `
  select t.oid::int8 as id, n.nspname as schema, t.typname as name, t.typtype as form, t.typcategory as category,
    format_type(t.oid, null) as display, t.typbasetype::int8 as base, t.typtypmod as modifier, t.typnotnull as "notNull",
    t.typelem::int8 as element, ${subtype}::int8 as subtype, t.typdelim as delimiter,
    (select oid::int8 from pg_class where oid = t.typrelid and relkind <> 'c') as "rowOf",
    (select s.nspname from pg_opclass o join pg_am m on m.oid = o.opcmethod join pg_namespace s on s.oid = o.opcnamespace
      where m.amname = 'btree' and o.opcdefault and (o.opcintype = t.oid or o.opcintype in
        (select casttarget from pg_cast where castsource = t.oid and castmethod = 'b' and castcontext = 'i'))
        and exists (select from pg_amop p join pg_operator r on r.oid = p.amopopr where p.amopfamily = o.opcfamily and r.oprname = '<')
      order by o.opcintype = t.oid desc limit 1) as "orderSchema",
    (select json_agg(enumlabel order by enumsortorder) from pg_enum where enumtypid = t.oid) as labels,
    ${list(`select ${attributeFields} from pg_attribute a
      where a.attrelid = t.typrelid and a.attnum > 0 and not a.attisdropped order by a.attnum`)} as attributes
  from pg_type t join pg_namespace n on n.oid = t.typnamespace where t.oid in (select id from used)`

// The locale columns differ between major versions, so they are read by name from the row's JSON.
const collations = `
  select c.oid::int8 as id, n.nspname as schema, c.collname as name, c.collisdeterministic as deterministic,
    coalesce(j ->> 'colllocale', j ->> 'colliculocale', nullif(c.collctype, ''), d ->> 'datlocale', d ->> 'daticulocale', d ->> 'datctype') as locale
  from pg_collation c join pg_namespace n on n.oid = c.collnamespace, to_jsonb(c) j,
    (select to_jsonb(b) as d from pg_database b where datname = current_database()) b
  where c.oid in (select attcollation from pg_attribute)
    or (c.collname in ('default', 'pg_c_utf8', 'C.utf8', 'und-x-icu') and n.nspname = 'pg_catalog')`

// `conparentid = 0` skips the copies of a foreign key that each partition holds. A temporal key (`period`, from
// PostgreSQL 18) is left out, as its ranges need not be equal.
const foreignKeys = `
  select conrelid::int8 as table, conkey as columns, confrelid::int8 as target, confkey as "targetColumns",
    bool_or(convalidated and not condeferrable and not exists (
      select from pg_class where oid in (conrelid, confrelid) and relkind = 'r' and relhassubclass)) as enforced
  from pg_constraint k where contype = 'f' and conparentid = 0 and to_jsonb(k) ->> 'conperiod' is distinct from 'true'
  group by 1, 2, 3, 4 order by 1, 2, 3, 4`

// A whole-row reference records no dependency on the columns that it shows.
const dependencies = `
  select r.ev_class::int8 as reader, d.refobjid::int8 as source,
    case when strpos(r.ev_action::text, ':varattno 0 ') = 0 then d.columns end as columns
  from pg_rewrite r, lateral (
    select refobjid, array_agg(refobjsubid) as columns from pg_depend
    where classid = 'pg_rewrite'::regclass and objid = r.oid and refclassid = 'pg_class'::regclass and refobjid <> r.ev_class
    group by refobjid) d
  where r.ev_type = '1' and r.ev_class >= 16384`

const inheritance = 'select inhrelid::int8 as child, inhparent::int8 as parent from pg_inherits'

const partitions = `
  select c.oid::int8 as id, root::oid::int8 as root, c.relkind <> 'p' as "isLeaf",
    array(select (select r.attnum from pg_attribute r where r.attrelid = root and r.attname = a.attname)
      from pg_attribute a where a.attrelid = c.oid and a.attnum > 0 order by a.attnum) as "rootColumns"
  from pg_class c, pg_partition_root(c.oid) root
  where c.relispartition and c.relkind in ('r', 'p', 'f') and root in (
    select pg_partition_root(conrelid) from pg_constraint
    where contype = 'f' and conparentid = 0 and pg_partition_root(conrelid) <> conrelid)`

// A view's query is long, and so only those are read that a request can reach.
const reachedViews = `
  select oid from served where relkind in ('v', 'm')
  union select d.refobjid from reached join pg_rewrite r on r.ev_class = reached.id and r.ev_type = '1'
    join pg_depend d on d.classid = 'pg_rewrite'::regclass and d.objid = r.oid and d.refclassid = 'pg_class'::regclass`

const readableSchemas = `
  select nspname from pg_namespace n
  where nspname !~ '^pg_|^information_schema$' and has_schema_privilege(n.oid, 'usage') and n.oid in (
    select relnamespace from pg_class c where relkind in ('r', 'v', 'm', 'f', 'p') and not relispartition
      and has_any_column_privilege(c.oid, 'select'))
  order by 1`

const views = `
  select c.oid::int8 as id, c.relkind = 'm' as materialized, 
    case when c.oid in (select id from reached) then r.ev_action::text end as tree
  from pg_rewrite r join pg_class c on c.oid = r.ev_class where r.ev_type = '1' and c.oid >= 16384`

const rowSecurity = `
  select t.oid::int8 as id, row_security_active(t.oid) as active, array(
    select v.oid::int8 from pg_depend d join pg_rewrite r on r.oid = d.objid join pg_class v on v.oid = r.ev_class
      join pg_roles o on o.oid = v.relowner
    where d.classid = 'pg_rewrite'::regclass and d.refclassid = 'pg_class'::regclass and d.refobjid = t.oid and r.ev_type = '1'
      and not exists (select from pg_options_to_table(v.reloptions)
        where case when option_name = 'security_invoker' then option_value::bool end)
      and (o.rolsuper or o.rolbypassrls or pg_has_role(o.oid, t.relowner, 'usage') and not t.relforcerowsecurity)
    ) as "bypassingViews"
  from pg_class t where t.relrowsecurity`

const catalog = `
  with recursive served as (${servedTables}), routines as (${servedFunctions('$3')}), used (id) as (${usedTypes}),
    reached (id) as (${reachedViews})
  select json_build_object(
    'schemas', array(select nspname from pg_namespace), 'readableSchemas', array(${readableSchemas}),
    ${Object.entries({
      tables,
      functions,
      types,
      collations,
      foreignKeys,
      partitions,
      dependencies,
      inheritance,
      views,
      rowSecurity,
    })
      .map(([key, select]) => `'${key}', coalesce(${list(select)}, '[]')`)
      .join(', ')},
    'trigramSchema', ${trigramSchema},
    'textSearchConfigurations', (select json_object_agg(oid, oid::regconfig::text) from pg_ts_config),
    'asciiTextSearch', (select to_tsvector('simple', chr(capital)) <> to_tsvector('simple', chr(capital + 32))
      from (select case current_setting('server_encoding') when 'UTF8' then 201 else 65 end) letter (capital)),
    'namedTypes', (select coalesce(json_object_agg(name, to_regtype(name)::oid::int8), '{}') from unnest($2::text[]) name),
    'hasCitus', exists (select from pg_extension where extname = 'citus'),
    'unicode', current_setting('server_encoding') = 'UTF8')`

/** Reads the catalog in one statement, and so from one snapshot. Citus's own takes a second. */
export async function readCatalog(
  session: Session,
  schemas: readonly string[],
  typeNames: readonly string[],
  withFunctions: boolean,
): Promise<RawCatalog> {
  const [row] = await session.run({
    text: catalog,
    values: [schemas, typeNames, String(withFunctions)],
  })
  const { hasCitus, ...found } = JSON.parse(row?.[0] ?? '') as RawCatalog & { hasCitus: boolean }
  return hasCitus ? { ...found, citus: await readCitus(session) } : found
}
