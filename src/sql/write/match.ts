import type { Column, Resource } from '../../model/resource.js'
import { types } from '../../model/types.js'
import type { Predicate } from '../../plan/ir/nodes.js'
import type { Scope } from '../../plan/planning.js'
import type { Identity, InputRow } from '../../plan/write/input-row.js'
import { isUniquelyIndexed } from '../../plan/write/upsert.js'
import { aliasName, parameterSql, sql, type Sql, tableSql } from '../fragment.js'
import { type Clause, conjunctionSql } from '../predicate/builder.js'
import { etagSql } from '../row.js'
import { changesSql, sameIdentitySql } from './compare.js'
import { Input } from './input.js'
import { type Returning, returningListSql } from './returning.js'

/** Stored rows, each paired with a row of a statement's input. */
export interface MatchSpec {
  readonly scope: Scope
  readonly where: Predicate
  /** With no columns, the input is one row, which is paired with all. */
  readonly on: readonly Column[]
  readonly identities: readonly Identity[]
  /** The row's digest must be one of these. */
  readonly etags?: readonly string[] | undefined
}

export function everyRow(scope: Scope, where: Predicate): MatchSpec {
  return { scope, where, on: [], identities: [[]] }
}

interface InputJoin {
  readonly input: Input
  readonly conditions: Sql
  /** Call it after the last use of `input`. */
  readonly inputTable: () => Sql
}

export function joinInput(match: MatchSpec): InputJoin {
  const { scope, where, on, identities, etags } = match
  const { planning, resource, alias } = scope
  const input = new Input(planning, identities.length)
  const conditions: Clause[] = [...sameIdentitySql(input, match), where]
  if (etags)
    conditions.push(
      sql`${etagSql(resource, alias)} = any(${parameterSql(planning.bindList(types.text, etags))})`,
    )
  const forceIndexLookup =
    identities.length > 10 &&
    isUniquelyIndexed(resource, on) &&
    !identities.some((identity) => identity.includes(null))
  return {
    input,
    conditions: conjunctionSql(conditions) ?? 'true',
    inputTable: () => input.table(forceIndexLookup),
  }
}

/** A view that has triggers to write through may allow no locks, and a foreign table may ignore them. */
export function hasRowLocks({ kind }: Resource): boolean {
  return kind === 'table' || kind === 'partitionedTable'
}

/** Under row-level security, this also leaves out the rows that the role may read but not update. */
export function lockingSql({ resource, alias }: Scope): string {
  return hasRowLocks(resource) ? ` for no key update of ${aliasName(alias)}` : ''
}

export interface MatchOptions {
  /** Tells for each of these columns whether the drafts would change it. */
  readonly compared?: { readonly inputRows: readonly InputRow[]; readonly columns: readonly Column[] }
  readonly lock?: boolean
}

export function matchSql(match: MatchSpec, returning: Returning, { compared, lock }: MatchOptions = {}): Sql {
  const { resource, alias } = match.scope
  const { input, conditions, inputTable } = joinInput(match)
  const changes = compared?.columns.map((column) =>
    changesSql(alias, column, input.column(compared.inputRows, column)),
  )
  const columns = returningListSql(match.scope, returning, input.position, changes)
  const locking = lock ? lockingSql(match.scope) : ''
  // One row more than was sent shows that some identity is ambiguous, however many share it.
  const limit = parameterSql(match.scope.planning.bind(types.bigint, String(match.identities.length + 1)))
  return sql`select ${columns} from ${inputTable()}, ${tableSql(resource, alias)} where ${conditions} limit ${limit}${locking}`
}
