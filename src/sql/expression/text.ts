import type { PgType } from '../../model/types.js'
import type { Folding } from '../../plan/ir/nodes.js'
import { qualified, sql, type Sql } from '../fragment.js'

/** The text form of any value. A JSON string loses its quotes. */
export function textSql(fragment: Sql, type: PgType): Sql {
  return type.kind === 'json' ? sql`(${fragment} #>> '{}')` : sql`${fragment}::text`
}

const combiningMarks = String.raw`E'[\\u0300-\\u036f]'`
/** Letters whose stroke does not decompose, and what they are without it. */
const strokes = `'øØłŁđĐħĦŧŦı', 'oOlLdDhHtTi'`

/**
 * Prepares a text for a comparison that ignores case or accents, or that respects them against its collation.
 * @param foldsCase Whether case is folded here or by the operator that follows.
 */
export function foldedSql(text: Sql, type: PgType, folding: Folding, foldsCase = folding.ignoreCase): Sql {
  const { collation } = type.element ?? type
  let folded = text
  if (collation === 'ascii' && foldsCase && folding.collation)
    folded = sql`(${folded} collate ${qualified(folding.collation)})`
  if (collation === 'nondeterministic') folded = sql`(${folded} collate "default")`
  if (folding.ignoreAccents) {
    folded = sql`normalize(translate(regexp_replace(normalize(${folded}, nfd), ${combiningMarks}, '', 'g'), ${strokes}))`
  }
  return folding.ignoreCase ? sql`lower(${folded})` : folded
}
