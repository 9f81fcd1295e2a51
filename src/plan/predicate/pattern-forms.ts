// Chooses among forms of a `like` that find the same rows, so that an index can serve it.
import { type IndexKey, isTrigramKey } from '../../model/index-key.js'
import type { PgType } from '../../model/types.js'
import { paddedTextFamily } from '../../model/types/text.js'
import type { Expression, Folding } from '../ir/nodes.js'
import type { Planning } from '../planning.js'

/** What a run of letters is part of, in the text of a value of these kinds. */
const words: Partial<Record<PgType['kind'], readonly string[]>> = {
  boolean: ['true', 'false'],
  integer: [],
  decimal: ['nan', 'infinity'],
  date: ['bc', 'infinity'],
  timestamp: ['t', 'bc', 'infinity'],
  timestamptz: ['t', 'bc', 'infinity'],
}
/** A longer pattern is not examined, so that planning stays quick. */
const maxLength = 500

/**
 * A search over all columns is an `or`, which indexes serve only if they serve every branch. None can hold the text of
 * a date, or a `char(n)` with its padding. So those texts are left out where the pattern shows that they add no row.
 */
export function possibleTexts(type: PgType, pattern: string): 'none' | 'cast' | undefined {
  if (pattern.length > maxLength) return undefined
  if (type.family === paddedTextFamily) return /[^\u0300-\u036f _%]%*$/.test(pattern) ? 'cast' : undefined
  const known = words[type.kind]
  const runs = known ? (pattern.match(/[a-z]+/gi) ?? []) : []
  return runs.some((run) => !known?.some((word) => word.includes(run.toLowerCase()))) ? 'none' : undefined
}

/**
 * Whether a trigram index is on `lower(…)` of the column, so that `ilike` must be written as `lower(…) like lower(…)`.
 * Advice names that index, as one on the bare column folds case by rules of its own and can miss an İ. Without it `ilike`
 * stays, since PostgreSQL estimates its matches from the column's statistics.
 */
export function hasIndexOnLower({ sources }: Planning, of: Expression, folding: Folding): boolean {
  if (of.kind !== 'column' || !folding.ignoreCase || folding.ignoreAccents) return false
  const own = of.type.collation === 'nondeterministic' ? undefined : of.type.collationName
  const collation = (folding.collation ?? own)?.name ?? 'default'
  const isOnLower = (key: IndexKey): boolean =>
    key.column === of.column &&
    key.collation === collation &&
    key.functions.join() === 'lower' &&
    isTrigramKey(key)
  return sources[of.alias]?.indexes.some(({ keys, partial }) => !partial && keys.some(isOnLower)) ?? false
}
