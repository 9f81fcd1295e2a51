// Matches input rows to stored rows, before anything is written.
import type { Column } from '../../model/resource.js'
import { inSlices } from '../../model/slices.js'
import { sentColumns } from '../../plan/write/input-row.js'
import { matchesUniquely, type MatchSpec } from '../../plan/write/match-spec.js'
import { hasRowLocks, type MatchOptions, matchSql } from '../../sql/write/match.js'
import { decodeReturnedRow, type ReturnedRow, type Returning } from '../../sql/write/returning.js'
import { ambiguousMatch, changeRefusal, deniedByDatabase } from './errors.js'
import { type Entry, inputRowsOf, matchSpecOf, type SavePlan } from './save-plan.js'
import { RetryTransaction, type Writer } from './writer.js'

/** Finds and locks the stored row of each entry, and learns which of its columns would change. */
export async function matchEntries(writer: Writer, plan: SavePlan, entries: readonly Entry[]): Promise<void> {
  if (entries.length === 0) return
  const { scope, on, updates, storedKey, returning } = plan
  const { resource } = scope
  const inputRows = inputRowsOf(entries)
  const sent = await inSlices(() => sentColumns(inputRows))
  const columns = sent.filter(
    (column) => (storedKey !== undefined || !on.includes(column)) && (updates?.has(column) ?? true),
  )
  const { rows, isLocked } = await findStored(
    writer,
    matchSpecOf(plan, entries),
    { ...returning, check: undefined },
    { compared: { inputRows, columns }, lock: locksRows(plan) },
  )
  const changedColumns = new Map<string, Column[]>()
  for (const stored of rows) {
    const entry = entries[stored.index] as Entry
    if (entry.stored) throw ambiguousMatch(resource, on, entry.inputRow.pointer)
    entry.stored = stored
    entry.changed =
      changedColumns.get(stored.changes) ?? columns.filter((_, index) => stored.changes[index] === 't')
    changedColumns.set(stored.changes, entry.changed as Column[])
    entry.outcome = entry.changed.length > 0 ? 'updated' : 'unchanged'
  }
  for (const entry of entries) {
    plan.inspect?.(entry)
    for (const column of entry.changed) {
      const refusal = changeRefusal(resource, entry.inputRow, column)
      if (refusal) throw refusal
    }
  }
  const denied = entries.find(({ outcome }, index) => outcome === 'updated' && !isLocked(index))
  if (!denied) return
  const refusal = deniedByDatabase(resource, denied.inputRow.pointer)
  // The row may be unlocked only because it was inserted after the locking statement. Then a retry will lock it.
  const lockable = await writer.run(matchSql(matchSpecOf(plan, [denied]), { columns: [] }, { lock: true }))
  throw lockable.length > 0 ? new RetryTransaction(refusal) : refusal
}

export function locksRows({ scope, shared, updates }: SavePlan): boolean {
  return !shared && updates?.size !== 0 && scope.resource.writes.includes('update')
}

export interface FoundRows {
  readonly rows: readonly ReturnedRow[]
  /** False for an input row whose stored row was to be locked, but is not. */
  readonly isLocked: (index: number) => boolean
}

/**
 * Finds the matched rows. A locking select silently skips rows that row-level security lets the role read but
 * not update, so those are looked for again without the lock.
 */
export async function findStored(
  writer: Writer,
  match: MatchSpec,
  returning: Returning,
  { compared, lock }: MatchOptions,
): Promise<FoundRows> {
  const { scope, identities } = match
  const { resource } = scope
  const inputRow = compared?.inputRows.length === 1 ? compared.inputRows[0] : undefined
  const attempt = compared && ({ resource, action: 'update', columns: compared.columns, inputRow } as const)
  const find = async (options: MatchOptions, what = returning): Promise<ReturnedRow[]> =>
    (await writer.buildAndRun(() => matchSql(match, what, options), attempt)).map(decodeReturnedRow)
  const rows = identities.length > 0 ? await find({ compared, lock }) : []
  const found = { rows, isLocked: () => true }
  if (!lock || !resource.restricted || !hasRowLocks(resource) || identities.length === 0) return found
  if (matchesUniquely(match) && rows.length === identities.length) return found
  if ((await find({}, { columns: [] })).length === rows.length) return found
  const locked = new Set(rows.map(({ index }) => index))
  return { rows: await find({ compared }), isLocked: (index) => locked.has(index) }
}
