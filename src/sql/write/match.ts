import type { Column, Resource } from '../../model/resource.js'
import { types } from '../../model/types.js'
import type { Predicate } from '../../plan/ir/nodes.js'
import type { Scope } from '../../plan/planning.js'
import type { Draft, Identity } from '../../plan/write/draft.js'
import { isUniquelyIndexed } from '../../plan/write/upsert.js'
import { aliasName, parameterSql, sql, type Sql, tableSql } from '../fragment.js'
import { type Clause, conjunctionSql } from '../predicate/builder.js'
import { etagSql } from '../row.js'
import { changesSql, sameIdentitySql } from './compare.js'
import { Input } from './input.js'
import { storedColumnsSql, type Wanted } from './stored.js'

/** Stored rows, each paired with a row of a statement's input. */
export interface Pairing {
  readonly scope: Scope
  readonly where: Predicate
  /** With no columns, the input is one row, which is paired with all. */
  readonly on: readonly Column[]
  readonly identities: readonly Identity[]
  /** The row's digest must be one of these. */
  readonly etags?: readonly string[] | undefined
}

export function everyRow(scope: Scope, where: Predicate): Pairing {
  return { scope, where, on: [], identities: [[]] }
}

interface Paired {
  readonly input: Input
  readonly conditions: Sql
  /** Call it after the last use of `input`. */
  readonly inputTable: () => Sql
}

export function pair(pairing: Pairing): Paired {
  const { scope, where, on, identities, etags } = pairing
  const { planning, resource, alias } = scope
  const input = new Input(planning, identities.length)
  const conditions: Clause[] = [...sameIdentitySql(input, pairing), where]
  if (etags)
    conditions.push(
      sql`${etagSql(resource, alias)} = any(${parameterSql(planning.bindList(types.text, etags))})`,
    )
  const probing =
    identities.length > 10 &&
    isUniquelyIndexed(resource, on) &&
    !identities.some((identity) => identity.includes(null))
  return {
    input,
    conditions: conjunctionSql(conditions) ?? 'true',
    inputTable: () => input.table(probing),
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
  readonly compared?: { readonly drafts: readonly Draft[]; readonly columns: readonly Column[] }
  readonly lock?: boolean
}

export function matchSql(pairing: Pairing, wanted: Wanted, { compared, lock }: MatchOptions = {}): Sql {
  const { resource, alias } = pairing.scope
  const { input, conditions, inputTable } = pair(pairing)
  const changes = compared?.columns.map((column) =>
    changesSql(alias, column, input.column(compared.drafts, column)),
  )
  const columns = storedColumnsSql(pairing.scope, wanted, input.position, changes)
  const locking = lock ? lockingSql(pairing.scope) : ''
  // One row more than was sent shows that some identity is ambiguous, however many share it.
  const most = parameterSql(pairing.scope.planning.bind(types.bigint, String(pairing.identities.length + 1)))
  return sql`select ${columns} from ${inputTable()}, ${tableSql(resource, alias)} where ${conditions} limit ${most}${locking}`
}
