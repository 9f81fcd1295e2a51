// The library's `where()`: a predicate as one more condition of a builder that an application made.
import type { Knex } from 'knex'
import type { BoundValue } from '../../model/statement.js'
import { callersTable, type Predicate } from '../../plan/ir/nodes.js'
import { conjuncts, isAlways } from '../../plan/ir/predicates.js'
import { columnsRead, someNode } from '../../plan/ir/walk.js'
import { columnSql, joined, knex, sql } from '../fragment.js'
import { predicateSql } from './builder.js'

/** Knex has no public way to read the clauses of a builder, nor to clear a pending `or` or `not`. */
interface BuilderState {
  _statements: { grouping: string }[]
  _bool(): unknown
  _not(): unknown
}

/** Adds a predicate to a caller's own builder, in which the resource goes by `table`. */
export function addWhereClause(
  builder: Knex.QueryBuilder,
  predicate: Predicate,
  values: readonly BoundValue[],
  table: string,
): void {
  const name = knex.raw('??', [table])
  const bound = (fragment: Knex.Raw, row: Knex.Raw): Knex.Raw => {
    const { sql: text, bindings } = fragment.toSQL()
    const given = bindings.map((parameter) =>
      parameter === callersTable ? row : values[parameter as number],
    )
    return knex.raw(text, given as Knex.RawBinding[])
  }
  groupWhereClauses(builder)
  for (const part of isAlways(predicate) ? [predicate] : conjuncts(predicate)) {
    const condition = sql`${predicateSql(part)}`
    if (mayShadow(part, condition, table)) {
      // The row is read under a name of ours first:  exists (select from (select t1.id) "#" where ...)
      const columns = columnsRead(part, callersTable).map((column) => columnSql(callersTable, column))
      const parts = [bound(joined(columns), name), bound(condition, knex.raw('"#"'))]
      builder.whereRaw('exists (select from (select ?) "#" where ?)', parts)
    } else builder.whereRaw('?', [bound(condition, name)])
  }
}

/** Puts the conditions so far in brackets, as `a or b and policy` would let `a` past the policy. */
function groupWhereClauses(builder: Knex.QueryBuilder): void {
  const state = builder as unknown as BuilderState
  const clauses = state._statements.filter(({ grouping }) => grouping === 'where')
  state._bool()
  state._not()
  if (clauses.length === 0) return
  builder
    .clear('where')
    .where((group) => void (group as unknown as BuilderState)._statements.push(...clauses))
}

/** Whether a subquery of ours, or of a computed field's SQL, might give another table the caller's name. */
function mayShadow(part: Predicate, condition: Knex.Raw, table: string): boolean {
  const mentions = (text: string): boolean => {
    const words = text.toLowerCase().split(/[^\p{L}\p{N}_$]+/u)
    return table
      .toLowerCase()
      .split(/[^\p{L}\p{N}_$]+/u)
      .every((word) => words.includes(word))
  }
  if (/^t\d+$/.test(table)) return mentions(condition.toSQL().sql)
  return someNode(
    part,
    (node) =>
      node.kind === 'sql' && mentions(node.parts.filter((piece) => typeof piece === 'string').join(' ')),
  )
}
