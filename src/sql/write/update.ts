import type { Column } from '../../model/resource.js'
import type { Predicate } from '../../plan/nodes.js'
import type { Draft } from '../../plan/write/draft.js'
import { identifier, sql, type Sql, tableSql } from '../fragment.js'
import { predicateSql } from '../predicate.js'
import { changesSql, storedSql } from './compare.js'
import { pair, type Pairing } from './match.js'
import { storedColumnsSql, type Wanted } from './stored.js'

/** Gives each paired row what its draft holds for these columns. */
export function updateSql(
  pairing: Pairing,
  drafts: readonly Draft[],
  columns: readonly Column[],
  wanted: Wanted,
): Sql {
  return updateReturning(pairing, drafts, columns, (position) =>
    storedColumnsSql(pairing.scope, wanted, position),
  )
}

/** Returns the number of rows, and whether all of them pass the check afterwards. */
export function updateAllSql(
  pairing: Pairing,
  draft: Draft,
  columns: readonly Column[],
  check: Predicate,
): Sql {
  const update = updateReturning(
    pairing,
    [draft],
    columns,
    () => sql`(${predicateSql(check)}) is true as passes`,
  )
  return sql`with written as (${update}) select count(*), bool_and(passes) from written`
}

/** Returns a row if the draft would change the column in any paired row. */
export function anyChangeSql(pairing: Pairing, draft: Draft, column: Column): Sql {
  const { resource, alias } = pairing.scope
  const { input, conditions, inputTable } = pair(pairing)
  const changes = changesSql(alias, column, input.column([draft], column))
  return sql`select 1 from ${inputTable()}, ${tableSql(resource, alias)} where ${conditions} and ${changes} limit 1`
}

function updateReturning(
  pairing: Pairing,
  drafts: readonly Draft[],
  columns: readonly Column[],
  returning: (position: string) => Sql,
): Sql {
  const { resource, alias } = pairing.scope
  const { input, conditions, inputTable } = pair(pairing)
  const assignments = columns
    .map(
      (column) =>
        `${identifier(column.sqlName)} = ${input.column(drafts, column).over(storedSql(alias, column))}`,
    )
    .join(', ')
  const target = tableSql(resource, alias)
  return sql`update ${target} set ${assignments} from ${inputTable()} where ${conditions} returning ${returning(input.position)}`
}
