import type { Column } from '../../model/resource.js'
import { sentColumns } from '../../plan/write/draft.js'
import { matchSql } from '../../sql/write/match.js'
import { readStored } from '../../sql/write/stored.js'
import { draftsOf, type Entry, type Job, pairingOf } from './entry.js'
import { ambiguous, changeRefusal } from './refusals.js'
import type { Writer } from './writer.js'

/** Finds and locks the stored row of each entry, and learns which of its columns would change. */
export async function matchEntries(writer: Writer, job: Job, entries: readonly Entry[]): Promise<void> {
  if (entries.length === 0) return
  const { scope, on, updates, storedKey, shared, wanted } = job
  const { resource } = scope
  const drafts = draftsOf(entries)
  const columns = sentColumns(drafts).filter(
    (column) => (storedKey !== undefined || !on.includes(column)) && (updates?.has(column) ?? true),
  )
  const lock = !shared && updates?.size !== 0 && resource.writes.includes('update')
  const statement = matchSql(
    pairingOf(job, entries),
    { ...wanted, check: undefined },
    { compared: { drafts, columns }, lock },
  )
  const changedColumns = new Map<string, Column[]>()
  for (const row of await writer.run(statement, {
    resource,
    action: 'update',
    columns,
    draft: drafts.length === 1 ? drafts[0] : undefined,
  })) {
    const stored = readStored(row)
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
}
