import type { Column, Link } from '../../model/resource.js'
import type { PgType } from '../../model/types.js'
import type { Predicate } from '../ir/nodes.js'
import type { Scope } from '../planning.js'
import type { Identity } from './input-row.js'
import { isUniquelyIndexed } from './upsert.js'

/** The stored rows that a statement acts on: those that pass `where`, joined to its input rows by the `on` columns. */
export interface MatchSpec {
  readonly scope: Scope
  readonly where: Predicate
  /** With no columns, the input is a single row, which is joined to every row that passes `where`. */
  readonly on: readonly Column[]
  /** For each input row, its values in the `on` columns. */
  readonly identities: readonly Identity[]
  /** The foreign keys that tie the rows to a parent. They compare as the types that they refer to. */
  readonly parentTypes?: ParentTypes | undefined
  /** If given, only a row whose ETag is one of these matches. */
  readonly etags?: readonly string[] | undefined
}

export type ParentTypes = ReadonlyMap<Column, PgType>

export function parentTypesOf(...keys: readonly Pick<Link, 'from' | 'to'>[]): ParentTypes {
  return new Map(keys.flatMap(({ from, to }) => from.map((column, at) => [column, (to[at] ?? column).type])))
}

/** Matches by a predicate alone, as an update or a delete by filter does. */
export function everyRow(scope: Scope, where: Predicate): MatchSpec {
  return { scope, where, on: [], identities: [[]] }
}

/** Whether a unique index guarantees that each input row matches one stored row at most. */
export function matchesUniquely({ scope, on, identities }: MatchSpec): boolean {
  return isUniquelyIndexed(scope.resource, on) && !identities.some((identity) => identity.includes(null))
}
