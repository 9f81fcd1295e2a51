// A `json` cell is text, and may hold what `jsonb` refuses: \u0000, half of a surrogate pair, or 1e999999.
import { literal, sql, type Sql } from '../fragment.js'

const string = String.raw`("(?:[^"\\]|\\.)*")`
const hugeExponent = String.raw`[eE](?:\+?0*[1-9][0-9]{5,}|-0*[1-9][0-9]{4,})`
const oddEscape = String.raw`\\u0000|\\ud[89ab]..(?!\\ud[c-f])|(?<!\\ud[89ab]..)\\ud[c-f]..`
const mayBeOdd = String.raw`\\u(?:0000|[dD][89a-fA-F])|[0-9]${hugeExponent}\s*(?:[],}]|$)`

function replaced(text: Sql, pattern: string, replacement: Sql, flags = 'g'): Sql {
  return sql`regexp_replace(${text}, ${literal(pattern)}, ${replacement}, '${flags}')`
}

/**
 * The cell's text, as JSON that `jsonb` takes. A number that is too large or too small becomes a string.
 * @param standIn What replaces an odd character, as for `regexp_replace`.
 */
function mendedText(json: Sql, standIn: string): Sql {
  const text = sql`(${json}::text collate "C")`
  // Once escaped backslashes are respelt, each backslash starts an escape.
  const unambiguous = sql`replace(${text}, ${literal('\\\\')}, ${literal('\\u005c')})`
  const characters = replaced(unambiguous, oddEscape, literal(standIn), 'gi')
  // JSON holds no raw control character, so one can mark both ends of each number. After a string, the marks meet.
  const marked = replaced(
    characters,
    `${string}|(-?[0-9.]+${hugeExponent})`,
    `${literal('\\1')} || chr(1) || ${literal('\\2')} || chr(1)`,
  )
  const numbers = sql`replace(replace(${marked}, chr(1) || chr(1), ''), chr(1), '"')`
  return sql`(case when ${text} ~ ${literal(mayBeOdd)} then ${numbers} else ${text} end)`
}

/** Casts `json` to `jsonb` without failing on an odd cell. An odd character is read as U+FFFD. */
export function mendedJsonbSql(json: Sql): Sql {
  return sql`${mendedText(json, String.raw`\\ufffd`)}::jsonb`
}

/** Whether two `json` values differ by more than their spaces, their escapes and the spelling of their numbers. */
export function jsonDiffersSql(one: Sql, other: Sql): Sql {
  // The odd character stays beside its stand-in as plain text, so that no two are taken for each other.
  const mended = (json: Sql): Sql => mendedText(json, String.raw`\\ufffd\\\&`)
  // `json_strip_nulls` respells JSON, but keeps the order of keys and those that repeat. It is given no null to strip.
  const layout = (json: Sql): Sql =>
    replaced(
      sql`json_strip_nulls(replace(${mended(json)}, 'null', 'true')::json)::text`,
      `${string}|[-+.0-9eE]+`,
      literal('\\1'),
    )
  return sql`(case when ${one}::text = ${other}::text then false
    when ${mended(one)}::jsonb <> ${mended(other)}::jsonb then true else ${layout(one)} <> ${layout(other)} end)`
}
