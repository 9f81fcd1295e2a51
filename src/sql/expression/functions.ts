// The SQL of each scalar function. The planner has converted the arguments as language/functions.ts declares them.
import type { ScalarFunction } from '../../language/functions.js'
import { isNumeric, type PgType, types } from '../../model/types.js'
import type { Call } from '../../plan/ir/nodes.js'
import { joined, literal, qualified, sql, type Sql } from '../fragment.js'
import { calculationSql, finite } from './calculations.js'
import { type CallSql, raisingOnNull, reusing, reusingCollated } from './call.js'

/** What JavaScript trims, as far as every encoding has it. */
const blanks = String.raw`E' \t\n\r\f\x0B' || chr(160)`
/** With the length of the text, the exponent bounds the digits. */
const numberPattern = literal('^[+-]{0,1}([0-9]+[.]{0,1}[0-9]*|[.][0-9]+)([eE][+-]{0,1}[0-9]{1,3}){0,1}$')
/** The longest result of `replace`, in bytes, unless its input is longer. */
const maxReplaced = String(32 * 1024 * 1024)
/** PostgreSQL's limit on a function's arguments. */
const maxArguments = 100

/** The planner binds these as parameters, so that they are fixed for a request and reach no SQL. */
type BoundFunction = 'now' | 'today'
/** The planner makes these operations of a type's family, which hold their own SQL. */
type FamilyFunction = 'json' | 'distance'

const jsonLength = reusing(
  (_, json) => sql`case jsonb_typeof(${json}) when 'array' then jsonb_array_length(${json})
    when 'string' then length(${json} #>> '{}') end`,
)

const functionSql: Record<Exclude<ScalarFunction, BoundFunction | FamilyFunction>, CallSql> = {
  lower: changeCase('lower'),
  upper: changeCase('upper'),
  trim: (_, text) => sql`btrim(${text}::text, ${blanks})`,
  length: (call, of) => {
    const kind = call.args[0]?.type.kind
    if (kind === 'json') return jsonLength(call, of)
    return kind === 'array' ? sql`cardinality(${of})` : sql`length(${of}::text)`
  },
  concat: ({ args }, ...parts) =>
    sql`(${concatenated(parts.map((part, index) => printedSql(part, args[index]?.type ?? types.text)))} collate "default")`,
  replace: reusingCollated((_, ...args) => {
    const [text = '', from = '', to = ''] = args.map(bytewise)
    const length = sql`octet_length(${text})::int8`
    const count = sql`(${length} - octet_length(replace(${text}, ${from}, ''))) / greatest(octet_length(${from}), 1)`
    const grown = sql`${length} + ${count} * (octet_length(${to}) - octet_length(${from}))`
    return sql`(case when ${length} * octet_length(${to}) <= ${maxReplaced} or ${grown} <= greatest(${length}, ${maxReplaced})
      then replace(${text}, ${from}, ${to}) end) collate "default"`
  }),
  substring: (_, text, start, length) =>
    sql`substr(${text}::text, ${notNegative(start)} + 1${length ? sql`, ${notNegative(length)}` : ''})`,
  indexOf: (_, text, part) => sql`(strpos(${bytewise(text)}, ${bytewise(part)}) - 1)`,
  text: ({ args }, value) => sql`(${printedSql(value, args[0]?.type ?? types.text)} collate "default")`,
  number: reusing((_, text) => {
    const trimmed = sql`btrim(${text}, ${blanks})`
    return sql`case when length(${trimmed}) <= 1000 and ${trimmed} ~ ${numberPattern} then ${trimmed}::numeric end`
  }),
  abs: (_, number) => sql`abs(${number})`,
  round: (_, number, digits) =>
    digits
      ? sql`round(${number}, nullif(nullif(least(greatest(${digits}, -1001), 1001), -1001), 1001))`
      : sql`round(${number})`,
  floor: (_, number) => sql`floor(${number})`,
  ceil: (_, number) => sql`ceil(${number})`,
  // By remainders, as a quotient may be rounded up into the next band.
  bucket: reusing((_, number, width) => {
    const positive = sql`nullif(greatest(${width}, 0), 0)`
    return sql`trim_scale(${number} - mod(mod(${number}, ${positive}) + ${positive}, ${positive}))`
  }),
  year: datePart('year'),
  quarter: datePart('quarter'),
  month: datePart('month'),
  week: datePart('week'),
  day: datePart('day'),
  weekday: datePart('isodow'),
  hour: timePart('hour'),
  minute: timePart('minute'),
  second: timePart('second'),
  date: (_, timestamp) => sql`${timestamp}::date`,
  startOf: (call, unit, moment, zone) => {
    if (zone) return sql`date_trunc(${unit}, ${moment}, ${zone})`
    return sql`date_trunc(${unit}, ${moment})${call.type.kind === 'date' ? '::date' : ''}`
  },
  // PostgreSQL's epoch counts a year as 365.25 days, where twelve months of 30 are 360.
  days: reusing(
    (_, interval) =>
      sql`trim_scale(extract(epoch from ${interval}) / 86400 - extract(year from ${interval}) * 5.25)`,
  ),
  if: caseSql,
  case: caseSql,
  coalesce: (_, ...values) => sql`coalesce(${joined(values)})`,
  nullIf: (_, value, other) => sql`nullif(${value}, ${other})`,
  least: (_, ...values) => sql`least(${joined(values)})`,
  greatest: (_, ...values) => sql`greatest(${joined(values)})`,
}

