import type { Knex } from 'knex'
import type { Column, Resource } from '../model/resource.js'
import { leadingIndex } from '../plan/indexes.js'
import { isAlways } from '../plan/logic.js'
import type { Selection, SortKey } from '../plan/nodes.js'
import type { QueryPlan } from '../plan/query.js'
import { isNullable } from '../plan/values.js'
import { aliasName, columnSql, joined, sql, type Sql } from './fragment.js'
import { resourceSource, selectFrom, type Source } from './hops.js'
import { type JoinedValue, joinedValue, plainJoins, withLeftJoins } from './joined-values.js'
import { afterSql, type Key, keyName, type Range, rangesAfter, rangesByNull } from './keyset.js'
import { orderTerm } from './order.js'

type JoinedKey = Key & JoinedValue

/** Each range is a subquery of its own, so their number must stay small. */
const mostRangeKeys = 6

export function joinedKeys(order: readonly SortKey[], selection: Selection): JoinedKey[] {
  return order.map((key) => ({ ...key, ...joinedValue(key.value, selection) }))
}

/** The chosen rows with their sort values, in no order. */
export function keyedRows(
  root: Source,
  keys: readonly JoinedKey[],
  columns: readonly Sql[],
  conditions: readonly Sql[] = [],
): Knex.QueryBuilder {
  const named = keys.map(({ expression }, index) => sql`${expression} ${keyName(index)}`)
  return selectFrom(
    [
      withLeftJoins(
        root,
        keys.flatMap(({ joins }) => joins),
      ),
    ],
    joined([...columns, ...named]),
    conditions,
  )
}

/** The chosen rows in order, from the cursor on and as far as the window reaches. */
export function sortedRows({ selection, order, start, window }: QueryPlan, columns: readonly Sql[]): Sql {
  const keys = joinedKeys(order, selection)
  const root = resourceSource(selection.resource, selection.alias, selection.where)
  const limited = (rows: Knex.QueryBuilder, terms: readonly Sql[]): Sql => {
    for (const term of terms) rows.orderByRaw(sql`${term}`)
    return rows.limit(window.reach, { skipBinding: true })
  }
  const terms = keys.map((key, index) => orderTerm(keyName(index), key))
  const [lead, ...rest] = keys
  const ranges = lead && splitIntoRanges(selection, lead, keys, start)
  if (!lead || !ranges?.length)
    return limited(
      keyedRows(root, keys, columns, start ? [afterSql(keys.slice(0, start.length), start)] : []),
      terms,
    )

  const index = leadingIndex(selection.resource, [ownColumn(lead)])
  const leadTerm = orderTerm(keyName(0), {
    ...lead,
    nullsFirst: lead.descending !== (index?.nullsLeast ?? false),
  })
  // Among the nulls, ordering by the lead helps only an index that goes on with the next key.
  const indexGoesOn = leadingIndex(selection.resource, [ownColumn(lead), ownColumn(rest[0])]) !== undefined
  const parts = ranges.map(({ conditions, leadIsNull }) => {
    const rangeKeys = leadIsNull ? keys : [parentFirst(lead, selection), ...rest]
    return limited(keyedRows(root, rangeKeys, columns, conditions), [
      ...(leadIsNull && !indexGoesOn ? [] : [leadTerm]),
      ...terms.slice(1),
    ])
  })
  // PostgreSQL reads limited parts in turn and never in parallel, and stops once the page is full.
  return sql`(${joined(parts, ' union all ')})`
}

/** Ranges pay where an index, or the parent's side of a join, can give each one in order. */
function splitIntoRanges(
  { resource }: Selection,
  lead: JoinedKey,
  keys: readonly Key[],
  start: QueryPlan['start'],
): Range[] {
  const index = leadingIndex(resource, [ownColumn(lead)])
  const byParent = lead.value.kind === 'related' && lead.joins.length > 0 && resource.kind === 'table'
  if ((!index && !byParent) || (start ?? keys).length > mostRangeKeys) return []
  if (start) return rangesAfter(keys.slice(0, start.length), start)
  const nullsLeast = lead.nullsFirst !== lead.descending
  return byParent || (isNullable(lead.value) && nullsLeast !== index?.nullsLeast) ? rangesByNull(lead) : []
}

/** PostgreSQL walks the parents in order, and stops early, only if they come to it sorted. */
function parentFirst(lead: JoinedKey, { resource, where }: Selection): JoinedKey {
  const [join, ...others] = lead.value.kind === 'related' ? (plainJoins(lead.value.hops) ?? []) : []
  const [source] = lead.joins
  if (!join || !source || others.length > 0 || !isAlways(where) || !leadingIndex(resource, join.link.from))
    return lead
  const columns = joined(join.link.target.allColumns.map((column) => columnSql(join.alias, column)))
  const parents = selectFrom([{ ...source, conditions: [] }], columns)
  parents.orderByRaw(sql`${orderTerm(lead.expression, { ...lead, nullsFirst: lead.descending })}`)
  return { ...lead, joins: [{ ...source, table: sql`${parents} ${aliasName(join.alias)}` }] }
}

export function ownColumn(key: SortKey | undefined): Column | undefined {
  const value = key?.value.kind === 'cast' && key.value.type.domain ? key.value.of : key?.value
  return value?.kind === 'column' && !value.column.system ? value.column : undefined
}

/** Whether an order is by the resource's key columns and nothing else. It never is where the key may repeat. */
export function isKeyOrder(order: readonly SortKey[], { key }: Resource): boolean {
  return order.length === key.length && order.every((item, at) => ownColumn(item) === key[at])
}
