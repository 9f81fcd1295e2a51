import type { SortItem } from '../../request/read.js'
import type { SortKey } from '../ir/nodes.js'
import { type Scope, spend } from '../planning.js'
import { resolveField } from '../resolve/field.js'
import { refuseConstant, scalarExpression } from '../resolve/resolved-field.js'
import { parseInScope } from '../resolve/syntax.js'
import { keyOrder, sameKeyOrder, sortKey, tieBreakers, untilUnique } from './tie-breakers.js'

export function requestedOrder(scope: Scope, items: readonly SortItem[], pointer: string): SortKey[] {
  spend(scope, 'fields', items.length, pointer)
  return items.map((given, index) => {
    const { sent = given.field } = given
    const isName = given.sent !== undefined && isExactName(scope, sent)
    const item: SortItem = isName ? { field: sent } : given
    const at = `${pointer}/${index}`
    // Spaces in place of a leading sign keep the columns in errors true to the text as it was sent.
    const text =
      ' '.repeat(isName || sent.length > 10_000 ? 0 : Math.max(0, sent.indexOf(item.field))) + item.field
    const tree = parseInScope(scope, isExactName(scope, item.field) ? item.field : text, `${at}/field`)
    refuseConstant(tree, `${at}/field`)
    const expression = scalarExpression(resolveField(scope, { field: tree, where: item.where }, at))
    return sortKey(expression, item.direction === 'desc', item.nulls)
  })
}

/** A name may itself start with a minus, or end with " desc". */
function isExactName({ resource, context }: Scope, text: string): boolean {
  if (context?.grouping) return context.grouping.hasKey(text)
  return resource.members.has(text) || context?.named?.has(text) === true
}

/** The requested order, completed so that no two rows tie. */
export function planSort(scope: Scope, items: readonly SortItem[] = [], pointer: string): SortKey[] {
  scope.planning.inSort = true
  const order = requestedOrder(scope, items, pointer)
  scope.planning.inSort = false
  const descending = order.at(-1)?.descending ?? false
  const keys = untilUnique(scope, order, keyOrder(scope, order, descending))
  return [...order, ...keys, ...sameKeyOrder(scope, descending)]
}

/** Like `planSort`, for an include. It breaks ties as a position does, so `pets.0` is the first included pet. */
export function planRelatedSort(scope: Scope, items: readonly SortItem[] = [], pointer: string): SortKey[] {
  const order = requestedOrder(scope, items, pointer)
  return [
    ...order,
    ...untilUnique(scope, order, tieBreakers(scope, order, order.at(-1)?.descending ?? false)),
  ]
}
