import type { SortItem } from '../../request/read.js'
import type { GridField } from './field.js'
import { type SourcePointers, withSourcePointers } from './source-pointers.js'

type Direction = 'asc' | 'desc'

/** Every grid takes null for the least value, where PostgreSQL takes it for the greatest. */
export function sortKey(
  { name, source }: { name: string; source: SourcePointers },
  direction: Direction,
): SortItem {
  return withSourcePointers({ field: name, direction, nulls: direction === 'asc' ? 'first' : 'last' }, source)
}

/**
 * Sorts text ignoring case, with `lower()`. A linguistic collation already puts "a" beside "A", so such a column is
 * sorted as it is and can use its index.
 */
export function caselessSortKey(field: GridField, direction: Direction): SortItem {
  const { type, many } = field.description
  const needsFolding = field.category === 'text' && !many && !type?.ignoresCase && !type?.linguistic
  return sortKey(needsFolding ? field.wrappedIn('lower') : field, direction)
}

/** A grid may send one column twice, and only the first time counts. */
export function withoutRepeats(sort: readonly SortItem[]): SortItem[] {
  return sort.filter((item, index) => sort.findIndex(({ field }) => field === item.field) === index)
}
