// Ignoring case and accents. Both sides of a comparison are folded alike, under one collation.
import type { PgType } from '../../model/types.js'
import type { Folding } from '../../plan/ir/nodes.js'
import { qualified, sql, type Sql } from '../fragment.js'

const combiningMarks = String.raw`E'[\\u0300-\\u036f]'`
/** Letters whose stroke does not decompose, and what they are without it. */
const strokes = `'øØłŁđĐħĦŧŦı', 'oOlLdDhHtTi'`

/** A field's text, under a collation that can fold it as the condition asks. */
export function collatedSql(text: Sql, type: PgType, { collation, ignoreCase }: Folding): Sql {
  if (collation && ignoreCase) return sql`(${text} collate ${qualified(collation)})`
  return (type.element ?? type).collation === 'nondeterministic' ? sql`(${text} collate "default")` : text
}

/** Gives a value the collation of a field's text. PostgreSQL drops the unused branch before it chooses an index. */
export function withCollationOf(text: Sql, value: Sql): Sql {
  return sql`(case when false then ${text} else ${value} end)`
}

export function foldedSql(text: Sql, { ignoreCase, ignoreAccents, unpaired }: Folding): Sql {
  let folded = text
  if (unpaired === 'sigmaAndI') folded = sql`translate(${folded}, 'İı', 'ii')`
  // Case comes first, as under a Turkic collation İ without its dot would become ı.
  if (ignoreCase) folded = sql`lower(${folded})`
  if (unpaired === 'sigma' || unpaired === 'sigmaAndI') folded = sql`replace(${folded}, 'ς', 'σ')`
  return ignoreAccents ? withoutAccentsSql(folded) : folded
}

export function withoutAccentsSql(text: Sql): Sql {
  return sql`normalize(translate(regexp_replace(normalize(${text}, nfd), ${combiningMarks}, '', 'g'), ${strokes}))`
}

/** The value as Turkish spells it in small letters, for `capitalI`. */
export function withDotlessI(value: Sql): Sql {
  return sql`replace(${value}, 'I', 'ı')`
}

/** The collation under which two fields are folded: the first that is named, if it can fold all letters. */
export function sharedCollation(one: PgType, other: PgType, { collation }: Folding): string | undefined {
  if (collation) return qualified(collation)
  const named = [one, other].filter(({ collationName }) => collationName)
  const fit = named.find((type) => !type.collation)?.collationName
  return fit ? qualified(fit) : named.length > 0 ? '"default"' : undefined
}
