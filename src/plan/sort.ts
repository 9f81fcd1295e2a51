import type { SortItem } from '../request/read.js'
import { resolveField, singleValue } from './field.js'
import type { SortKey, Value } from './nodes.js'
import { type Scope, spend } from './planning.js'
import { columnValue, sortable } from './values.js'

/** Null is the greatest value, unless the request places it. */
export function sortKey(value: Value, descending: boolean, nulls?: 'first' | 'last'): SortKey {
  return {
    value: sortable(value),
    descending,
    nullsFirst: nulls === undefined ? descending : nulls === 'first',
  }
}

export function requestedOrder(scope: Scope, items: readonly SortItem[], pointer: string): SortKey[] {
  spend(scope, 'fields', items.length, pointer)
  return items.map((given, index) => {
    const isName = given.sent !== undefined && (scope.outputs ?? scope.resource.members).has(given.sent)
    const item: SortItem = isName ? { field: given.sent ?? '' } : given
    const value = singleValue(resolveField(scope, item, `${pointer}/${index}`))
    return sortKey(value, item.direction === 'desc', item.nulls)
  })
}

/** The requested order, completed so that no two rows tie. */
export function planSort(scope: Scope, items: readonly SortItem[] = [], pointer: string): SortKey[] {
  const order = requestedOrder(scope, items, pointer)
  return [...order, ...tieBreakers(scope, order, order.at(-1)?.descending ?? false)]
}

/** The key; without one all visible columns, as rows that tie on those cannot be told apart. */
export function tieBreakers(
  { resource, alias }: Scope,
  order: readonly SortKey[],
  descending: boolean,
): SortKey[] {
  return (resource.key.length > 0 ? resource.key : resource.columns)
    .filter((column) => !order.some(({ value }) => value.kind === 'column' && value.column === column))
    .map((column) => sortKey(columnValue(alias, column), descending))
}
