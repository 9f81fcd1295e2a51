import type { SortItem } from '../../request/read.js'
import type { SortKey } from '../ir/nodes.js'
import { type Scope, spend } from '../planning.js'
import { resolveField, scalarExpression } from '../resolve/field.js'
import { keyOrder, sameKeyOrder, sortKey, tieBreakers } from './tie-breakers.js'

export function requestedOrder(scope: Scope, items: readonly SortItem[], pointer: string): SortKey[] {
  spend(scope, 'fields', items.length, pointer)
  return items.map((given, index) => {
    const isName = given.sent !== undefined && (scope.outputs ?? scope.resource.members).has(given.sent)
    const item: SortItem = isName ? { field: given.sent ?? '' } : given
    const expression = scalarExpression(resolveField(scope, item, `${pointer}/${index}`))
    return sortKey(expression, item.direction === 'desc', item.nulls)
  })
}

/** The requested order, completed so that no two rows tie. */
export function planSort(scope: Scope, items: readonly SortItem[] = [], pointer: string): SortKey[] {
  const order = requestedOrder(scope, items, pointer)
  const descending = order.at(-1)?.descending ?? false
  return [...order, ...keyOrder(scope, order, descending), ...sameKeyOrder(scope, descending)]
}

/** Like `planSort`, for an include. It breaks ties as a position does, so `pets.0` is the first included pet. */
export function planRelatedSort(scope: Scope, items: readonly SortItem[] = [], pointer: string): SortKey[] {
  const order = requestedOrder(scope, items, pointer)
  return [...order, ...tieBreakers(scope, order, order.at(-1)?.descending ?? false)]
}
