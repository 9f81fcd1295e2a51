import type { Knex } from 'knex'
import type { Column, Resource } from '../../model/resource.js'
import { isNullable } from '../../plan/ir/expressions.js'
import type { Join, Output, RowSource, SortKey } from '../../plan/ir/nodes.js'
import { isAlways } from '../../plan/ir/predicates.js'
import { columnsRead } from '../../plan/ir/walk.js'
import type { QueryPlan } from '../../plan/query.js'
import { expressionSql } from '../expression/expression.js'
import { aliasName, columnSql, joined, sql, type Sql } from '../fragment.js'
import { resourceSource, selectFrom, type Source } from '../from.js'
import { leadingIndex } from '../optimize/indexes.js'
import { type JoinedRows, joinPaths, withLeftJoins } from '../optimize/joined-expressions.js'
import { isNullWithItsRow, plainJoins } from '../optimize/movable.js'
import { nearestRows, sortsByNearness } from '../optimize/nearest.js'
import { afterSql, type Key, keyName, maxRangeKeys, type Range, rangesAfter, rangesByNull } from './keyset.js'
import { orderTerm } from './order.js'

/** The matching rows, with the joins that their conditions and sort keys read. */
interface SortableRows {
  readonly root: Source
  readonly joins: readonly Source[]
  readonly keys: readonly Key[]
}

export function sortableRows(
  source: Source,
  order: readonly SortKey[],
  reading: 'all' | 'first',
  values: readonly Output[] = [],
): SortableRows & Pick<JoinedRows, 'replaced'> {
  const { root, joins, replaced } = joinPaths([source], {
    reading,
    keys: order.map((key) => key.expression),
    values,
  })
  return {
    root,
    joins,
    replaced,
    keys: order.map((key) => ({ ...key, fragment: expressionSql(replaced(key.expression)) })),
  }
}

/** The matching rows with their sort values, in no order. */
export function keyedRows(
  { root, joins, keys }: SortableRows,
  columns: readonly Sql[],
  conditions: readonly Sql[] = [],
): Knex.QueryBuilder {
  const named = keys.map(({ fragment }, index) => sql`${fragment} ${keyName(index)}`)
  return selectFrom([withLeftJoins(root, joins)], joined([...columns, ...named]), conditions)
}

/**
 * The matching rows in order, from the cursor on and up to the row bound. Where an index can serve the sort in
 * ranges, each is a branch with its own limit:
 *
 *   (select … where (age, id) > ($1, $2) order by age, id limit 64)
 *   union all (select … where age is null order by id limit 64)
 */
export function sortedRows(plan: QueryPlan, columns: readonly Sql[]): Sql {
  const { rowSource, order, start, limitOffset } = plan
  const root = resourceSource(rowSource.resource, rowSource.alias, rowSource.where)
  const stopsEarly = leadingIndex(rowSource.resource, [ownColumn(order[0])]) ?? sortsByNearness(plan)
  const sortable = sortableRows(root, order, stopsEarly ? 'first' : 'all')
  const { keys } = sortable
  const limited = (rows: Knex.QueryBuilder, terms: readonly Sql[]): Sql => {
    for (const term of terms) rows.orderByRaw(sql`${term}`)
    return rows.limit(limitOffset.rowBound, { skipBinding: true })
  }
  const terms = keys.map((key, index) => orderTerm(keyName(index), key))
  const [lead, ...rest] = keys
  const ranges = lead && splitIntoRanges(rowSource, lead, sortable, start)
  if (!lead || !ranges?.length) {
    const rows = keyedRows(sortable, columns, start ? [afterSql(keys.slice(0, start.length), start)] : [])
    const nearest = sortsByNearness(plan) && sql`${nearestRows(rows, limitOffset.rowBound)}`
    return limited(nearest ? selectFrom([{ table: nearest, conditions: [] }], '*') : rows, terms)
  }

  const index = leadingIndex(rowSource.resource, [ownColumn(lead)])
  const leadTerm = orderTerm(keyName(0), {
    ...lead,
    nullsFirst: lead.descending !== (index?.nullsLeast ?? false),
  })
  // Among the nulls the first key is constant. Ordering by it helps only to match an index that continues with the
  // next key.
  const indexGoesOn = leadingIndex(rowSource.resource, [ownColumn(lead), ownColumn(rest[0])]) !== undefined
  const parts = ranges.map(({ conditions, leadIsNull }) => {
    const joins = leadIsNull ? sortable.joins : parentFirst(lead, sortable, rowSource)
    return limited(keyedRows({ ...sortable, joins }, columns, conditions), [
      ...(leadIsNull && !indexGoesOn ? [] : [leadTerm]),
      ...terms.slice(1),
    ])
  })
  // The union keeps its order: PostgreSQL reads branches with a limit in turn, never in parallel, and stops once
  // the page is full.
  return sql`(${joined(parts, ' union all ')})`
}

/** Ranges pay where an index, or the parent's side of a join, can give each one in order. */
function splitIntoRanges(
  { resource }: RowSource,
  lead: Key,
  { keys, joins }: SortableRows,
  start: QueryPlan['start'],
): Range[] {
  const index = leadingIndex(resource, [ownColumn(lead)])
  const byParent = parentPath(lead).length > 0 && joins.length > 0 && resource.kind === 'table'
  if ((!index && !byParent) || (start ?? keys).length > maxRangeKeys) return []
  if (start) return rangesAfter(keys.slice(0, start.length), start)
  const nullsLeast = lead.nullsFirst !== lead.descending
  return byParent || (isNullable(lead.expression) && nullsLeast !== index?.nullsLeast)
    ? rangesByNull(lead)
    : []
}

/**
 * For a sort by a parent's column, joins the parents as a sorted subquery. Only then does PostgreSQL walk them in
 * order and stop early.
 */
function parentFirst(lead: Key, { joins }: SortableRows, { resource, where }: RowSource): readonly Source[] {
  const [join, ...others] = parentPath(lead)
  const [source] = joins
  if (!join || source?.rows?.alias !== join.alias || others.length > 0) return joins
  if (!isAlways(where) || !leadingIndex(resource, join.link.from)) return joins
  const columns = joined(join.link.target.allColumns.map((column) => columnSql(join.alias, column)))
  const parents = selectFrom([{ ...source, conditions: [] }], columns)
  parents.orderByRaw(sql`${orderTerm(lead.fragment, { ...lead, nullsFirst: lead.descending })}`)
  return joins.with(0, { ...source, table: sql`${parents} ${aliasName(join.alias)}` })
}

/** The joins to the row that a sort key reads, if the key is null without that row. */
function parentPath({ expression }: SortKey): Join[] {
  if (expression.kind !== 'related') return []
  const joins = plainJoins(expression.hops) ?? []
  return isNullWithItsRow(expression.of, joins.at(-1)?.alias) ? joins : []
}

/** The column of the resource's own table that a sort key is, if it is one. */
export function ownColumn(key: SortKey | undefined): Column | undefined {
  const expression =
    key?.expression.kind === 'cast' && key.expression.type.domain ? key.expression.of : key?.expression
  return expression?.kind === 'column' && !expression.column.system ? expression.column : undefined
}

/** Whether an order is by the resource's key columns and nothing else. It never is where the key may repeat. */
export function isKeyOrder(order: readonly SortKey[], { key }: Resource): boolean {
  return order.length === key.length && order.every((item, at) => ownColumn(item) === key[at])
}

/** The columns of the resource's own table that the answer needs. */
export function outputColumns({ rowSource: { alias }, output }: QueryPlan): Sql[] {
  return columnsRead(output, alias).map((column) => columnSql(alias, column))
}