const callsSql: Record<Exclude<Call['name'], BoundFunction | FamilyFunction>, CallSql> = {
  ...functionSql,
  ...calculationSql,
}

export function callSql(call: Call, args: readonly Sql[]): Sql {
  const build = callsSql[call.name as keyof typeof callsSql]
  return (call.raisesOnNull ? raisingOnNull(build) : build)(call, ...args)
}

/** `concat` of any number of texts. */
export function concatenated(pieces: readonly Sql[]): Sql {
  if (pieces.length <= maxArguments) return sql`concat(${joined(pieces)})`
  const chunks: Sql[] = []
  for (let at = 0; at < pieces.length; at += maxArguments)
    chunks.push(concatenated(pieces.slice(at, at + maxArguments)))
  return concatenated(chunks)
}

/** The text of a value as an answer has it, without the quotes of a JSON string. */
function printedSql(value: Sql, type: PgType): Sql {
  const isItsOwnText =
    type.kind === 'text' || isNumeric(type) || type.family.jsonForm(type, 'auto') === 'string'
  // The collation keeps two texts from having different ones.
  return isItsOwnText ? sql`${value}::text collate "default"` : sql`(to_json(${value}) #>> '{}')`
}

/** Under this collation, searching respects case and is allowed, whatever the column's own. */
function bytewise(text: Sql): Sql {
  return sql`(${text}::text collate "C")`
}

function notNegative(integer: Sql): Sql {
  return sql`nullif(greatest(${integer}, -1), -1)`
}

function caseSql(_: Call, ...args: Sql[]): Sql {
  const words = args.map((argument, index) => {
    const word = index % 2 === 1 ? 'then' : index === args.length - 1 ? 'else' : 'when'
    return sql`${word} ${argument}`
  })
  return sql`(case ${joined(words, ' ')} end)`
}

/** A column under the collation `C` would change only A to Z, so it borrows one that knows all letters. */
function changeCase(name: 'lower' | 'upper'): CallSql {
  return ({ args, unicodeCollation }, text) => {
    if (unicodeCollation)
      return sql`(${name}(${text}::text collate ${qualified(unicodeCollation)}) collate "default")`
    return sql`${name}(${text}::text${args[0]?.type.collation ? ' collate "default"' : ''})`
  }
}

/** An infinite date has no parts, and so gives null. */
function datePart(field: string): CallSql {
  // `date_part` would first cast a date to a timestamp, which not every date fits.
  return ({ args }, of) =>
    args[0]?.type.kind === 'date'
      ? sql`extract(${field} from ${finite(of)})::int4`
      : sql`date_part('${field}', ${finite(of)})::int4`
}

function timePart(field: string): CallSql {
  return ({ args }, of) => {
    const kind = args[0]?.type.kind
    if (kind === 'date') return sql`(0 * extract(day from ${finite(of)}))::int4`
    const part = sql`date_part('${field}', ${kind === 'time' ? of : finite(of)})`
    return field === 'second' ? sql`floor(${part})::int4` : sql`${part}::int4`
  }
}
