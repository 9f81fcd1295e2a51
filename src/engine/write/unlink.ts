// Handles null sent for a to-one relation, which normally clears the foreign key.
import { PgwhereError, quoted } from '../../model/errors.js'
import type { Column, Relation } from '../../model/resource.js'
import { fieldPointer, type InputRow } from '../../plan/write/input-row.js'
import { reachesWithheld } from '../../plan/write/links.js'
import { findStored, locksRows } from './match.js'
import { type Entry, inputRowsOf, matchSpecOf, type SavePlan } from './save-plan.js'
import type { Writer } from './writer.js'

/**
 * A null to-one whose meaning depends on the stored row. A read also gives null where a policy withholds the
 * related row, and sending that row back must not clear its foreign key.
 */
export interface PendingUnlink {
  readonly relation: Relation
  readonly inputRow: InputRow
  /** The columns that were set to null for it. Empty if the input row also sent the whole foreign key. */
  readonly nulled: readonly Column[]
}

/** Sets a to-one's foreign key to null. Gives a `PendingUnlink` if the related row might be withheld. */
export function unlink(relation: Relation, inputRow: InputRow): PendingUnlink | undefined {
  const columns = unlinkingColumns(relation)
  if (columns.some((column) => inputRow.cells.get(column) === null)) return undefined
  const nulled = columns.filter((column) => !inputRow.cells.has(column))
  for (const column of nulled) inputRow.cells.set(column, null)
  const pendingUnlink = { relation, inputRow, nulled }
  if (relation.target.restricted) return pendingUnlink
  /**
   * Refuses a row that sends both a null relation and a value for its foreign key. Call it once the link is
   * known not to be withheld.
   */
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

/** Undoes `unlink` for each input row whose stored row refers to a withheld one. */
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

/**
 * The columns to set to null. Of a composite foreign key these are the nullable ones, as the others may be
 * part of the row's own key, and one null is enough.
 */
function unlinkingColumns({ links: [{ from }] }: Relation): readonly Column[] {
  return from.some(({ nullable }) => nullable) ? from.filter(({ nullable }) => nullable) : from
}
