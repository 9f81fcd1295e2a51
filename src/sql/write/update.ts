import type { Column } from '../../model/resource.js'
import type { Predicate } from '../../plan/ir/nodes.js'
import type { InputRow } from '../../plan/write/input-row.js'
import type { MatchSpec } from '../../plan/write/match-spec.js'
import { aliasName, identifier, joined, sql, type Sql, tableSql } from '../fragment.js'
import { predicateSql } from '../predicate/builder.js'
import { isOnOneShard } from '../shards.js'
import { changesSql, onMatchedRows, storedSql } from './compare.js'
import { withComputed } from './compute.js'
import { joinInput } from './match.js'
import { type Returning, returningListSql } from './returning.js'
import { countedSql } from './row-count.js'
import { inSubquery, returningColumns } from './shards.js'

/**
 * Updates these columns of each matched row from its input row.
 *
 *   update people t0 set name = i.c1::text from <input> i where t0.id = i.c0::int returning ...
 */
export function updateSql(
  match: MatchSpec,
  inputRows: readonly InputRow[],
  columns: readonly Column[],
  returning: Returning,
): Sql {
  const { update, position } = updateFromInput(match, inputRows, columns)
  const { scope } = match
  if (!scope.resource.distribution)
    return sql`${update} returning ${returningListSql(scope, returning, position)}`
  const list = returningListSql(scope, returning, '"#n"')
  return sql`with written as (${update} ${returningColumns(scope, `${position} "#n"`)}) select ${list} from written ${aliasName(scope.alias)}`
}

/**
 * Updates all matched rows from a single input row, and counts them.
 * @param kept For some of the columns, a predicate for the rows that keep their stored value.
 * @param report As for `countedSql`.
 */
export function updateAllSql(
  match: MatchSpec,
  inputRow: InputRow,
  columns: readonly Column[],
  kept: ReadonlyMap<Column, Predicate>,
  report: Sql,
): Sql {
  return countedSql(match.scope, updateFromInput(match, [inputRow], columns, kept).update, report)
}

/** Returns a row if the input row would change the column in any matched row. */
export function anyChangeSql(match: MatchSpec, inputRow: InputRow, column: Column): Sql {
  const { resource, alias } = match.scope
  const { input, conditions, inputTable } = joinInput(match)
  const changes = onMatchedRows(match, changesSql(alias, column, input.column([inputRow], column)))
  return sql`select 1 from ${inputTable()}, ${tableSql(resource, alias)} where ${conditions} and ${changes} limit 1`
}

function updateFromInput(
  match: MatchSpec,
  inputRows: readonly InputRow[],
  columns: readonly Column[],
  kept?: ReadonlyMap<Column, Predicate>,
): { update: Sql; position: string } {
  const { resource, alias } = match.scope
  const { input, rowSource, conditions, inputTable } = joinInput(match)
  const values = new Map<Column, Sql>()
  for (const column of columns) {
    const stored = storedSql(alias, column)
    const value = input.column(inputRows, column).over(stored)
    const keeps = kept?.get(column)
    values.set(column, keeps ? sql`case when ${predicateSql(keeps)} then ${stored} else ${value} end` : value)
  }
  const hidesValues = resource.distribution !== undefined && isOnOneShard(rowSource)
  const assigned = (column: Column, value: Sql): Sql => {
    // A change to it has been refused, and Citus takes no other way of saying that there is none.
    if (column === resource.distribution?.column && columns.includes(column)) return storedSql(alias, column)
    return hidesValues ? inSubquery(value) : value
  }
  const assignments = [...withComputed(match.scope, values, inputRows[0]?.computed, rowSource)].map(
    ([column, value]) => sql`${identifier(column.sqlName)} = ${assigned(column, value)}`,
  )
  const target = tableSql(resource, alias)
  const update = sql`update ${target} set ${joined(assignments)} from ${inputTable()} where ${conditions}`
  return { update, position: input.position }
}
