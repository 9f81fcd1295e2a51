// Finds the table and columns of a violated constraint, so that the error can name the fields at fault.

import type { Session } from '../model/statement.js'
import type { QualifiedName } from '../model/types.js'

/** The table and columns that a violated constraint or unique index covers. */
interface ConstraintFacts {
  /** For a partition, its topmost parent. */
  readonly table: QualifiedName
  readonly columns: readonly string[]
  /** The referenced columns, if it is a foreign key. */
  readonly targetColumns: readonly string[]
}

/** SQL for the names of some columns, given SQL for their table's OID and their numbers. */
function names(table: string, numbers: string): string {
  return `array(select attname from pg_attribute where attrelid = ${table} and attnum = any(${numbers}) order by attnum)`
}

// An index on expressions lists its columns only as dependencies.
const indexColumns = `(
  select case when 0 = any(i.indkey)
    then array(select refobjsubid::int2 from pg_depend where classid = 'pg_class'::regclass and objid = x.oid)
      || i.indkey::int2[]
    else (i.indkey::int2[])[0:i.indnkeyatts - 1] end
  from pg_index i join pg_class x on x.oid = i.indexrelid where i.indrelid = c.oid and x.relname = $3)::int2[]`

const facts = `
  select json_build_object(
    'table', json_build_object('schema', rn.nspname, 'name', r.relname),
    'columns', ${names('c.oid', `coalesce(k.conkey, ${indexColumns})`)},
    'targetColumns', ${names('k.confrelid', 'k.confkey')})
  from pg_class c join pg_namespace n on n.oid = c.relnamespace
    join pg_class r on r.oid = coalesce(pg_partition_root(c.oid), c.oid) join pg_namespace rn on rn.oid = r.relnamespace
    left join pg_constraint k on k.conrelid = c.oid and k.conname = $3
  where n.nspname = $1 and c.relname = $2`

/** Queried after a violation, and not with the catalog, because each partition names its constraints differently. */
export async function readConstraint(
  session: Session,
  table: QualifiedName,
  name: string | undefined,
): Promise<ConstraintFacts | undefined> {
  const [row] = await session.run({ text: facts, values: [table.schema, table.name, name ?? null] })
  return row?.[0] ? (JSON.parse(row[0]) as ConstraintFacts) : undefined
}
