import { fansIn, isAlways } from '../plan/logic.js'
import type { Aggregate, Hop, Join, Selection, Value } from '../plan/nodes.js'
import { someNode } from '../plan/walk.js'
import { aggregateCall, orZero } from './aggregate.js'
import { aliasName, columnSql, joined, sql, type Sql } from './fragment.js'
import { joinSource, linkSql, selectFrom, type Source, whereSql } from './hops.js'
import { valueSql } from './value.js'

/** A value that is needed for every chosen row, with the outer joins that bring it. */
export interface JoinedValue {
  readonly expression: Sql
  readonly joins: readonly Source[]
}

/** Sorting and grouping read all rows, for which a join beats a subquery for each. */
export function joinedValue(value: Value, selection: Selection): JoinedValue {
  if (value.kind === 'related' && isNullWithItsRow(value.of)) {
    const joins = plainJoins(value.hops)
    // Inheriting tables may hold several rows for one key, and a join would repeat the row for each.
    if (joins?.every(({ link }) => !link.target.inheritance) && !readsPolicedView(value, joins))
      return { expression: valueSql(value.of), joins: joins.map(joinSource) }
  }
  // Grouping the whole child table pays only if all the rows take part.
  if (value.kind === 'aggregate' && isAlways(selection.where) && !fansIn(value.hops)) {
    const [first, ...others] = plainJoins(value.hops) ?? []
    if (first) return groupedJoin(value, first, others)
  }
  return { expression: valueSql(value), joins: [] }
}

export function withLeftJoins(root: Source, joins: readonly Source[]): Source {
  const clauses = joins.map(
    ({ table, conditions }) => sql`left join ${table} on ${joined(conditions, ' and ')}`,
  )
  return { ...root, table: joined([root.table, ...clauses], ' ') }
}

export function plainJoins(hops: readonly Hop[]): Join[] | undefined {
  return hops.every((hop) => hop.kind === 'relation') ? hops.flatMap((hop) => hop.joins) : undefined
}

/** Under an outer join, PostgreSQL works out a view's expressions before the policy has chosen the rows. */
function readsPolicedView(value: Value, joins: readonly Join[]): boolean {
  return (
    joins.some(({ policy }) => !isAlways(policy)) &&
    someNode(value, (node) => node.kind === 'column' && node.column.computedOnRead)
  )
}

function isNullWithItsRow(value: Value): boolean {
  if (value.kind === 'related' || value.kind === 'aggregate') return false
  return value.kind === 'column' || ('of' in value && isNullWithItsRow(value.of))
}

function groupedJoin(aggregate: Aggregate, first: Join, others: readonly Join[]): JoinedValue {
  const { link, from, alias, policy } = first
  const name = aliasName(alias)
  const keys = link.to.map((column, index) => sql`${columnSql(alias, column)} c${String(index)}`)
  const sources = [{ ...joinSource(first), conditions: whereSql(policy) }, ...others.map(joinSource)]
  const groups = selectFrom(
    sources,
    joined([...keys, sql`${aggregateCall(aggregate)} figure`]),
    whereSql(aggregate.where),
  )
  groups.groupByRaw(keys.map((_, index) => index + 1).join(', '))
  const conditions = linkSql(link, from, (_, index) => `${name}.c${index}`)
  return {
    expression: orZero(aggregate, `${name}.figure`),
    joins: [{ table: sql`${groups} ${name}`, conditions }],
  }
}
