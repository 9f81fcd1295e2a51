// The SQL of each scalar function. The planner has converted the arguments as language/functions.ts declares them.
import type { ScalarFunction } from '../../language/functions.js'
import type { Call } from '../../plan/ir/nodes.js'
import { qualified, type Sql, sql } from '../fragment.js'

/** Takes the call, and then the SQL of each argument. The result must be safe to follow with a cast or an operator. */
type FunctionSql = (call: Call, ...args: Sql[]) => Sql

/** What JavaScript trims, as far as every encoding has it. */
const blanks = String.raw`E' \t\n\r\f\x0B' || chr(160)`

const functionSql: Record<ScalarFunction, FunctionSql> = {
  lower: changeCase('lower'),
  upper: changeCase('upper'),
  trim: (_, text) => sql`btrim(${text}::text, ${blanks})`,
  length: ({ args }, of) => (args[0]?.type.element ? sql`cardinality(${of})` : sql`length(${of}::text)`),
  abs: (_, number) => sql`abs(${number})`,
  year: datePart('year'),
  quarter: datePart('quarter'),
  month: datePart('month'),
  day: datePart('day'),
  weekday: datePart('isodow'),
  hour: datePart('hour'),
  date: (_, timestamp) => sql`${timestamp}::date`,
}

export function callSql(call: Call, args: readonly Sql[]): Sql {
  return functionSql[call.name](call, ...args)
}

/** A column under the collation `C` would change only A to Z, so it borrows one that knows all letters. */
function changeCase(name: 'lower' | 'upper'): FunctionSql {
  return ({ args, unicodeCollation }, text) => {
    if (unicodeCollation)
      return sql`(${name}(${text}::text collate ${qualified(unicodeCollation)}) collate "default")`
    return sql`${name}(${text}::text${args[0]?.type.collation ? ' collate "default"' : ''})`
  }
}

/** An infinite date has no parts, and so gives null. */
function datePart(field: string): FunctionSql {
  return ({ args }, of) => {
    const finite = args[0]?.type.kind === 'time' ? of : sql`nullif(nullif(${of}, 'infinity'), '-infinity')`
    return sql`date_part('${field}', ${finite})::int4`
  }
}
