// Finds the keys of the matching rows without testing each row: from a child table's foreign keys, or as a union.
//
//   pets.name = $1       ->  select id from people where id = any(array(select person_id from pets where name = $1))
//   nick = $2 or pets.…  ->  the same, union select id from people where nick = $2
import type { Knex } from 'knex'
import type { Join, Predicate, RowSource } from '../../plan/ir/nodes.js'
import { always, conjuncts, isAlways } from '../../plan/ir/predicates.js'
import { columnsRead } from '../../plan/ir/walk.js'
import { comparesAsParent } from '../foreign-key.js'
import { columnSql, joined, sql, type Sql } from '../fragment.js'
import { hopSources, resourceSource, selectFrom, type Source } from '../from.js'
import { relatedRows } from '../predicate/builder.js'
import { operatorSql } from '../predicate/conditions.js'
import { groupedCondition } from './grouped-condition.js'
import {
  canReadChildrenInstead,
  firstJoin,
  isSargable,
  isSargableUnion,
  leadsToSmallTable,
  takesKeyArray,
} from './heuristics.js'
import { isIndexed } from './indexes.js'

type Exists = Extract<Predicate, { kind: 'exists' }>

/** Whether `keysSql` can find the matching rows without testing them one by one. */
export function findsKeys(rowSource: RowSource): boolean {
  const { resource, where } = rowSource
  return (
    isSargableUnion(where, resource) ||
    (where.kind === 'exists' && !where.negated && !!childJoin(rowSource, where)) ||
    groupedCondition(rowSource) !== undefined
  )
}

/** The keys of the matching rows, each once. */
export function keysSql(rowSource: RowSource): Sql {
  const { resource } = rowSource
  const grouped = groupedCondition(rowSource)
  if (grouped) {
    const passing = storedKeys(
      { ...rowSource, where: grouped.others },
      grouped.passingKeys,
      resource.estimatedRows,
    )
    const childless = selectFrom(
      [resourceSource(resource, rowSource.alias, grouped.others)],
      keyColumns(rowSource),
      grouped.passesChildless,
    )
    return sql`(${passing} union all ${childless})`
  }
  const branches = branchesOf(rowSource)
  const children = branches.flatMap(({ join }) => join?.link.target ?? [])
  const own = branches.filter(({ join }) => !join).map(({ keys }) => keys)
  if (children.length === 0) return sql`(${joined(own, ' union ')})`
  const foreign = branches.filter(({ join }) => join).map(({ keys }) => keys)
  const most = children.reduce((sum, { estimatedRows = Infinity }) => sum + estimatedRows, 0)
  const parents = storedKeys({ ...rowSource, where: always }, unionAll(foreign), most)
  return own.length > 0 ? sql`(${joined([parents, ...own], ' union ')})` : parents
}

/**
 * Those of some keys that a matching row has. A child's foreign key is no proof of that, as a restore with triggers
 * off may have left orphans behind a valid constraint. The index also drops repeats, for less than `distinct` costs.
 */
function storedKeys(rowSource: RowSource, keys: Sql, mostKeys = Infinity): Sql {
  const { resource, alias, where } = rowSource
  const columns = keyColumns(rowSource)
  // Beside another condition, the array could become a filter that is searched from its start for each row.
  const asArray = isAlways(where) && takesKeyArray(resource, mostKeys)
  const among = asArray ? sql`${columns} = any(array${keys})` : sql`(${columns}) in ${keys}`
  return selectFrom([resourceSource(resource, alias, where)], columns, [among])
}

/** The keys that each part of an `or` finds. With a `join` they come from a child table, and may repeat. */
function branchesOf(rowSource: RowSource): { keys: Sql; join: Join | undefined }[] {
  const { where } = rowSource
  return (where.kind === 'or' ? where.parts : [where]).map((part) => {
    const join = part.kind === 'exists' && !part.negated ? childJoin(rowSource, part) : undefined
    if (part.kind !== 'exists' || !join)
      return { keys: selectFrom([byParentKeys({ ...rowSource, where: part })], keyColumns(rowSource)), join }
    const columns = join.link.to.map((column) => columnSql(join.alias, column))
    const notNull = columns.map((column) => sql`${column} is not null`)
    return { keys: uncorrelated(part, join, joined(columns), notNull), join }
  })
}

function unionAll(selects: readonly Sql[]): Sql {
  return selects.length > 1 ? sql`(${joined(selects, ' union all ')})` : joined(selects)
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
  if (groupedCondition(rowSource))
    return {
      ...resourceSource(resource, alias),
      conditions: [sql`(${keyColumns(rowSource)}) in ${keysSql(rowSource)}`],
    }
  const parts = conjuncts(where)
  const [sought, ...others] = parts.filter((part) => isSargable(part, resource))
  const byKeys = sought && others.length === 0 && isSargableUnion(sought, resource)
  if (!byKeys) return resourceSource(resource, alias, where)
  const candidates = branchesOf({ ...rowSource, where: sought }).map(({ keys }) => keys)
  const inKeys = sql`(${keyColumns(rowSource)}) in ${unionAll(candidates)}`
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

/** The rows at a subquery's first join that satisfy the rest of it, whichever row they belong to. */
function uncorrelated(
  { hops, where }: Exists,
  join: Join,
  columns: Sql,
  further: readonly Sql[],
): Knex.QueryBuilder {
  const first = { ...resourceSource(join.link.target, join.alias), conditions: [join.policy, ...further] }
  return relatedRows([first, ...hopSources(hops).slice(1)], where, columns)
}

function keyColumns({ resource, alias }: RowSource): Sql {
  return joined(resource.key.map((column) => columnSql(alias, column)))
}
