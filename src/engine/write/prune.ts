import { PgwhereError } from '../../model/errors.js'
import type { Column, Resource } from '../../model/resource.js'
import {
  completeIdentity,
  forEachNestedRow,
  holdsForeignKey,
  type Identity,
  type InputRow,
} from '../../plan/write/input-row.js'
import { matchSql } from '../../sql/write/match.js'
import { decodeReturnedRow } from '../../sql/write/returning.js'
import { type Entry, matchSpecOf, type SavePlan, storedValues } from './save-plan.js'
import type { Writer } from './writer.js'

/** Deletes the stored rows that a replacing list leaves out. Refuses if that cascades to a row which is listed. */
export async function prune(writer: Writer, plan: SavePlan, entries: readonly Entry[]): Promise<void> {
  if (!plan.prune) return
  const { scope, on, inputRows } = plan
  const stored = entries.flatMap((entry) =>
    entry.stored ? [{ ...entry, identity: storedValues(plan, entry, on) }] : [],
  )
  const kept = [...stored.map(({ identity }) => identity), ...nestedIdentities(scope.resource, on, inputRows)]
  if ((await plan.prune(kept)) === 0 || stored.length === 0) return
  const rows = await writer.run(matchSql(matchSpecOf(plan, stored), { columns: [] }))
  const left = new Set(rows.map((row) => decodeReturnedRow(row).index))
  const lost = stored.find((_, index) => !left.has(index))
  if (!lost) return
  throw new PgwhereError('conflict', 'Deleting the rows that are not listed would delete this one too.', {
    pointer: lost.inputRow.pointer,
    hint: 'List the row that it depends on, or point it at another.',
  })
}

/**
 * The rows of the same resource that are nested deeper in the request. They are kept too: a row that moves
 * down a tree would otherwise be deleted, and inserted again with only the fields sent.
 */
function nestedIdentities(
  resource: Resource,
  on: readonly Column[],
  inputRows: readonly InputRow[],
): Identity[] {
  const identities: Identity[] = []
  forEachNestedRow(inputRows, (row, { target }) => {
    const identity = target === resource && completeIdentity(row, on)
    if (identity) identities.push(identity)
  })
  return identities
}

/** The columns by which a resource's rows point at one another. */
export function selfReferences(resource: Resource): Column[] {
  return resource.relations
    .filter((relation) => relation.target === resource && !relation.toView && holdsForeignKey(relation))
    .flatMap(({ links }) => links[0].from)
}
