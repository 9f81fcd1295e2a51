import type { Column } from '../../model/resource.js'
import type { Predicate } from '../../plan/ir/nodes.js'
import type { Draft } from '../../plan/write/draft.js'
import { identifier, joined, sql, type Sql, tableSql } from '../fragment.js'
import { predicateSql } from '../predicate/builder.js'
import { changesSql, onChosenRows, storedSql } from './compare.js'
import { countedSql } from './counted.js'
import { pair, type Pairing } from './match.js'
import { storedColumnsSql, type Wanted } from './stored.js'

/** Gives each paired row what its draft holds for these columns. */
export function updateSql(
  pairing: Pairing,
  drafts: readonly Draft[],
  columns: readonly Column[],
  wanted: Wanted,
): Sql {
  const { update, position } = assigning(pairing, drafts, columns)
  return sql`${update} returning ${storedColumnsSql(pairing.scope, wanted, position)}`
}

/**
 * Gives all paired rows one draft's values, and counts them.
 * @param kept For some of the columns, the rows that keep their value.
 * @param report As for `countedSql`.
 */
export function updateAllSql(
  pairing: Pairing,
  draft: Draft,
  columns: readonly Column[],
  kept: ReadonlyMap<Column, Predicate>,
  report: Sql,
): Sql {
  return countedSql(pairing.scope.resource, assigning(pairing, [draft], columns, kept).update, report)
}

/** Returns a row if the draft would change the column in any paired row. */
export function anyChangeSql(pairing: Pairing, draft: Draft, column: Column): Sql {
  const { resource, alias } = pairing.scope
  const { input, conditions, inputTable } = pair(pairing)
  const changes = onChosenRows(pairing, changesSql(alias, column, input.column([draft], column)))
  return sql`select 1 from ${inputTable()}, ${tableSql(resource, alias)} where ${conditions} and ${changes} limit 1`
}

function assigning(
  pairing: Pairing,
  drafts: readonly Draft[],
  columns: readonly Column[],
  kept?: ReadonlyMap<Column, Predicate>,
): { update: Sql; position: string } {
  const { resource, alias } = pairing.scope
  const { input, conditions, inputTable } = pair(pairing)
  const assignments = columns.map((column) => {
    const stored = storedSql(alias, column)
    const value = input.column(drafts, column).over(stored)
    const keeps = kept?.get(column)
    return sql`${identifier(column.sqlName)} = ${keeps ? sql`case when ${predicateSql(keeps)} then ${stored} else ${value} end` : value}`
  })
  const target = tableSql(resource, alias)
  const update = sql`update ${target} set ${joined(assignments)} from ${inputTable()} where ${conditions}`
  return { update, position: input.position }
}
