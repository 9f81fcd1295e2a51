import type { Column } from '../../model/resource.js'
import { sentColumns } from '../../plan/write/draft.js'
import { isUniquelyIndexed } from '../../plan/write/upsert.js'
import { hasRowLocks, type MatchOptions, matchSql, type Pairing } from '../../sql/write/match.js'
import { readStored, type Stored, type Wanted } from '../../sql/write/stored.js'
import { draftsOf, type Entry, type Job, pairingOf } from './entry.js'
import { ambiguous, changeRefusal, deniedByDatabase } from './refusals.js'
import { Restart, type Writer } from './writer.js'

/** Finds and locks the stored row of each entry, and learns which of its columns would change. */
export async function matchEntries(writer: Writer, job: Job, entries: readonly Entry[]): Promise<void> {
  if (entries.length === 0) return
  const { scope, on, updates, storedKey, wanted } = job
  const { resource } = scope
  const drafts = draftsOf(entries)
  const columns = sentColumns(drafts).filter(
    (column) => (storedKey !== undefined || !on.includes(column)) && (updates?.has(column) ?? true),
  )
  const { rows, isLocked } = await findStored(
    writer,
    pairingOf(job, entries),
    { ...wanted, check: undefined },
    { compared: { drafts, columns }, lock: locksRows(job) },
  )
  const changedColumns = new Map<string, Column[]>()
  for (const stored of rows) {
    const entry = entries[stored.index] as Entry
    if (entry.stored) throw ambiguous(resource, on, entry.draft.pointer)
    entry.stored = stored
    entry.changed =
      changedColumns.get(stored.changes) ?? columns.filter((_, index) => stored.changes[index] === 't')
    changedColumns.set(stored.changes, entry.changed as Column[])
    entry.outcome = entry.changed.length > 0 ? 'updated' : 'unchanged'
  }
  for (const entry of entries) {
    job.inspect?.(entry)
    for (const column of entry.changed) {
      const refusal = changeRefusal(resource, entry.draft, column)
      if (refusal) throw refusal
    }
  }
  const denied = entries.find(({ outcome }, index) => outcome === 'updated' && !isLocked(index))
  if (!denied) return
  const refusal = deniedByDatabase(resource, denied.draft.pointer)
  // The row may instead have been inserted just after the locks were taken.
  const lockable = await writer.run(matchSql(pairingOf(job, [denied]), { columns: [] }, { lock: true }))
  throw lockable.length > 0 ? new Restart(refusal) : refusal
}

export function locksRows({ scope, shared, updates }: Job): boolean {
  return !shared && updates?.size !== 0 && scope.resource.writes.includes('update')
}

export interface Found {
  readonly rows: readonly Stored[]
  /** False for an input row whose stored row was to be locked, but is not. */
  readonly isLocked: (index: number) => boolean
}

/** Finds the paired rows, also those that a lock passes over because row-level security forbids updating them. */
export async function findStored(
  writer: Writer,
  pairing: Pairing,
  wanted: Wanted,
  { compared, lock }: MatchOptions,
): Promise<Found> {
  const { scope, on, identities } = pairing
  const { resource } = scope
  const draft = compared?.drafts.length === 1 ? compared.drafts[0] : undefined
  const attempt = compared && ({ resource, action: 'update', columns: compared.columns, draft } as const)
  const find = async (options: MatchOptions, what = wanted): Promise<Stored[]> =>
    (await writer.run(matchSql(pairing, what, options), attempt)).map(readStored)
  const rows = identities.length > 0 ? await find({ compared, lock }) : []
  const found = { rows, isLocked: () => true }
  if (!lock || !resource.restricted || !hasRowLocks(resource) || identities.length === 0) return found
  const isUnique = isUniquelyIndexed(resource, on) && !identities.some((identity) => identity.includes(null))
  if (isUnique && rows.length === identities.length) return found
  if ((await find({}, { columns: [] })).length === rows.length) return found
  const locked = new Set(rows.map(({ index }) => index))
  return { rows: await find({ compared }), isLocked: (index) => locked.has(index) }
}
