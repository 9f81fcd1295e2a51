import { PgwhereError, quoted } from '../../model/errors.js'
import type { Column, Relation } from '../../model/resource.js'
import { type Draft, fieldPointer } from '../../plan/write/draft.js'
import { reachesWithheld } from '../../plan/write/links.js'
import { draftsOf, type Entry, type Job, pairingOf } from './entry.js'
import { findStored, locksRows } from './match.js'
import type { Writer } from './writer.js'

/**
 * Null for a to-one is also what a read gives where the related row is withheld. Sent back, it must leave that
 * link alone, so what it means depends on the stored row.
 */
export interface Unlinking {
  readonly relation: Relation
  readonly draft: Draft
  /** The columns that it has set to null. None if the draft holds the whole foreign key beside it. */
  readonly nulled: readonly Column[]
}

/** Sets a to-one's foreign key to null. Gives what is left to settle against the stored row, if anything. */
export function unlink(relation: Relation, draft: Draft): Unlinking | undefined {
  const columns = unlinkingColumns(relation)
  if (columns.some((column) => draft.cells.get(column) === null)) return undefined
  const nulled = columns.filter((column) => !draft.cells.has(column))
  for (const column of nulled) draft.cells.set(column, null)
  const unlinking = { relation, draft, nulled }
  if (relation.target.restricted) return unlinking
  requireNulled(unlinking)
  return undefined
}

/** Where there is no withheld link to keep, a foreign key beside the null contradicts it. */
export function requireNulled({ relation, draft, nulled }: Unlinking): void {
  if (nulled.length === 0) throw contradiction(relation, draft, unlinkingColumns(relation)[0] as Column)
}

export function contradiction({ name }: Relation, draft: Draft, column: Column): PgwhereError {
  return new PgwhereError(
    'invalid_request',
    `${quoted(column.name)} and ${quoted(name)} name different rows.`,
    {
      pointer: fieldPointer(draft, column),
      hint: 'Send only one of them.',
    },
  )
}

/** Takes the nulls back from each draft whose stored row links to a withheld one. */
export async function keepWithheldLinks(
  writer: Writer,
  job: Job,
  entries: readonly Entry[],
  unlinkings: readonly Unlinking[],
): Promise<void> {
  for (const relation of new Set(unlinkings.map((unlinking) => unlinking.relation))) {
    const [link] = relation.links
    const open = new Map(unlinkings.filter((one) => one.relation === relation).map((one) => [one.draft, one]))
    const sought = entries.filter(({ draft, identity }) => identity && open.has(draft))
    const { rows } = await findStored(
      writer,
      pairingOf(job, sought),
      { columns: [], check: reachesWithheld(job.scope, link) },
      { compared: { drafts: draftsOf(sought), columns: link.from }, lock: locksRows(job) },
    )
    for (const { index, passesCheck: isWithheld, changes } of rows) {
      const unlinking = open.get((sought[index] as Entry).draft)
      if (!unlinking || !isWithheld || (unlinking.nulled.length === 0 && changes.includes('t'))) continue
      for (const column of unlinking.nulled) unlinking.draft.cells.delete(column)
      open.delete(unlinking.draft)
    }
    for (const { draft } of entries) {
      const unlinking = open.get(draft)
      if (unlinking) requireNulled(unlinking)
    }
  }
}

/** A composite key may share columns with the row's own, and one null is enough to unlink it. */
function unlinkingColumns({ links: [{ from }] }: Relation): readonly Column[] {
  return from.some(({ nullable }) => nullable) ? from.filter(({ nullable }) => nullable) : from
}
