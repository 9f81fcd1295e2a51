import { PgwhereError } from '../../model/errors.js'
import type { Column } from '../../model/resource.js'
import type { Scope } from '../../plan/planning.js'
import { type InputRow, sentColumns } from '../../plan/write/input-row.js'
import { aliasName, identifier, joined, literal, qualified, sql, type Sql, typeName } from '../fragment.js'
import { verbatim } from '../verbatim.js'
import { Input, nullOf } from './input.js'
import { hasRowLocks } from './match.js'
import { type Returning, returningListSql } from './returning.js'
import { returningColumns } from './shards.js'

const maxGroups = 256

/** The value of a column that a new row omits. */
export function defaultSql({ type, defaultSql: expression }: Column): string {
  return expression === undefined ? nullOf(type) : `(${verbatim(expression)})::${typeName(type)}`
}

/**
 * Groups the rows that one `insert` can take together. Where only some rows omit a column, the statement
 * normally supplies its default expression. That cannot be done for an identity column, whose sequence the
 * role may have no right to, or for a view's column. So rows are grouped by which of those they omit.
 */
export function insertGroups<Item extends { inputRow: InputRow }>(
  { resource }: Scope,
  items: readonly Item[],
): Item[][] {
  const withoutDefaultSql = resource.columns.filter(
    ({ generated }) => generated !== undefined || !hasRowLocks(resource),
  )
  const groups = new Map<string, Item[]>()
  for (const item of items) {
    let shape = ''
    for (const column of withoutDefaultSql) shape += item.inputRow.cells.has(column) ? '1' : '0'
    if (!groups.get(shape)?.push(item)) groups.set(shape, [item])
  }
  if (groups.size <= maxGroups) return [...groups.values()]
  throw new PgwhereError(
    'limit_exceeded',
    `The new rows have more than ${maxGroups} different sets of fields.`,
    {
      hint: 'Send the same fields in each row, or fewer rows.',
    },
  )
}

/**
 * Inserts the rows and returns them, in the order of the groups. Several groups become the parts of one
 * `with`.
 *
 *   insert into people as t0 (name) select i.c0::text from <input> i order by i.n returning ...
 */
export function insertSql(scope: Scope, groups: readonly (readonly InputRow[])[], returning: Returning): Sql {
  if (scope.resource.distribution) return insertOnShardsSql(scope, groups, returning)
  const inserts = groups.map((inputRows) => groupSql(scope, inputRows, returning))
  if (inserts.length === 1 && inserts[0]) return inserts[0]
  const named = inserts.map((insert, index) => sql`g${String(index)} as (${insert})`)
  return sql`with ${joined(named)} ${inserts.map((_, index) => `select * from g${index}`).join(' union all ')}`
}

function groupSql(scope: Scope, inputRows: readonly InputRow[], returning: Returning): Sql {
  const input = new Input(scope.planning, inputRows.length)
  const columns = sentColumns(inputRows)
  const values = columns.map((column) => input.column(inputRows, column).over(defaultSql(column)))
  const names = columns.length > 0 ? `(${columns.map(({ sqlName }) => identifier(sqlName)).join(', ')})` : ''
  const rows = sql`select ${values.join(', ')} from ${input.table()} order by ${input.position}`
  const target = `${qualified(scope.resource.table)} as ${aliasName(scope.alias)}`
  return sql`insert into ${target} ${names} ${rows} returning ${returningListSql(scope, returning, 'null')}`
}

/**
 * Citus returns new rows shard by shard, and keeps only the order within each. So the nth row that comes back with some
 * value of the distribution column is the nth that was sent with it.
 *
 *   with sent0 as materialized (select i.n "#n", i.c0::int tenant, … from <input> i),
 *     written0 as (insert into people as t0 (tenant, …) select tenant, … from sent0 order by "#n" returning t0.…)
 *   select … from (written0, ranked) t0 join (sent0, ranked) s using (tenant, "#rank") order by s."#n"
 */
function insertOnShardsSql(
  scope: Scope,
  groups: readonly (readonly InputRow[])[],
  returning: Returning,
): Sql {
  const { resource, alias, planning } = scope
  const table = qualified(resource.table)
  const parts = groups.map((inputRows, index) => {
    const [sent, written] = [`sent${index}`, `written${index}`]
    const input = new Input(planning, inputRows.length)
    const shardColumn = inputRows.length > 1 ? resource.distribution?.column : undefined
    const columns = [...new Set([...sentColumns(inputRows), ...(shardColumn ? [shardColumn] : [])])]
    const names = columns.map(({ sqlName }) => identifier(sqlName))
    const values = columns.map((column, at) => {
      const omitted =
        column === shardColumn && column.generated
          ? `nextval(pg_get_serial_sequence(${literal(table)}, ${literal(column.sqlName)}))::${typeName(column.type)}`
          : defaultSql(column)
      return `${input.column(inputRows, column).over(omitted)} ${names[at]}`
    })
    const rows = sql`select ${[`${input.position} "#n"`, ...values].join(', ')} from ${input.table()}`
    const target = `${table} as ${aliasName(alias)} ${names.length > 0 ? `(${names.join(', ')})` : ''}`
    const overriding = shardColumn?.generated === 'always' ? 'overriding system value' : ''
    const insert = `insert into ${target} ${overriding} select ${names.join(', ')} from ${sent} order by "#n"`
    const shard = shardColumn && identifier(shardColumn.sqlName)
    const ranked = (name: string): string =>
      `(select *, row_number() over (partition by ${shard} order by "#at") "#rank" from (select *, row_number() over () "#at" from ${name}) r)`
    const from = shard
      ? `${ranked(written)} ${aliasName(alias)} join ${ranked(sent)} s using (${shard}, "#rank") order by s."#n"`
      : `${written} ${aliasName(alias)}`
    return {
      named: sql`${sent} as materialized (${rows}), ${written} as (${insert} ${returningColumns(scope)})`,
      select: sql`(select ${returningListSql(scope, returning, 'null')} from ${from})`,
    }
  })
  const selects = parts.map(({ select }) => select)
  return sql`with ${joined(parts.map(({ named }) => named))} ${joined(selects, ' union all ')}`
}
