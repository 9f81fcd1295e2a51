import { PgwhereError, quoted } from '../../model/errors.js'
import type { Column, Relation } from '../../model/resource.js'
import { fieldPointer, type InputRow } from '../../plan/write/input-row.js'
import { reachesWithheld } from '../../plan/write/links.js'
import { findStored, locksRows } from './match.js'
import { type Entry, inputRowsOf, matchSpecOf, type SavePlan } from './save-plan.js'
import type { Writer } from './writer.js'

/**
 * Null for a to-one is also what a read gives where the related row is withheld. Sent back, it must leave that
 * link alone, so what it means depends on the stored row.
 */
export interface PendingUnlink {
  readonly relation: Relation
  readonly inputRow: InputRow
  /** The columns that it has set to null. None if the draft holds the whole foreign key beside it. */
  readonly nulled: readonly Column[]
}

/** Sets a to-one's foreign key to null. Gives what is left to settle against the stored row, if anything. */
export function unlink(relation: Relation, inputRow: InputRow): PendingUnlink | undefined {
  const columns = unlinkingColumns(relation)
  if (columns.some((column) => inputRow.cells.get(column) === null)) return undefined
  const nulled = columns.filter((column) => !inputRow.cells.has(column))
  for (const column of nulled) inputRow.cells.set(column, null)
  const pendingUnlink = { relation, inputRow, nulled }
  if (relation.target.restricted) return pendingUnlink
  requireNulled(pendingUnlink)
  return undefined
}

/** Where there is no withheld link to keep, a foreign key beside the null contradicts it. */
export function requireNulled({ relation, inputRow, nulled }: PendingUnlink): void {
  if (nulled.length === 0)
    throw contradictoryLink(relation, inputRow, unlinkingColumns(relation)[0] as Column)
}

export function contradictoryLink({ name }: Relation, inputRow: InputRow, column: Column): PgwhereError {
  return new PgwhereError(
    'invalid_request',
    `${quoted(column.name)} and ${quoted(name)} name different rows.`,
    {
      pointer: fieldPointer(inputRow, column),
      hint: 'Send only one of them.',
    },
  )
}

/** Takes the nulls back from each draft whose stored row links to a withheld one. */
export async function keepWithheldLinks(
  writer: Writer,
  plan: SavePlan,
  entries: readonly Entry[],
  pendingUnlinks: readonly PendingUnlink[],
): Promise<void> {
  for (const relation of new Set(pendingUnlinks.map((pendingUnlink) => pendingUnlink.relation))) {
    const [link] = relation.links
    const open = new Map(
      pendingUnlinks.filter((one) => one.relation === relation).map((one) => [one.inputRow, one]),
    )
    const identified = entries.filter(({ inputRow, identity }) => identity && open.has(inputRow))
    const { rows } = await findStored(
      writer,
      matchSpecOf(plan, identified),
      { columns: [], check: reachesWithheld(plan.scope, link) },
      { compared: { inputRows: inputRowsOf(identified), columns: link.from }, lock: locksRows(plan) },
    )
    for (const { index, passesCheck: isWithheld, changes } of rows) {
      const pendingUnlink = open.get((identified[index] as Entry).inputRow)
      if (!pendingUnlink || !isWithheld || (pendingUnlink.nulled.length === 0 && changes.includes('t')))
        continue
      for (const column of pendingUnlink.nulled) pendingUnlink.inputRow.cells.delete(column)
      open.delete(pendingUnlink.inputRow)
    }
    for (const { inputRow } of entries) {
      const pendingUnlink = open.get(inputRow)
      if (pendingUnlink) requireNulled(pendingUnlink)
    }
  }
}

/** A composite key may share columns with the row's own, and one null is enough to unlink it. */
function unlinkingColumns({ links: [{ from }] }: Relation): readonly Column[] {
  return from.some(({ nullable }) => nullable) ? from.filter(({ nullable }) => nullable) : from
}
