// The types that the steps of `save` share.
import type { Column, Relation } from '../../model/resource.js'
import type { Output, Predicate } from '../../plan/ir/nodes.js'
import type { Scope } from '../../plan/planning.js'
import type { Cell, Identity, InputRow } from '../../plan/write/input-row.js'
import type { MatchSpec, ParentTypes } from '../../plan/write/match-spec.js'
import type { ReturnedRow, Returning } from '../../sql/write/returning.js'

type Outcome = 'inserted' | 'updated' | 'unchanged'

/** Tracks one input row through a save: the stored row that it matched, and what happened to it. */
export interface Entry {
  readonly inputRow: InputRow
  /** Undefined for a row that can only be new. */
  readonly identity: Identity | undefined
  /** The matched row, if any. After the insert or update, the row as it was written. */
  stored: ReturnedRow | undefined
  /** The columns in which the input differs from the matched row. */
  changed: readonly Column[]
  outcome: Outcome
}

/** How to save some rows of one resource. Inserts, patches, upserts and nested rows differ only in this. */
export interface SaveSpec {
  readonly scope: Scope
  readonly inputRows: readonly InputRow[]
  /** The columns by which input rows are matched to stored ones. With none, every row is inserted. */
  readonly on: readonly Column[]
  /** By default a row is new unless it has a value in each of `on`. */
  readonly identify?: (inputRow: InputRow) => Identity | undefined
  /** For nested rows, the foreign keys that are filled from their parents. */
  readonly parentTypes?: ParentTypes
  /** What may change in a stored row; by default all that is sent. */
  readonly updates?: ReadonlySet<Column | Relation> | undefined
  /** For a patch, the row's key from the URL. It is separate from the input row, which may set a new key. */
  readonly storedKey?: ReadonlyMap<Column, Cell>
  /**
   * Whether other rows are being linked to these. The same row may then be sent several times, and none is
   * locked.
   */
  readonly shared?: boolean
  /** The columns to return of each row. They come first in `ReturnedRow.values`. */
  readonly keep?: readonly Column[]
  readonly output?: Output | undefined
  readonly etag?: boolean | undefined
  /** Deletes the stored rows that this list replaces, except those with the given identities, and counts them. */
  readonly prune?: ((kept: readonly Identity[]) => Promise<number>) | undefined
  /** Called after matching for each row that has an identity, whether it was found or not. It may throw. */
  readonly inspect?: (entry: Entry) => void
  /** A stored row must still have one of these digests when it is updated. */
  readonly etags?: readonly string[] | undefined
}

/** A spec, with the planned policy and what its statements must return. */
export interface SavePlan extends SaveSpec {
  readonly policy: Predicate
  readonly returning: Returning
}

export function matchSpecOf(
  { scope, policy, on, parentTypes }: SavePlan,
  entries: readonly Entry[],
): MatchSpec {
  return { scope, where: policy, on, parentTypes, identities: entries.map(({ identity }) => identity ?? []) }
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
