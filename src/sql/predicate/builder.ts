/**
 * The predicate builder's second half: a planned predicate as knex where-clauses.
 *
 *   and, or    where, orWhere
 *   any        whereExists
 *   none       whereNotExists
 *   all        whereNotExists, of the rows that fail the filter
 *
 * So `{field: "pets.name", operator: "eq", value: "Scruffy"}` on people becomes:
 *
 *   where exists (select 1 from pets t1 where t1.person_id = t0.id and t1.name = $1)
 *
 * The conditions at the leaves are raw fragments, from conditions.ts.
 */

import type { Knex } from 'knex'
import { joinsOf } from '../../plan/ir/hops.js'
import type { Join, Predicate } from '../../plan/ir/nodes.js'
import { conjuncts, isAlways } from '../../plan/ir/predicates.js'
import { columnSql, joined, knex, type Sql, sql } from '../fragment.js'
import { fenced, hopSources, resourceSource, selectFrom, type Source } from '../from.js'
import { joinPaths } from '../optimize/joined-expressions.js'
import { conditionSql } from './conditions.js'

/** A condition of a query: a planned one, or SQL such as a join's equality. */
export type Clause = Predicate | Sql

const methods = {
  and: { where: 'where', exists: 'whereExists', notExists: 'whereNotExists' },
  or: { where: 'orWhere', exists: 'orWhereExists', notExists: 'orWhereNotExists' },
} as const

/** Adds clauses that must all hold. */
export function addClauses(builder: Knex.QueryBuilder, clauses: readonly Clause[]): Knex.QueryBuilder {
  for (const clause of clauses) {
    if (isPredicate(clause)) for (const part of conjuncts(clause)) addPredicate(builder, 'and', part)
    else builder.where(sql`${clause}`)
  }
  return builder
}

function addPredicate(builder: Knex.QueryBuilder, connective: 'and' | 'or', predicate: Predicate): void {
  const { where, exists, notExists } = methods[connective]
  if (predicate.kind === 'exists' && predicate.listsKeys) {
    builder[where](inKeysSql(predicate))
  } else if (predicate.kind === 'exists') {
    builder[predicate.negated ? notExists : exists](relatedRows(hopSources(predicate.hops), predicate.where))
  } else if (!('parts' in predicate)) {
    builder[where](sql`${conditionSql(predicate)}`)
  } else if (predicate.parts.length === 0) {
    // Knex would drop an empty group, though an `or` of nothing is false.
    builder[where](knex.raw(String(predicate.kind === 'and')))
  } else {
    builder[where]((group) => predicate.parts.forEach((part) => addPredicate(group, predicate.kind, part)))
  }
}

/** `(t0.id) in (select distinct t1.city_id from people t1 where … offset 0)`, which Citus works out once. */
function inKeysSql({ hops, where, negated }: Extract<Predicate, { kind: 'exists' }>): Knex.Raw {
  const [{ link, from, alias, policy }] = joinsOf(hops) as [Join]
  const [near, far] = [
    link.from.map((column) => columnSql(from, column)),
    link.to.map((column) => columnSql(alias, column)),
  ]
  const keys = selectFrom([resourceSource(link.target, alias, policy)], sql`distinct ${joined(far)}`, [where])
  const isListed = sql`(${joined(near)}) in ${fenced(keys)}`
  return negated ? sql`(${isListed}) is not true` : isListed
}

/**
 * The rows of the first source from which the others lead to a row that satisfies `where`. Each source gets an
 * `exists` of its own, so that each is a semi-join and none repeats rows.
 */
export function relatedRows(
  sources: readonly Source[],
  where: Predicate,
  columns: Sql = '1',
): Knex.QueryBuilder {
  if (sources.length > 1)
    return selectFrom(sources.slice(0, 1), columns).whereExists(relatedRows(sources.slice(1), where))
  return selectFrom([joinPaths(sources, { reading: 'first', where }).from], columns)
}

/** A predicate for a place that is no `where`, such as `case when`. It can stand beside `and` without brackets. */
export function predicateSql(predicate: Predicate): Sql {
  if (!('parts' in predicate) && predicate.kind !== 'exists') return conditionSql(predicate)
  const builder = knex.queryBuilder()
  addPredicate(builder, 'and', predicate)
  const { sql: text, bindings } = builder.toSQL()
  return knex.raw(text.slice('select * where '.length), bindings)
}

/** Clauses joined by `and`, for `on` and `filter`, or undefined if they test nothing. */
export function conjunctionSql(clauses: readonly Clause[]): Sql | undefined {
  const parts = clauses.flatMap((clause) => {
    if (!isPredicate(clause)) return [clause]
    return isAlways(clause) ? [] : [predicateSql(clause)]
  })
  return parts.length > 0 ? joined(parts, ' and ') : undefined
}

export function isPredicate(clause: Clause): clause is Predicate {
  return typeof clause !== 'string' && 'kind' in clause
}
