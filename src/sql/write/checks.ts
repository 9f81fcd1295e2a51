import type { Column, Link } from '../../model/resource.js'
import { type PgType, types } from '../../model/types.js'
import type { Planning, Scope } from '../../plan/planning.js'
import type { DeferredCheck, DeferredChecks } from '../../plan/write/cell.js'
import type { Cell, Identity, InputRow } from '../../plan/write/input-row.js'
import { reachesVisible } from '../../plan/write/links.js'
import type { MatchSpec } from '../../plan/write/match-spec.js'
import {
  aliasName,
  identifier,
  joined,
  parameterSql,
  qualified,
  sql,
  type Sql,
  tableSql,
} from '../fragment.js'
import { hopSources } from '../from.js'
import { predicateSql } from '../predicate/builder.js'
import { changesSql, comparableSql, onMatchedRows, storedSql } from './compare.js'
import { castSql, Input } from './input.js'
import { defaultSql } from './insert.js'
import { joinInput } from './match.js'
import { firstWithoutSql } from './shards.js'

// Queries that validate input rows before they are written. Each returns the positions of offending rows,
// counted from 1.

/** The first value that its type would not hold as it is. One that it cannot read at all fails the statement. */
export function inexactSql(
  planning: Planning,
  type: PgType,
  { modifier, nested }: DeferredChecks,
  values: readonly DeferredCheck[],
): Sql {
  const input = new Input(planning, values.length)
  const text = input.text(values.map((value) => value.text))
  const bindModifier =
    modifier === undefined ? undefined : () => parameterSql(planning.bind(types.integer, String(modifier)))
  const sent = { text, value: castSql(text, type), nested, bindModifier }
  const inexact = type.family.deferredCheck?.<Sql>(sql, sent) ?? 'false'
  return sql`select ${input.position} from ${input.table()} where ${inexact} limit 1`
}

/**
 * Finds duplicate identities, compared by the columns' own types and collations. Gives each duplicate's
 * position and that of its first occurrence.
 *
 *   select * from (select n, min(n) over (partition by k0) earliest from (<input>) sent) ranked
 *   where n <> earliest
 */
export function duplicatesSql(
  { planning, resource, alias }: Scope,
  on: readonly Column[],
  identities: readonly Identity[],
): Sql {
  const input = new Input(planning, identities.length)
  const stored = on.map(
    (column, index) => sql`${comparableSql(column.type, storedSql(alias, column))} k${String(index)}`,
  )
  const sent = on.map(({ type }, index) =>
    comparableSql(
      type,
      input.value(
        type,
        identities.map((identity) => identity[index] ?? null),
      ),
    ),
  )
  // The first branch of the union has no rows. It only gives the input the collations of the columns.
  const none = sql`select 0 n, ${joined(stored)} from ${tableSql(resource, alias)} where false`
  const rows = sql`${none} union all select ${input.position}, ${joined(sent)} from ${input.table()}`
  const earliest = `min(n) over (partition by ${on.map((_, index) => `k${index}`).join(', ')})`
  return sql`select * from (select n, ${earliest} earliest from (${rows}) sent) ranked where n <> earliest order by n`
}

/** The first pair of foreign keys that refer to different rows. Each is wrapped in an array, so that nulls compare too. */
export function unequalSql(
  planning: Planning,
  type: PgType,
  parent: PgType,
  pairs: readonly (readonly [Cell, Cell])[],
): Sql {
  const input = new Input(planning, pairs.length)
  const [one = '', other = ''] = ([0, 1] as const).map((side) =>
    comparableSql(
      type,
      input.value(
        type,
        pairs.map((cells) => cells[side]),
      ),
      parent,
    ),
  )
  // Unlike a column, a bound value has no collation of its own.
  const collate = parent.collationName ? ` collate ${qualified(parent.collationName)}` : ''
  return sql`select ${input.position} from ${input.table()} where array[${one}${collate}] <> array[${other}] limit 1`
}

/**
 * The first input row whose foreign key would refer to no row that the caller may see. It runs before the
 * write, as the new link might itself make that row pass its policy.
 *
 *   select min(i.n) from <input>, lateral (select i.c0::int owner_id) t1
 *   where num_nulls(t1.owner_id) = 0
 *     and not exists (select from people t2 where t2.id = t1.owner_id and <policy>)
 *
 * @param match The stored rows that are being updated; undefined for new rows.
 */
export function unreachableLinkSql(
  scope: Scope,
  link: Link,
  inputRows: readonly InputRow[],
  match?: MatchSpec,
): Sql {
  const { planning, resource, alias } = scope
  const join = match && joinInput(match)
  const input = join?.input ?? new Input(planning, inputRows.length)
  const sent = link.from.map((column) => ({ column, cells: input.column(inputRows, column) }))
  const values = sent.map(({ column, cells }) => {
    return `${cells.over(join ? storedSql(alias, column) : defaultSql(column))} ${identifier(column.sqlName)}`
  })
  const changes = joined(
    sent.map(({ column, cells }) => changesSql(alias, column, cells)),
    ' or ',
  )
  const next = planning.scope(resource)
  const from = link.from.map((column) => storedSql(next.alias, column)).join(', ')
  const reaches = reachesVisible(next, link)
  const rows = join ? sql`${join.inputTable()}, ${tableSql(resource, alias)}` : input.table()
  const conditions = join ? sql`${join.conditions} and ${onMatchedRows(match, sql`(${changes})`)}` : 'true'
  if (link.target.distribution && reaches.kind === 'exists') {
    const sent = sql`select ${input.position} "#n", ${values.join(', ')} from ${rows} where ${conditions}`
    const isSet = sql`select * from (${sent} offset 0) ${aliasName(next.alias)} where num_nulls(${from}) = 0`
    return firstWithoutSql(isSet, next.alias, hopSources(reaches.hops))
  }
  const unreachable = sql`num_nulls(${from}) = 0 and not ${predicateSql(reaches)}`
  const nextRow = `lateral (select ${values.join(', ')}) ${aliasName(next.alias)}`
  return sql`select min(${input.position}) from ${rows}, ${nextRow} where ${conditions} and ${unreachable}`
}
