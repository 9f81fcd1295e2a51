import type { Column, Index, Resource } from '../../../model/resource.js'
import type { RowSource, SortKey } from '../../../plan/ir/nodes.js'
import { conjuncts } from '../../../plan/ir/predicates.js'
import { maxRangeKeys } from '../../paging/keyset.js'
import { mayBeNull } from '../../paging/order.js'
import { isLarge, leadingIndex } from '../indexes.js'
import { isSameKey, type MissingIndex, type WantedKey, wantedKey, wantedSearches } from './wanted-keys.js'

const maxIndexKeys = 32

interface SortTerm {
  readonly key: WantedKey
  readonly descending: boolean
  readonly nullsLeast: boolean
}

export function missingForSort(
  { resource, alias, where }: RowSource,
  order: readonly SortKey[],
): MissingIndex[] {
  const terms: SortTerm[] = []
  for (const { expression, descending, nullsFirst } of order.slice(
    0,
    resource.key.length === 0 ? 1 : maxIndexKeys,
  )) {
    const key = wantedKey(expression)
    if (key?.alias !== alias) break
    // The nulls of an indexed first column are read as a range of their own, from where that index holds them.
    const ranged =
      terms.length === 0 &&
      !key.around &&
      order.length <= maxRangeKeys &&
      leadingIndex(resource, [key.column])
    const nullsLeast = mayBeNull(expression) && (ranged ? ranged.nullsLeast : nullsFirst !== descending)
    terms.push({ key, descending, nullsLeast })
    if (isUnique(resource, terms)) break
  }
  const [first] = terms
  if (!first) return []
  // In a small table, sorting the rows that tie on an index's first key takes no time.
  const needed = isLarge(resource) ? terms : [first]
  const fixed = conjuncts(where).flatMap((part) =>
    'parts' in part || part.kind !== 'compare' ? [] : (wantedSearches(part) ?? []),
  )
  const equalities = fixed.filter(({ use }) => use === 'equality')
  if (resource.indexes.some((index) => servesSort(index, needed, equalities))) return []
  // An index is read in either direction, so its first key is always written as ascending.
  const options = terms.map(({ descending, nullsLeast }) => {
    const isReversed = descending !== first.descending
    return (isReversed ? ' desc' : '') + (nullsLeast ? (isReversed ? ' nulls last' : ' nulls first') : '')
  })
  return [{ resource, keys: terms.map(({ key }) => key), need: 'the sort of', options }]
}

function isUnique({ indexes }: Resource, terms: readonly SortTerm[]): boolean {
  const isSorted = (column: Column | undefined): boolean =>
    terms.some(({ key }) => key.column === column && !key.around && !column.nullable)
  return indexes.some(({ unique, partial, columns }) => unique && !partial && columns.every(isSorted))
}

function servesSort(
  { method, keys, partial }: Index,
  terms: readonly SortTerm[],
  equalities: readonly WantedKey[],
): boolean {
  const [first] = terms
  const start = keys.findIndex((key) => first && isSameKey(first.key, key))
  const isFixed = keys.slice(0, start).every((key) => equalities.some((one) => isSameKey(one, key)))
  if (method !== 'btree' || partial || start < 0 || !isFixed) return false
  const isBackward = keys[start]?.descending !== first?.descending
  return terms.every(({ key: wanted, descending, nullsLeast }, at) => {
    const key = keys[start + at]
    if (!key || !isSameKey(wanted, key) || key.operatorClass.endsWith('_pattern_ops')) return false
    return (
      (key.descending !== descending) === isBackward && nullsLeast === (key.nullsFirst !== key.descending)
    )
  })
}
