import type { Relation } from '../../model/resource.js'
import { planPolicy } from '../../plan/policy/policy.js'
import {
  completeIdentity,
  holdsForeignKey,
  leaveNullsToDatabase,
  sentRelations,
  zeroKeys,
} from '../../plan/write/input-row.js'
import { policyColumns } from '../../sql/write/policy.js'
import { saveChildren } from './children.js'
import { findDuplicates, onlyIdentifies } from './duplicates.js'
import { matchEntries } from './match.js'
import { checkWritten, readsOtherRows } from './policy.js'
import { prune, selfReferences } from './prune.js'
import { saveReferencedRows } from './referenced-rows.js'
import { type Entry, inputRowsOf, type SavePlan, type SaveSpec } from './save-plan.js'
import { keepWithheldLinks, type PendingUnlink, requireNulled } from './unlink.js'
import { insertEntries, updateEntries } from './write-entries.js'
import type { Writer } from './writer.js'

interface Saved {
  readonly plan: SavePlan
  /** In the order of the input rows. */
  readonly entries: readonly Entry[]
}

/**
 * Saves rows and all that they nest, in a few statements for each relation, however many rows there are:
 *
 *   1. save the rows that they refer to, and fill in their foreign keys
 *   2. match them to stored rows, and lock those
 *   3. delete what they replace, update those that changed, and insert the new ones
 *   4. save their children
 *
 * Steps 1 and 4 call this function again for the nested rows.
 */
export async function save(writer: Writer, spec: SaveSpec): Promise<Saved> {
  const { inputRows, on, updates, identify = (inputRow) => completeIdentity(inputRow, on) } = spec
  if (!spec.storedKey) leaveNullsToDatabase(spec.scope.resource, inputRows)
  if (!spec.storedKey && writer.planning.model.zeroKeyIsNew) leaveZeroKeysToDatabase(spec)
  const relations = sentRelations(inputRows)
  const plan = prepare(spec, relations)
  const isUpdated = (relation: Relation): boolean => updates?.has(relation) ?? true
  const referencing = relations.filter(holdsForeignKey)
  // A relation that is neither updated nor matched on matters only to new rows, so it waits until those are
  // known.
  const early = referencing.filter(
    (relation) =>
      isUpdated(relation) ||
      relation.links[0].from.some((column) => on.includes(column) || updates?.has(column)),
  )
  let pendingUnlinks: PendingUnlink[] = []
  for (const relation of early)
    pendingUnlinks = pendingUnlinks.concat(
      await saveReferencedRows(writer, relation, inputRows, spec.storedKey),
    )

  const all = inputRows.map((inputRow): Entry => ({
    inputRow,
    identity: identify(inputRow),
    stored: undefined,
    changed: [],
    outcome: 'inserted',
  }))
  const representatives = await findDuplicates(
    writer,
    plan,
    all.filter(({ identity }) => identity),
  )
  const entries = representatives.size === 0 ? all : all.filter((entry) => !representatives.has(entry))
  const identified = entries.filter(({ identity }) => identity)
  await keepWithheldLinks(writer, plan, entries, pendingUnlinks)
  await matchEntries(writer, plan, identified)

  const fresh = entries.filter(({ outcome }) => outcome === 'inserted')
  const changed = entries.filter(({ outcome }) => outcome === 'updated')
  for (const relation of referencing)
    if (!early.includes(relation))
      (await saveReferencedRows(writer, relation, inputRowsOf(fresh))).forEach(requireNulled)
  const ownKeys = selfReferences(plan.scope.resource)
  if (changed.some((entry) => entry.changed.some((column) => ownKeys.includes(column)))) {
    // In a tree, a row may move from a parent that is deleted to one that is new, so the delete comes last.
    await insertEntries(writer, plan, fresh)
    await updateEntries(writer, plan, changed)
    await prune(writer, plan, entries)
  } else {
    // Each step may free a unique value for the next.
    await prune(writer, plan, entries)
    await updateEntries(writer, plan, changed)
    await insertEntries(writer, plan, fresh)
  }
  for (const relation of relations)
    if (!holdsForeignKey(relation))
      await saveChildren(writer, plan, relation, isUpdated(relation) ? entries : fresh)

  if (!plan.returning.check) {
    const written = entries.filter(({ outcome, inputRow }) => outcome !== 'unchanged' || inputRow.related)
    writer.finalChecks.push(() => checkWritten(writer, plan, written))
  }
  return {
    plan,
    entries: representatives.size === 0 ? all : all.map((entry) => representatives.get(entry) ?? entry),
  }
}

/** A reference that is nothing but a key cannot be a new row, and so keeps its 0. */
function leaveZeroKeysToDatabase({ scope: { resource }, inputRows, shared }: SaveSpec): void {
  for (const inputRow of inputRows) {
    if (shared && onlyIdentifies(inputRow, resource.key)) continue
    for (const column of zeroKeys(resource, inputRow)) inputRow.cells.delete(column)
  }
}

/** Plans the policy, and collects the columns that later steps need of each row. */
function prepare(spec: SaveSpec, relations: readonly Relation[]): SavePlan {
  const { scope, keep = [], output, etag, updates } = spec
  const policy = planPolicy(scope)
  const checkedLast = readsOtherRows(policy)
  const { key } = scope.resource
  const checkedBy = !checkedLast ? [] : key.length > 0 ? key : policyColumns(scope, policy)
  const parentColumns = relations.flatMap((relation) =>
    holdsForeignKey(relation) ? [] : relation.links[0].from,
  )
  const columns = [...new Set([...keep, ...parentColumns, ...checkedBy, ...(spec.prune ? spec.on : [])])]
  const foreignKeys = [...(updates ?? [])].flatMap((member) =>
    member.kind === 'relation' && holdsForeignKey(member) ? member.links[0].from : [],
  )
  return {
    ...spec,
    updates: updates && new Set([...updates, ...foreignKeys]),
    policy,
    returning: { columns, output, etag, check: checkedLast ? undefined : policy },
  }
}
