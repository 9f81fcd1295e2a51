import { randomUUID } from 'node:crypto'
import { withLiteral } from '../../model/array-literal.js'
import { types } from '../../model/types.js'
import type { Planning } from '../../plan/planning.js'
import { parameterSql, sql, type Sql } from '../fragment.js'

const maxEscapedLength = 256 * 1024

/** A `text[]` of bound values: `$1::text[]`, or `string_to_array($1, $2, $3)` if they are long. */
export function textListSql(planning: Planning, texts: readonly (string | null)[]): Sql {
  let length = 0
  for (const text of texts) length += text?.length ?? 0
  // An array literal escapes each quote and backslash, which is slow for megabytes of JSON or of other arrays.
  if (length <= maxEscapedLength) return parameterSql(planning.bindList(types.text, withLiteral(texts)))
  const isTaken = texts.some((text) => text?.includes('\x1e') || text?.includes('\x1f'))
  const [separator, nullMark] = isTaken ? [`<${randomUUID()}>`, randomUUID()] : ['\x1f', '\x1e']
  const bound = (text: string): Sql => parameterSql(planning.bind(types.text, text))
  const joined = texts.map((text) => text ?? nullMark).join(separator)
  return sql`string_to_array(${bound(joined)}, ${bound(separator)}, ${bound(nullMark)})`
}

/** A `text[]` that is null but at a few positions, which count from 0. Only those are sent. */
export function sparseListSql(planning: Planning, size: number, texts: ReadonlyMap<number, string>): Sql {
  const members = [...texts].map(([position, text]) => `"${position}":${JSON.stringify(text)}`)
  const object = parameterSql(planning.bind(types.jsonb, `{${members.join()}}`))
  const last = parameterSql(planning.bind(types.integer, String(size - 1)))
  return sql`array(select ${object} ->> p::text from generate_series(0, ${last}) p order by p)`
}
