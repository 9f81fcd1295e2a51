import type { Column } from '../model/resource.js'
import type { Alias, Join } from '../plan/ir/nodes.js'
import { columnSql, identifier, joined, type Sql, sql, tableSql } from './fragment.js'
import { linkSql, selectFrom } from './from.js'

/**
 * The rows that a relation of a table to itself reaches at any depth, each with its distance as "#depth".
 *
 *   (with recursive "#walk" as (
 *      select t1.*, 1 "#depth" from people t1 where t1.id = t0.manager_id and policy
 *      union all
 *      select t1.*, "#depth" + 1 from "#walk", people t1 where t1.id = "#walk".manager_id and policy
 *    ) cycle id set "#cycle" using "#path" select * from "#walk" where not "#cycle")
 *
 * Each step applies the policy, so a withheld row ends the walk. So does the row where it began.
 */
export function treeWalkSql({ link, from, alias, policy }: Join): Sql {
  const { target } = link
  const own = (column: Column): Sql => columnSql(alias, column)
  const key = link.holder === 'source' ? link.to : link.from
  const keyOf = (row: Alias): Sql => sql`row(${joined(key.map((column) => columnSql(row, column)))})::text`
  // Citus cannot pass a `cycle` clause on to a worker, so there each row carries the keys on its way itself.
  const carriesPath = target.distribution !== undefined
  const step = (depth: string, tables: Sql, near: (column: Column) => Sql, path: string): Sql => {
    const ownKey = sql`(${keyOf(alias)} collate "C")`
    const conditions = [
      ...linkSql(link, near, own),
      sql`${keyOf(alias)} <> ${keyOf(from)} collate "C"`,
      policy,
      ...(carriesPath ? [sql`${ownKey} <> all(${path})`] : []),
    ]
    return selectFrom(
      [{ table: sql`${tables}`, conditions }],
      joined([
        ...target.allColumns.map(own),
        `${depth} "#depth"`,
        ...(carriesPath ? [sql`${path} || ${ownKey} "#path"`] : []),
      ]),
    )
  }
  const table = tableSql(target, alias)
  const first = step('1', table, (column) => columnSql(from, column), `'{}'::text[]`)
  const next = step(
    '"#walk"."#depth" + 1',
    sql`"#walk", ${table}`,
    ({ sqlName }) => `"#walk".${identifier(sqlName)}`,
    '"#walk"."#path"',
  )
  if (carriesPath) return sql`(with recursive "#walk" as (${first} union all ${next}) select * from "#walk")`
  const names = key.map(({ sqlName }) => identifier(sqlName)).join(', ')
  return sql`(with recursive "#walk" as (${first} union all ${next}) cycle ${names} set "#cycle" using "#path"
    select * from "#walk" where not "#cycle")`
}
