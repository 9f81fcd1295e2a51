import { PgwhereError } from '../../model/errors.js'
import type { Column } from '../../model/resource.js'
import type { Scope } from '../../plan/planning.js'
import { type InputRow, sentColumns } from '../../plan/write/input-row.js'
import { aliasName, identifier, joined, qualified, sql, type Sql, typeName } from '../fragment.js'
import { verbatim } from '../verbatim.js'
import { Input, nullOf } from './input.js'
import { hasRowLocks } from './match.js'
import { type Returning, returningListSql } from './returning.js'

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
