import { types } from '../model/types.js'
import type { Value } from '../plan/nodes.js'
import { aggregateSql } from './aggregate.js'
import {
  aliasName,
  columnSql,
  identifier,
  joined,
  qualified,
  slotSql,
  sql,
  type Sql,
  typeName,
} from './fragment.js'
import { hopSources, selectFrom } from './hops.js'
import { predicateSql } from './predicate.js'
import { verbatim } from './verbatim.js'

/** An expression that is safe to follow with a cast or an operator. */
export function valueSql(value: Value): Sql {
  switch (value.kind) {
    case 'slot':
      return slotSql(value)
    case 'column':
      return columnSql(value.alias, value.column)
    case 'derived':
      return `${aliasName(value.alias)}.c${value.position}`
    case 'attribute':
      return sql`(${valueSql(value.of)}).${identifier(value.name)}`
    case 'item':
      return sql`(${valueSql(value.of)})[array_lower(${valueSql(value.of)}, 1) + ${slotSql(value.position)}]`
    case 'json':
      return sql`nullif(${jsonbSql(value)}, 'null')`
    case 'jsonScalar': {
      const json = jsonbSql(value.of)
      const jsonType =
        value.type === types.text ? 'string' : value.type === types.boolean ? 'boolean' : 'number'
      const scalar = jsonType === 'string' ? sql`${json} #>> '{}'` : sql`${json}::${typeName(value.type)}`
      return sql`(case when jsonb_typeof(${json}) = '${jsonType}' then ${scalar} end)`
    }
    case 'cast':
      return sql`${valueSql(value.of)}::${typeName(value.type)}`
    case 'wallClock':
      return sql`(${valueSql(value.of)} at time zone ${slotSql(value.zone)})`
    case 'call':
      return callSql(value)
    case 'related':
      return selectFrom(hopSources(value.hops), valueSql(value.of)).limit(1, { skipBinding: true })
    case 'aggregate':
      return aggregateSql(value)
    case 'test':
      return sql`((${predicateSql(value.predicate)}) is true)`
    case 'guardedValue':
      return sql`(case when ${predicateSql(value.policy)} then ${valueSql(value.of)} end)`
    case 'sql': {
      const parts = value.parts.map((part) => (typeof part === 'string' ? verbatim(part) : valueSql(part)))
      // The line break ends a trailing comment.
      return sql`(${joined(parts, '')}\n)::${typeName(value.type)}`
    }
  }
}

/** JSON as `jsonb` with its nulls left in, which is the form that an index holds. */
export function jsonbSql(value: Value): Sql {
  if (value.kind !== 'json')
    return value.type.name === 'jsonb' ? valueSql(value) : sql`${valueSql(value)}::jsonb`
  return value.path ? sql`(${jsonbSql(value.of)} #> ${slotSql(value.path)})` : jsonbSql(value.of)
}

/** What JavaScript trims, as far as every encoding has it. */
const blanks = String.raw`E' \t\n\r\f\x0B' || chr(160)`

function callSql({ name, of, collation }: Extract<Value, { kind: 'call' }>): Sql {
  const argument = valueSql(of)
  switch (name) {
    case 'lower':
      if (collation) return sql`(lower(${argument}::text collate ${qualified(collation)}) collate "default")`
      return of.type.collation
        ? sql`lower(${argument}::text collate "default")`
        : sql`lower(${argument}::text)`
    case 'trim':
      return sql`btrim(${argument}::text, ${blanks})`
    case 'length':
      return of.type.element ? sql`cardinality(${argument})` : sql`length(${argument}::text)`
    case 'abs':
      return sql`abs(${argument})`
    case 'date':
      return sql`${argument}::date`
    default: {
      const finite =
        of.type.kind === 'time' ? argument : sql`nullif(nullif(${argument}, 'infinity'), '-infinity')`
      return sql`date_part('${name === 'weekday' ? 'isodow' : name}', ${finite})::int4`
    }
  }
}
