// The one list of columns that every match, insert and update returns, and its decoder.
import type { Column } from '../../model/resource.js'
import type { Row } from '../../model/statement.js'
import { columnExpression } from '../../plan/ir/expressions.js'
import type { Output, Predicate, RowSource } from '../../plan/ir/nodes.js'
import { isAlways } from '../../plan/ir/predicates.js'
import type { Scope } from '../../plan/planning.js'
import { expressionSql } from '../expression/expression.js'
import { joined, sql, type Sql } from '../fragment.js'
import { outputSql, rowOutputSql } from '../json.js'
import { predicateSql } from '../predicate/builder.js'
import { etagSql } from '../row.js'

/** What a statement returns of each row that it finds or writes. */
export interface Returning {
  /** Returned as text, to fill other rows' foreign keys or to find the row again. */
  readonly columns: readonly Column[]
  readonly output?: Output | undefined
  readonly etag?: boolean | undefined
  /** A predicate to evaluate on each row, usually the policy. Its result is `passesCheck`. */
  readonly check?: Predicate | undefined
}

export interface ReturnedRow {
  /** The row's place in the statement's input, from 0. */
  readonly index: number
  readonly json: string | null
  readonly etag: string | null
  readonly passesCheck: boolean
  /** From a match: one character for each compared column, `t` if the input would change it and `f` if not. */
  readonly changes: string
  /** The values of `Returning.columns`. */
  readonly values: Row
}

/**
 * The select list that `decodeReturnedRow` reads: position, JSON, ETag, check, changes, and then the columns.
 * @param changes For each compared column, whether it would change. The JSON of a row that would is left out,
 *   as the update returns it.
 * @param rowSource The rows, if the list stands in the query that reads their table.
 */
export function returningListSql(
  { planning, resource, alias }: Scope,
  { columns, output, etag, check }: Returning,
  position: string,
  changes: readonly Sql[] = [],
  rowSource?: RowSource,
): Sql {
  const { bigNumbers } = planning.model
  const json = !output
    ? 'null'
    : rowSource
      ? rowOutputSql(rowSource, output, bigNumbers)
      : outputSql(output, bigNumbers)
  return joined([
    position,
    changes.length > 0 && output ? sql`case when not (${joined(changes, ' or ')}) then ${json} end` : json,
    etag ? etagSql(resource, alias) : 'null',
    check && !isAlways(check) ? sql`(${predicateSql(check)}) is true` : 'null',
    changes.length > 0 ? sql`array_to_string(array[${joined(changes)}], '')` : 'null',
    ...columns.map((column) => sql`${expressionSql(columnExpression(alias, column))}::text`),
  ])
}

const none: Row = []

export function decodeReturnedRow(row: Row): ReturnedRow {
  return {
    index: Number(row[0]) - 1,
    json: row[1] ?? null,
    etag: row[2] ?? null,
    passesCheck: row[3] !== 'f',
    changes: row[4] ?? '',
    values: row.length > 5 ? row.slice(5) : none,
  }
}
