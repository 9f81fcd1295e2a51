import type { Column, Relation } from '../../model/resource.js'
import type { Output, Predicate } from '../../plan/ir/nodes.js'
import type { Scope } from '../../plan/planning.js'
import type { Cell, Identity, InputRow } from '../../plan/write/input-row.js'
import type { MatchSpec } from '../../sql/write/match.js'
import type { ReturnedRow, Returning } from '../../sql/write/returning.js'

type Outcome = 'inserted' | 'updated' | 'unchanged'

/** One row on its way into the database. */
export interface Entry {
  readonly inputRow: InputRow
  /** Undefined for a row that can only be new. */
  readonly identity: Identity | undefined
  /** As it was found, and later as it was written. */
  stored: ReturnedRow | undefined
  changed: readonly Column[]
  outcome: Outcome
}

/** How some rows of one resource are stored. Inserts, patches, upserts, children and links all are one. */
export interface SaveSpec {
  readonly scope: Scope
  readonly inputRows: readonly InputRow[]
  readonly on: readonly Column[]
  /** By default a row is new unless it has a value in each of `on`. */
  readonly identify?: (inputRow: InputRow) => Identity | undefined
  /** What may change in a stored row; by default all that is sent. */
  readonly updates?: ReadonlySet<Column | Relation> | undefined
  /** The key of the one row that is patched. It does not come from the cells, which may therefore change it. */
  readonly storedKey?: ReadonlyMap<Column, Cell>
  /** The rows are being linked to: several may be the same, and they are not locked. */
  readonly shared?: boolean
  /** The values to keep of each stored row. They come first in `Stored.values`. */
  readonly keep?: readonly Column[]
  readonly output?: Output | undefined
  readonly etag?: boolean | undefined
  /** Deletes what the rows replace, but for those with these identities, and gives the number deleted. */
  readonly prune?: ((kept: readonly Identity[]) => Promise<number>) | undefined
  /** Sees each row that has an identity once it is matched or found absent, and may refuse it. */
  readonly inspect?: (entry: Entry) => void
  /** A stored row must still have one of these digests when it is updated. */
  readonly etags?: readonly string[] | undefined
}

/** A saving with what follows from it. */
export interface SavePlan extends SaveSpec {
  readonly policy: Predicate
  readonly returning: Returning
}

export function matchSpecOf({ scope, policy, on }: SavePlan, entries: readonly Entry[]): MatchSpec {
  return { scope, where: policy, on, identities: entries.map(({ identity }) => identity ?? []) }
}

export function inputRowsOf(entries: readonly Entry[]): InputRow[] {
  return entries.map(({ inputRow }) => inputRow)
}

export function storedValues(
  { returning }: SavePlan,
  { stored }: Entry,
  columns: readonly Column[],
): (string | null)[] {
  return columns.map((column) => stored?.values[returning.columns.indexOf(column)] ?? null)
}
