import { isTrigramKey } from '../../../model/index-key.js'
import type { Index, Resource } from '../../../model/resource.js'
import { declaredLength } from '../../../model/types/modifiers.js'
import type { Condition, Predicate } from '../../../plan/ir/nodes.js'
import type { Planning } from '../../../plan/planning.js'
import { identifier } from '../../fragment.js'
import { mayBeNull } from '../../paging/order.js'
import { isLarge } from '../indexes.js'
import {
  isSameKey,
  type MissingIndex,
  type WantedKey,
  wantedKey,
  type WantedSearch,
  wantedSearches,
} from './wanted-keys.js'

/** A B-tree refuses a value of more than about 2,700 bytes, and a character takes up to four. */
const maxBtreeCharacters = 600

export function missingForConditions(where: Predicate, sources: Planning['sources']): MissingIndex[] {
  const searches = searchesFor(where) ?? []
  const equalities = searches.filter(({ use }) => use === 'equality')
  return searches.flatMap((search): MissingIndex[] => {
    const resource = sources[search.alias]
    const others = equalities.filter(({ alias }) => alias === search.alias)
    if (!resource || resource.indexes.some((index) => servesSearch(index, search, others))) return []
    if (search.use === 'pattern') {
      const schema = resource.trigramSchema === undefined ? '' : `${identifier(resource.trigramSchema)}.`
      return [
        {
          resource,
          keys: [search],
          need: 'the substring search in',
          method: 'gin',
          options: [` ${schema}gin_trgm_ops`],
        },
      ]
    }
    if (!isLarge(resource) && isPlain(search)) return []
    const method = search.use === 'equality' && mayBeLong(search, resource) ? 'spgist' : undefined
    return [{ resource, keys: [search], need: 'the filter on', method }]
  })
}

/** Whether the resource's indexes find the rows of a condition on its own columns. */
export function isFoundByIndex(condition: Condition, { indexes }: Resource): boolean {
  const isServed = (search: WantedSearch): boolean => indexes.some((index) => servesSearch(index, search, []))
  return wantedSearches(condition)?.every(isServed) ?? false
}

/**
 * The searches by which indexes would find a predicate's rows. Undefined if they cannot, as for an `or` with one branch
 * that must test every row.
 */
function searchesFor(predicate: Predicate): WantedSearch[] | undefined {
  if (predicate.kind === 'exists') return searchesFor(predicate.where) ?? []
  if (!('parts' in predicate)) return wantedSearches(predicate)
  const parts = predicate.parts.map((part) =>
    predicate.kind === 'or' && part.kind === 'null' && !part.negated ? nullSearch(part) : searchesFor(part),
  )
  const isServed = predicate.kind === 'or' ? parts.every(Boolean) : parts.some(Boolean)
  return isServed ? parts.flatMap((searches) => searches ?? []) : undefined
}

function nullSearch({ of }: Extract<Predicate, { kind: 'null' }>): WantedSearch[] | undefined {
  const key = wantedKey(of)
  return key && (mayBeNull(of) ? [{ ...key, use: 'equality' }] : [])
}

/** @param equalities These may fix the keys that come before the search's in a B-tree. */
function servesSearch(
  { method, keys, partial }: Index,
  search: WantedSearch,
  equalities: readonly WantedKey[],
): boolean {
  if (partial) return false
  if (search.use === 'pattern') {
    const wanted = [search, ...(search.alternative ? [search.alternative] : [])]
    return keys.some((key) => isTrigramKey(key) && wanted.some((one) => isSameKey(one, key)))
  }
  const at = keys.findIndex((key) => isSameKey(search, key) && !isTrigramKey(key))
  if (at < 0 || (method === 'hash' && search.use === 'range')) return false
  return method !== 'btree' || keys.slice(0, at).every((key) => equalities.some((one) => isSameKey(one, key)))
}

/** A comparison of a column as it is stored costs so little that a small table needs no index for it. */
function isPlain({ around, column: { type } }: WantedKey): boolean {
  return !around && !type.ignoresCase && type.collation !== 'nondeterministic'
}

/** Whether a B-tree might refuse a text, now or in a later write. SP-GiST takes any length. */
function mayBeLong({ column, around }: WantedKey, { indexes }: Resource): boolean {
  const { kind, name, modifier, collation } = column.type
  if (kind !== 'text' || (!around && name !== 'text' && name !== 'varchar')) return false
  // SP-GiST compares bytes, and so would lose the rows that such a collation finds equal.
  if (!around && collation === 'nondeterministic') return false
  if (modifier !== undefined && declaredLength(modifier) <= maxBtreeCharacters) return false
  return !indexes.some(
    ({ method, partial, columns }) => method === 'btree' && !partial && columns.includes(column),
  )
}
