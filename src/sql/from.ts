// Builds `from` lists: a resource's table, and the joins and lateral subqueries that follow a path.
import type { Knex } from 'knex'
import type { Column, Link, Resource } from '../model/resource.js'
import type { Aggregate, Alias, Hop, Join, Predicate } from '../plan/ir/nodes.js'
import { always, isAlways } from '../plan/ir/predicates.js'
import { depthColumn } from '../plan/resolve/trees.js'
import { expressionSql, orderSql } from './expression/expression.js'
import { asParentKeySql } from './foreign-key.js'
import {
  aliasName,
  columnSql,
  joined,
  knex,
  parameterSql,
  qualified,
  sql,
  type Sql,
  tableSql,
} from './fragment.js'
import { functionSql, isRealRow } from './function-source.js'
import { addClauses, type Clause } from './predicate/builder.js'
import { operatorSql } from './predicate/conditions.js'
import { treeWalkSql } from './tree-walk.js'

/** An item of a `from` list, with the conditions that tie it to the rows before it. */
export interface Source {
  readonly table: Knex.Raw
  readonly conditions: readonly Clause[]
  /** Set if it gives the rows of a resource, from which paths may be joined. */
  readonly rows?: { readonly resource: Resource; readonly alias: Alias }
}

export function resourceSource(resource: Resource, alias: Alias, where: Predicate = always): Source {
  const table = resource.function
    ? functionSql(resource, resource.function, alias)
    : tableSql(resource, alias)
  return { table, conditions: [where], rows: { resource, alias } }
}

export function joinSource(join: Join): Source {
  const source = linkedRows(join)
  return join.inGroup ? { ...source, conditions: [...source.conditions, join.inGroup] } : source
}

function linkedRows(join: Join): Source {
  const { link, from, alias, policy, call } = join
  if (call && link.function) {
    const table = sql`${qualified(link.function)}(${expressionSql(call.row)}) f`
    // The guard reads only earlier rows, so within a fence PostgreSQL tests it once, before the call.
    const rows = selectFrom([{ table, conditions: [call.guard] }], '*', link.many ? [] : [isRealRow])
    return { ...lateral(isAlways(call.guard) ? rows : fenced(rows), alias), conditions: [policy] }
  }
  if (link.recursive) return lateral(treeWalkSql(join), alias)
  const equalities = linkSql(
    link,
    (column) => columnSql(from, column),
    (column) => columnSql(alias, column),
  )
  const rows = { resource: link.target, alias }
  return { table: tableSql(link.target, alias), conditions: [...equalities, policy], rows }
}

/** The equalities of a link, given the SQL of each column on its two sides. */
export function linkSql(
  link: Link,
  nearSide: (column: Column) => Sql,
  farSide: (column: Column, index: number) => Sql,
): Sql[] {
  return link.to.flatMap((to, index) => {
    const near = link.from[index]
    if (!near) return []
    const [far, own] = [farSide(to, index), nearSide(near)]
    return link.holder === 'source'
      ? sql`${far} ${operatorSql('=', to.type)} ${asParentKeySql(own, near.type, to.type)}`
      : sql`${asParentKeySql(far, to.type, near.type)} ${operatorSql('=', near.type)} ${own}`
  })
}

/**
 * The `from` items of a path. A relation is a plain join, and the other steps are lateral subqueries.
 *
 *   tags    ->  lateral (select unnest(t0.tags) c0) t1
 *   pets.2  ->  lateral (select * from (the row's pets) t1 order by t1.id offset $1 limit 1) t1
 */
export function hopSources(hops: readonly Hop[]): Source[] {
  return hops.flatMap((hop): Source[] => {
    if (hop.kind === 'relation') return hop.joins.map(joinSource)
    if (hop.kind === 'unnest') return [lateral(sql`(select unnest(${expressionSql(hop.of)}) c0)`, hop.alias)]
    const last = hop.joins.at(-1)
    if (!last) return []
    const rows = selectFrom(hop.joins.map(joinSource), allColumns(last))
    return [
      lateral(
        sql`(select * from ${rows} ${aliasName(last.alias)} ${orderSql(hop.order)} offset ${parameterSql(hop.position)} limit 1)`,
        last.alias,
      ),
    ]
  })
}

/** The rows that an aggregate ranges over. If it asks for that, a row that is reached along several ways comes once. */
export function aggregatedSources({ hops, distinct, over }: Aggregate): Source[] {
  const start = over ? [resourceSource(over.resource, over.alias, over.where)] : []
  const relations = hops.filter((hop) => hop.kind !== 'unnest')
  const last = relations.at(-1)?.joins.at(-1)
  if (!last || !distinct) return [...start, ...hopSources(hops)]
  const rows = selectFrom(hopSources(relations), sql`distinct on (${rowIdentity(last)}) ${allColumns(last)}`)
  return [...start, lateral(fenced(rows), last.alias), ...hopSources(hops.slice(relations.length))]
}

function rowIdentity(join: Join): Sql {
  const { link, alias } = join
  const { target } = link
  if (target.key.length > 0 && !target.inheritance)
    return joined(target.key.map((column) => columnSql(alias, column)))
  const name = aliasName(alias)
  return target.hasRowIds && !link.recursive
    ? `${name}.tableoid, ${name}.ctid`
    : sql`row(${joined(target.allColumns.map((column) => columnSql(alias, column)))})::text`
}

function allColumns({ link, alias }: Join): Sql {
  return joined(
    [...link.target.allColumns, ...(link.recursive ? [depthColumn] : [])].map((column) =>
      columnSql(alias, column),
    ),
  )
}

/** `offset 0` keeps PostgreSQL from moving outer conditions into a subquery, where they would meet withheld rows. */
export function fenced(rows: Sql): Sql {
  return sql`(${rows} offset 0)`
}

export function lateral(rows: Sql, alias: Alias): Source {
  return { table: sql`lateral ${rows} ${aliasName(alias)}`, conditions: [] }
}

/** `select columns from sources`, where their conditions and the further ones hold. */
export function selectFrom(
  sources: readonly Source[],
  columns: Sql,
  further: readonly Clause[] = [],
): Knex.QueryBuilder {
  const rows = knex.select(sql`${columns}`).from(joined(sources.map(({ table }) => table)))
  return addClauses(rows, [...sources.flatMap(({ conditions }) => conditions), ...further])
}
