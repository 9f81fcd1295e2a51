// The sort keys that complete an order, so that no two rows tie and no page repeats or skips one.
import { hasLooseEquality } from '../../model/index-key.js'
import { types } from '../../model/types.js'
import { columnExpression, sortable } from '../ir/expressions.js'
import type { Expression, SortKey } from '../ir/nodes.js'
import type { Scope } from '../planning.js'
import { depthColumn } from '../resolve/trees.js'

/** Null is the greatest value, unless the request places it. */
export function sortKey(expression: Expression, descending: boolean, nulls?: 'first' | 'last'): SortKey {
  return {
    expression: sortable(expression),
    descending,
    nullsFirst: nulls === undefined ? descending : nulls === 'first',
  }
}

/** The sort keys that make an order of related rows total. Those may come from a subquery, and then have no `ctid`. */
export function tieBreakers(scope: Scope, order: readonly SortKey[], descending: boolean): SortKey[] {
  const nearestFirst =
    scope.context?.inTree && order.length === 0
      ? [sortKey(columnExpression(scope.alias, depthColumn), false)]
      : []
  return [...nearestFirst, ...keyOrder(scope, order, descending), ...contentsOrder(scope, descending)]
}

/**
 * The last keys of `planSort`'s order. They are needed only where inheriting tables may hold several rows with one
 * key.
 */
export function sameKeyOrder(scope: Scope, descending = false): SortKey[] {
  const rowId = scope.resource.inheritance?.rowId ?? []
  if (rowId.length === 0) return contentsOrder(scope, descending)
  return rowId.map((column) => sortKey(columnExpression(scope.alias, column), descending))
}

/**
 * Orders by the rows' contents, for a role that may not read `ctid`. A hash stands for the columns, so that a
 * cursor stays short.
 */
function contentsOrder({ resource: { inheritance, key }, alias }: Scope, descending: boolean): SortKey[] {
  if (!inheritance || key.length === 0) return []
  const cells = inheritance.contents.flatMap((column) => [', ', columnExpression(alias, column)]).slice(1)
  const parts = ['hashtextextended(row(', ...cells, ')::text, 0)']
  return [sortKey({ kind: 'sql', parts, type: types.bigint }, descending)]
}

/**
 * The key columns that the order lacks. Without a key it is all visible columns, as callers cannot tell rows apart
 * that tie on those.
 */
export function keyOrder(
  { resource, alias }: Scope,
  order: readonly SortKey[],
  descending: boolean,
): SortKey[] {
  return (resource.key.length > 0 ? resource.key : resource.columns)
    .filter(
      (column) =>
        !order.some(({ expression }) => expression.kind === 'column' && expression.column === column),
    )
    .map((column) => sortKey(columnExpression(alias, column), descending))
}

/**
 * For a view without a key, the tie-breakers up to the one that leaves no tie. The order is the same without the rest,
 * and PostgreSQL then works out the other columns for the page's rows alone.
 */
export function untilUnique(
  { resource, alias, context }: Scope,
  order: readonly SortKey[],
  breakers: readonly SortKey[],
): readonly SortKey[] {
  const sets =
    resource.kind === 'view' && resource.key.length === 0 ? resource.uniqueColumnNumbers : undefined
  // The walk of a tree may reach one row at several depths.
  if (!sets?.length || context?.inTree) return breakers
  const numbers = [...order, ...breakers].map(({ expression }) =>
    expression.kind === 'column' && expression.alias === alias && !hasLooseEquality(expression.type)
      ? expression.column.number
      : undefined,
  )
  const lengths = sets
    .filter((set) => set.every((number) => numbers.includes(number)))
    .map((set) => Math.max(...set.map((number) => numbers.indexOf(number))) + 1 - order.length)
  return breakers.slice(0, Math.max(0, Math.min(...lengths)))
}
