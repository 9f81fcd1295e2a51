// Ignoring case and accents. Both sides of a comparison are folded alike, under one collation.
import type { PgType } from '../../model/types.js'
import type { Expression, Folding } from '../../plan/ir/nodes.js'
import { someNode } from '../../plan/ir/walk.js'
import { literal, qualified, sql, type Sql } from '../fragment.js'

const combiningMarks = String.raw`E'[\\u0300-\\u036f]'`
/** Letters whose stroke does not decompose, and what they are without it. */
const strokes = `'øØłŁđĐħĦŧŦı', 'oOlLdDhHtTi'`
/**
 * Any character but ASCII and the everyday letters of Cyrillic, Hebrew, Arabic, Japanese, Chinese and Korean. Removing
 * accents leaves any text of those as it is.
 */
const mayHaveAccent = literal(
  String.raw`[^ -~\u0410-\u0418\u041a-\u0438\u043a-\u044f\u05d0-\u05ea\u0621-\u064a\u3041-\u3096\u30a1-\u30fc\u4e00-\u9fff\uac00-\ud7a3]`,
)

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

/** The two sides of an equality or a `like` between a field's text and a request's value. */
interface FoldedPair {
  /** Users have made indexes on this from `explain`'s advice, and any other spelling would leave them unused. */
  readonly cell: Sql
  readonly value: (text: Sql) => Sql
}

/**
 * Removing accents costs several times what `ilike` does, so text that has none goes a shorter way. The shortest is for
 * ASCII, to which every collation gives the same small letters once a Turkish ı is folded to i.
 *
 *   case when octet_length(name) = length(name) then lower(name collate "C")
 *     when name !~ '[^…]' then lower(name) else normalize(…) end
 */
export function foldedPair(of: Expression, text: Sql, folding: Folding): FoldedPair {
  const collated = collatedSql(text, of.type, folding)
  // A column without a collation of its own already agrees with the value.
  const agrees = of.kind === 'column' && !(of.type.element ?? of.type).collationName && !folding.collation
  const fold = (plain: Sql, inCollation: Sql, mayRepeat: boolean): Sql => {
    const folded = foldedSql(inCollation, folding)
    if (!folding.ignoreAccents) return folded
    if (!mayRepeat) return sql`(${folded} collate "C")`
    const bytewise = sql`${plain} collate "C"`
    const [ascii, unaccented] = folding.ignoreCase
      ? [sql`lower(${bytewise})`, sql`replace(lower(${inCollation}), 'ı', 'i') collate "C"`]
      : [bytewise, bytewise]
    const shortWays = sql`when ${isAsciiSql(plain)} then ${ascii} when ${bytewise} !~ ${mayHaveAccent} then ${unaccented}`
    return sql`(case ${shortWays} else ${folded} collate "C" end)`
  }
  return {
    cell: fold(text, collated, isQuickToRead(of)),
    value: (value) => fold(value, agrees ? value : withCollationOf(collated, value), true),
  }
}

/** The folding that `ilike` does. */
export function caseOnly({ collation }: Folding): Folding {
  return { ignoreCase: true, ignoreAccents: false, collation }
}

/** In UTF-8, only the characters of ASCII take one byte. */
function isAsciiSql(text: Sql): Sql {
  return sql`octet_length(${text}) = length(${text})`
}

/** Whether working an expression out a few times costs less than folding its text once. */
function isQuickToRead(of: Expression): boolean {
  return !someNode(of, (node) => {
    if (node.kind === 'column') return node.column.computedOnRead || node.type.name === 'json'
    if (node.kind === 'call') return !['lower', 'upper', 'trim'].includes(node.name)
    return !['derived', 'attribute', 'cast', 'json', 'jsonScalar'].includes(node.kind)
  })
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
