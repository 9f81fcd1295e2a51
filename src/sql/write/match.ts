import type { Column, Resource } from '../../model/resource.js'
import { types } from '../../model/types.js'
import type { RowSource } from '../../plan/ir/nodes.js'
import type { InputRow } from '../../plan/write/input-row.js'
import { matchesUniquely, type MatchSpec } from '../../plan/write/match-spec.js'
import { aliasName, parameterSql, sql, type Sql, tableSql } from '../fragment.js'
import { type Clause, conjunctionSql } from '../predicate/builder.js'
import { etagSql } from '../row.js'
import { isOnOneShard } from '../shards.js'
import { changesSql, sameIdentitySql } from './compare.js'
import { Input } from './input.js'
import { type Returning, returningListSql } from './returning.js'
import { inSubquery, matchedRows, whereClauses } from './shards.js'

interface InputJoin {
  readonly input: Input
  /** The rows that the input may match. */
  readonly rowSource: RowSource
  readonly conditions: Sql
  /** The input's `from` item. Call it last, as each use of `input` adds a column to it. */
  readonly inputTable: () => Sql
}

/** The parts of a statement that join its input rows to the stored rows that they match. */
export function joinInput(match: MatchSpec): InputJoin {
  const { scope, identities, etags } = match
  const { planning, resource, alias } = scope
  const input = new Input(planning, identities.length, 'i', resource.distribution !== undefined)
  const rowSource = matchedRows(match)
  const conditions: Clause[] = [...sameIdentitySql(input, match), ...whereClauses(rowSource)]
  if (etags) {
    const isCurrent = sql`${etagSql(resource, alias)} = any(${parameterSql(planning.bindList(types.text, etags))})`
    conditions.push(resource.distribution ? inSubquery(isCurrent) : isCurrent)
  }
  const forceIndexLookup = identities.length > 10 && matchesUniquely(match)
  return {
    input,
    rowSource,
    conditions: conjunctionSql(conditions) ?? 'true',
    inputTable: () => input.table(forceIndexLookup),
  }
}

/**
 * Whether `for update` can be relied on. A view with `instead of` triggers may refuse it, and a foreign table
 * may ignore it.
 */
export function hasRowLocks({ kind }: Resource): boolean {
  return kind === 'table' || kind === 'partitionedTable'
}

/** Whether a row that is found by its key can be locked. */
export function locksByKey(resource: Resource): boolean {
  const column = resource.distribution?.column
  return hasRowLocks(resource) && (!column || resource.key.includes(column))
}

/**
 * The locking clause. Under row-level security it also leaves out the rows that the role may read but not
 * update. Citus can lock rows on one shard only.
 */
export function lockingSql(rowSource: RowSource): string {
  const { resource, alias } = rowSource
  return hasRowLocks(resource) && isOnOneShard(rowSource) ? ` for no key update of ${aliasName(alias)}` : ''
}

export interface MatchOptions {
  /** Also reports, for each of these columns, whether the input row would change the stored value. */
  readonly compared?: { readonly inputRows: readonly InputRow[]; readonly columns: readonly Column[] }
  readonly lock?: boolean
}

/**
 * Selects the stored row of each input row.
 *
 *   select i.n, ... from unnest($1::text[]) with ordinality i (c0, n), people t0
 *   where t0.id = i.c0::int and <policy> limit $2 for no key update of t0
 */
export function matchSql(match: MatchSpec, returning: Returning, { compared, lock }: MatchOptions = {}): Sql {
  const { resource, alias } = match.scope
  const { input, rowSource, conditions, inputTable } = joinInput(match)
  const changes = compared?.columns.map((column) =>
    changesSql(alias, column, input.column(compared.inputRows, column), match.parentTypes?.get(column)),
  )
  const columns = returningListSql(match.scope, returning, input.position, changes, rowSource)
  const locking = lock ? lockingSql(rowSource) : ''
  // One row more than the input has is enough to show that some identity matches several rows.
  const limit = parameterSql(match.scope.planning.bind(types.bigint, String(match.identities.length + 1)))
  return sql`select ${columns} from ${inputTable()}, ${tableSql(resource, alias)} where ${conditions} limit ${limit}${locking}`
}
