import type { Model } from '../model/model.js'
import type { PgType } from '../model/types.js'
import { membersOf } from '../plan/export.js'
import type { Output, OutputMember, RelatedRows, Value } from '../plan/nodes.js'
import { isNullable, usable } from '../plan/values.js'
import { aliasName, joined, literal, slotSql, sql, type Sql } from './fragment.js'
import { hopSources, selectFrom, whereSql } from './hops.js'
import { orderTerm } from './order.js'
import { nullSql } from './predicate.js'
import { valueSql } from './value.js'

type BigNumbers = Model['bigNumbers']

/** The most that a function takes. */
const mostArguments = 100
/** No plan uses it: each subquery here reads only its own. */
const scratch = 999_999

/**
 * The JSON text of a part of the answer, never null. It is concatenated, as `json_build_object` takes 50 pairs
 * at most and a column alias only 63 bytes.
 */
export function outputSql(output: Output, bigNumbers: BigNumbers): Sql {
  if (output.kind === 'rows') return rowsSql(output, bigNumbers)
  if (output.kind === 'value') return sql`${valueJson(output.value, bigNumbers)}::text`
  return objectSql(membersOf(output), output.kind === 'object' ? output.nullWith : undefined, bigNumbers)
}

function objectSql(
  members: readonly OutputMember[],
  nullWith: Value | undefined,
  bigNumbers: BigNumbers,
): Sql {
  const pieces = members.flatMap(({ key, output }, index) => {
    const lead = index === 0 ? '{' : ','
    const member =
      output.kind === 'value' ? valueJson(output.value, bigNumbers) : outputSql(output, bigNumbers)
    return typeof key === 'string'
      ? [literal(`${lead}${JSON.stringify(key)}:`), member]
      : [`'${lead}'`, slotSql(key), `':'`, member]
  })
  const object = concatenated([...pieces, members.length === 0 ? `'{}'` : `'}'`])
  if (!nullWith) return object
  return sql`(case when ${nullSql(valueSql(nullWith), nullWith.type, true)} then 'null' else ${object} end)`
}

function concatenated(pieces: readonly Sql[]): Sql {
  if (pieces.length <= mostArguments) return sql`concat(${joined(pieces)})`
  const chunks: Sql[] = []
  for (let at = 0; at < pieces.length; at += mostArguments)
    chunks.push(concatenated(pieces.slice(at, at + mostArguments)))
  return concatenated(chunks)
}

function rowsSql({ hops, many, where, order, limit, offset, row }: RelatedRows, bigNumbers: BigNumbers): Sql {
  const rows = selectFrom(hopSources(hops), sql`${outputSql(row, bigNumbers)} j`, whereSql(where))
  for (const key of order) rows.orderByRaw(sql`${orderTerm(valueSql(key.value), key)}`)
  if (!many && !limit && !offset) return sql`coalesce(${rows.limit(1, { skipBinding: true })}, 'null')`
  // Knex takes no expression as a limit.
  const window = sql`(${rows}${offset ? sql` offset ${slotSql(offset)}` : ''}${limit ? sql` limit ${slotSql(limit)}` : ''})`
  return sql`(select ${many ? `concat('[', string_agg(j, ','), ']')` : `coalesce(min(j), 'null')`} from ${window} r)`
}

/** Of type `json` or `text`. */
function valueJson(value: Value, bigNumbers: BigNumbers): Sql {
  const { type } = value
  const cell = valueSql(value)
  if (isPlain(type, bigNumbers))
    return isNullable(value) ? sql`coalesce(to_json(${cell}), 'null')` : sql`to_json(${cell})`
  const held: Value = { kind: 'derived', alias: scratch, position: 0, type }
  if (!isCheap(value))
    return sql`(select ${valueJson(held, bigNumbers)} from (select ${cell} c0 offset 0) ${aliasName(scratch)})`
  if (type.attributes) return objectSql(membersOf({ kind: 'value', value }), value, bigNumbers)
  if (type.element) {
    const item = valueJson(usable({ ...held, type: type.element }), bigNumbers)
    const list = sql`(select concat('[', string_agg(${item}::text, ','), ']') from (select unnest(${cell}) c0) ${aliasName(scratch)})`
    return sql`(case when ${cell} is null then 'null' when array_ndims(${cell}) > 1 then to_json(${cell}::text[])::text else ${list} end)`
  }
  const asString = sql`coalesce(to_json(${cell}::text), 'null')`
  if (bigNumbers === 'string' || type.kind === 'other') return asString
  const exact =
    type.kind === 'integer'
      ? sql`${cell} between -9007199254740991 and 9007199254740991`
      : sql`length(${cell}::text) < 16 or length(${cell}::text) < 300 and length(btrim(translate(${cell}::text, '-.', ''), '0')) < 16`
  return sql`(case when ${exact} then to_json(${cell}) else ${asString} end)`
}

/** Whether `to_json` gives what the contract asks: no number that a browser would round, and no renamed part. */
function isPlain(type: PgType, bigNumbers: BigNumbers): boolean {
  if (type.element) return isPlain(type.element, bigNumbers)
  if (type.attributes)
    return type.attributes.every((part) => part.name === part.sqlName && isPlain(part.type, bigNumbers))
  // It would apply an extension's own cast to JSON, which filters and cursors cannot read back.
  if (type.kind === 'other') return type.schema === 'pg_catalog'
  if (type.alwaysNumber || (type.name !== 'int8' && type.kind !== 'decimal')) return true
  const precision =
    type.name === 'numeric' && type.modifier !== undefined ? (type.modifier - 4) >> 16 : Infinity
  return bigNumbers === 'auto' && precision <= 15
}

/** Whether it costs little to write the value's SQL several times. */
function isCheap(value: Value): boolean {
  if (value.kind === 'attribute' || value.kind === 'cast') return isCheap(value.of)
  return value.kind === 'column' || value.kind === 'derived'
}
