import type { Knex } from 'knex'
import type { Parameter } from '../model/statement.js'
import { callersTable, type Predicate } from '../plan/nodes.js'
import { knex, sql } from './fragment.js'
import { predicateSql } from './predicate.js'

/** Adds a predicate to a caller's own builder, in which the resource goes by `table`. */
export function addWhereClause(
  builder: Knex.QueryBuilder,
  predicate: Predicate,
  values: readonly Parameter[],
  table: string,
): void {
  const { sql: text, bindings } = sql`${predicateSql(predicate)}`.toSQL()
  const bound = bindings.map((slot) =>
    slot === callersTable ? knex.raw('??', [table]) : values[slot as number],
  )
  builder.whereRaw(text, bound as Knex.RawBinding[])
}
