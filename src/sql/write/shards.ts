// What the statements of a write need where Citus plans them. It refuses a function that is not immutable in the
// clauses of an update or a delete, and in `returning`.
import type { Statement } from '../../model/statement.js'
import { columnExpression } from '../../plan/ir/expressions.js'
import type { Alias, Predicate, RowSource } from '../../plan/ir/nodes.js'
import { and, conjuncts } from '../../plan/ir/predicates.js'
import type { Scope } from '../../plan/planning.js'
import type { MatchSpec } from '../../plan/write/match-spec.js'
import { aliasName, sql, type Sql } from '../fragment.js'
import { selectFrom, type Source } from '../from.js'
import { type Clause, predicateSql } from '../predicate/builder.js'
import { fittingToShards, isOnOneShard } from '../shards.js'
import { storedSql } from './compare.js'

/** Citus refuses to write a reference table once the transaction has read shards that refer to it in parallel. */
export const shardsInTurn: Statement = {
  text: `set local citus.multi_shard_modify_mode = 'sequential'`,
  values: [],
}

/**
 * The rows that a match's input may be joined to. If all of it has one value of the distribution column, a condition
 * says so, as Citus does not look into the input to find the shard.
 */
export function matchedRows({ scope, where, on, identities }: MatchSpec): RowSource {
  const { planning, resource, alias } = scope
  const column = resource.distribution?.column
  const at = column ? on.indexOf(column) : -1
  const value = identities[0]?.[at]
  if (!column || typeof value !== 'string' || identities.some((identity) => identity[at] !== value))
    return { resource, alias, where }
  const [of, to] = [columnExpression(alias, column), planning.bind(column.type, value)]
  const onShard: Predicate = { kind: 'compare', negated: false, of, comparator: '=', to, asStored: true }
  return { resource, alias, where: and([onShard, where]) }
}

export function whereClauses(rowSource: RowSource): Clause[] {
  const where = fittingToShards(rowSource)(rowSource.where)
  if (!rowSource.resource.distribution || !isOnOneShard(rowSource)) return [where]
  return conjuncts(where).map((part) => (mayUseIndex(part) ? part : inSubquery(predicateSql(part))))
}

function mayUseIndex(part: Predicate): boolean {
  if ('parts' in part) return part.parts.every(mayUseIndex)
  if (part.kind === 'exists') return true
  return (
    'of' in part && part.of.kind === 'column' && (part.kind !== 'pattern' || part.of.type.kind === 'text')
  )
}

/** Citus allows any function here, if the statement runs on one shard. The workers have the session's settings. */
export function inSubquery(expression: Sql): Sql {
  return sql`(select ${expression})`
}

/** Returns the plain columns, from which an outer query works out the rest. */
export function returningColumns({ resource, alias }: Scope, ...more: string[]): string {
  return `returning ${[...resource.allColumns.map((column) => storedSql(alias, column)), ...more].join(', ')}`
}

/**
 * The least "#n" among the given rows that the sources join no row to. Citus can join such rows to a sharded table, but
 * cannot run a subquery for each.
 */
export function firstWithoutSql(rows: Sql, alias: Alias, sources: readonly Source[]): Sql {
  const name = aliasName(alias)
  const joining = selectFrom([{ table: sql`given ${name}`, conditions: [] }, ...sources], `${name}."#row"`)
  return sql`with given as materialized (select *, row_number() over () "#row" from (${rows}) r),
    found as materialized ${joining}
    select min("#n") from given where not exists (select 1 from found where found."#row" = given."#row")`
}
