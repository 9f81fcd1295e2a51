// Finds the keys of the matching rows without testing each row: from a child table's foreign keys, or as a union.
//
//   pets.name = $1           ->  select distinct person_id from pets where name = $1
//   nick = $1 or pets.…      ->  select id from people where nick = $1 union select person_id from pets where …
import type { Knex } from 'knex'
import type { Join, Predicate, RowSource } from '../../plan/ir/nodes.js'
import { conjuncts } from '../../plan/ir/predicates.js'
import { columnsRead } from '../../plan/ir/walk.js'
import { comparesAsParent } from '../foreign-key.js'
import { columnSql, joined, sql, type Sql, tableSql } from '../fragment.js'
import { hopSources, resourceSource, selectFrom, type Source } from '../from.js'
import { relatedRows } from '../predicate/builder.js'
import { operatorSql } from '../predicate/conditions.js'
import {
  canReadChildrenInstead,
  firstJoin,
  isSargable,
  isSargableUnion,
  leadsToSmallTable,
} from './heuristics.js'
import { isIndexed } from './indexes.js'

type Exists = Extract<Predicate, { kind: 'exists' }>

/** Whether `keysSql` can find the matching rows without testing them one by one. */
export function findsKeys(rowSource: RowSource): boolean {
  const { resource, where } = rowSource
  return (
    isSargableUnion(where, resource) ||
    (where.kind === 'exists' && !where.negated && !!childJoin(rowSource, where))
  )
}

/**
 * The keys of the matching rows, each once. A child's foreign key is looked up in the parent table, as a restore
 * with triggers off may have left orphans behind a valid constraint.
 */
export function keysSql(rowSource: RowSource): Sql {
  const { resource, alias } = rowSource
  const names = resource.key.map((_, at) => `c${at}`)
  const sameKey = resource.key.map((column, at) => sql`${columnSql(alias, column)} = k.c${String(at)}`)
  const parent = selectFrom([resourceSource(resource, alias)], '1', sameKey)
  return sql`(select * from ${candidateKeys(rowSource)} k (${names.join(', ')}) where exists ${parent})`
}

function candidateKeys(rowSource: RowSource): Sql {
  const { where } = rowSource
  if (where.kind !== 'or') return sql`(select distinct * from ${branchKeys(rowSource)} b)`
  return sql`(${joined(
    where.parts.map((part) => branchKeys({ ...rowSource, where: part })),
    ' union ',
  )})`
}

/** The first join of an `exists`, if the child table alone can tell which parents pass. */
export function childJoin({ resource, alias }: RowSource, test: Exists): Join | undefined {
  const join = firstJoin(test.hops)
  return join && canReadChildrenInstead(resource, join.link) && columnsRead(test.where, alias).length === 0
    ? join
    : undefined
}

/** The matching rows, for a statement that reads them all. A sargable `or` becomes `key in (union)`. */
export function sargableSource(rowSource: RowSource): Source {
  const { resource, alias, where } = rowSource
  const parts = conjuncts(where)
  const [sought, ...others] = parts.filter((part) => isSargable(part, resource))
  const byKeys = sought && others.length === 0 && isSargableUnion(sought, resource)
  if (!byKeys) return resourceSource(resource, alias, where)
  const inKeys = sql`(${keyColumns(rowSource)}) in ${candidateKeys({ ...rowSource, where: sought })}`
  return {
    ...resourceSource(resource, alias),
    conditions: parts.map((part) => (part === sought ? inKeys : part)),
  }
}

/**
 * The matching rows, with a lone condition on a small parent table as a list of its keys. An index answers that
 * without a join.
 *
 *   city.name = $1  ->  city_id = any(array(select id from cities where name = $1))
 */
export function byParentKeys({ resource, alias, where }: RowSource): Source {
  const join = where.kind === 'exists' && !where.negated ? firstJoin(where.hops) : undefined
  const [from, ...more] = join?.link.from ?? []
  const [to] = join?.link.to ?? []
  const listable =
    from &&
    to &&
    more.length === 0 &&
    !to.type.element &&
    !to.type.collationName &&
    comparesAsParent(from.type, to.type) &&
    isIndexed(resource, [from])
  if (
    where.kind !== 'exists' ||
    !join ||
    !listable ||
    !leadsToSmallTable(join.link) ||
    columnsRead(where.where, alias).length > 0
  ) {
    return resourceSource(resource, alias, where)
  }
  const parents = uncorrelated(where, join, columnSql(join.alias, to), [])
  return {
    ...resourceSource(resource, alias),
    conditions: [sql`${columnSql(alias, from)} ${operatorSql('=', to.type)} any(array${parents})`],
  }
}

function branchKeys(rowSource: RowSource): Sql {
  const { where } = rowSource
  const join = where.kind === 'exists' && !where.negated ? childJoin(rowSource, where) : undefined
  if (where.kind !== 'exists' || !join) return selectFrom([byParentKeys(rowSource)], keyColumns(rowSource))
  const columns = join.link.to.map((column) => columnSql(join.alias, column))
  return uncorrelated(
    where,
    join,
    joined(columns),
    columns.map((column) => sql`${column} is not null`),
  )
}

/** The rows at a subquery's first join that satisfy the rest of it, whichever row they belong to. */
function uncorrelated(
  { hops, where }: Exists,
  join: Join,
  columns: Sql,
  further: readonly Sql[],
): Knex.QueryBuilder {
  const first = { table: tableSql(join.link.target, join.alias), conditions: [join.policy, ...further] }
  return relatedRows([first, ...hopSources(hops).slice(1)], where, columns)
}

function keyColumns({ resource, alias }: RowSource): Sql {
  return joined(resource.key.map((column) => columnSql(alias, column)))
}
