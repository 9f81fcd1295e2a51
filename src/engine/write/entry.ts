import type { Column, Relation } from '../../model/resource.js'
import type { Output, Predicate } from '../../plan/ir/nodes.js'
import type { Scope } from '../../plan/planning.js'
import type { Cell, Draft, Identity } from '../../plan/write/draft.js'
import type { Pairing } from '../../sql/write/match.js'
import type { Stored, Wanted } from '../../sql/write/stored.js'

type Outcome = 'inserted' | 'updated' | 'unchanged'

/** One row on its way into the database. */
export interface Entry {
  readonly draft: Draft
  /** Undefined for a row that can only be new. */
  readonly identity: Identity | undefined
  /** As it was found, and later as it was written. */
  stored: Stored | undefined
  changed: readonly Column[]
  outcome: Outcome
}

/** How some rows of one resource are stored. Inserts, patches, upserts, children and links all are one. */
export interface Saving {
  readonly scope: Scope
  readonly drafts: readonly Draft[]
  readonly on: readonly Column[]
  /** By default a row is new unless it has a value in each of `on`. */
  readonly identify?: (draft: Draft) => Identity | undefined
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
  readonly prune?: ((spared: readonly Identity[]) => Promise<number>) | undefined
  /** Sees each row that has an identity once it is matched or found absent, and may refuse it. */
  readonly inspect?: (entry: Entry) => void
  /** A stored row must still have one of these digests when it is updated. */
  readonly etags?: readonly string[] | undefined
}

/** A saving with what follows from it. */
export interface Job extends Saving {
  readonly policy: Predicate
  readonly wanted: Wanted
}

export function pairingOf({ scope, policy, on }: Job, entries: readonly Entry[]): Pairing {
  return { scope, where: policy, on, identities: entries.map(({ identity }) => identity ?? []) }
}

export function draftsOf(entries: readonly Entry[]): Draft[] {
  return entries.map(({ draft }) => draft)
}

export function storedValues(
  { wanted }: Job,
  { stored }: Entry,
  columns: readonly Column[],
): (string | null)[] {
  return columns.map((column) => stored?.values[wanted.columns.indexOf(column)] ?? null)
}
