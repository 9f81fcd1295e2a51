import { sqlState } from '../../database/failures.js'
import { isReadOnly, sentColumns } from '../../plan/write/draft.js'
import { permit } from '../../plan/write/guards.js'
import type { Sql } from '../../sql/fragment.js'
import { insertGroups, insertSql } from '../../sql/write/insert.js'
import { matchSql } from '../../sql/write/match.js'
import { readStored, type Stored } from '../../sql/write/stored.js'
import { updateSql } from '../../sql/write/update.js'
import { runForAll } from './culprit.js'
import { draftsOf, type Entry, type Job, pairingOf } from './entry.js'
import { checkLinks } from './policy.js'
import { ambiguous, generatedField, outsidePolicy, skipped } from './refusals.js'
import { Restart, Refused, type Writer } from './writer.js'

export async function updateEntries(writer: Writer, job: Job, entries: readonly Entry[]): Promise<void> {
  if (entries.length === 0) return
  const { resource } = job.scope
  permit(resource, 'update', entries[0]?.draft.pointer)
  writer.touch(entries.length)
  await checkLinks(writer, job.scope, entries, (some) => pairingOf(job, some))
  // A column that no row changes is left out, as the role or the view may not allow writing it.
  const columns = [...new Set([...new Set(entries.map(({ changed }) => changed))].flat())]
  const rows = await runForAll(
    writer,
    entries,
    (some) => updateSql({ ...pairingOf(job, some), etags: job.etags }, draftsOf(some), columns, job.wanted),
    {
      refusal: (cause, entry) =>
        new Refused(cause, { resource, action: 'update', columns, draft: entry?.draft }),
      locked: true,
    },
  )
  const waiting = new Set(entries)
  for (const stored of rows.map(readStored)) {
    const entry = entries[stored.index] as Entry
    if (!waiting.delete(entry)) throw ambiguous(resource, job.on, entry.draft.pointer)
    settle(job, entry, stored)
  }
  const [missed] = waiting
  if (missed) throw new Restart(skipped(resource, missed.draft.pointer))
}

export async function insertEntries(writer: Writer, job: Job, entries: readonly Entry[]): Promise<void> {
  if (entries.length === 0) return
  const { scope, wanted } = job
  const { resource } = scope
  permit(resource, 'insert', entries[0]?.draft.pointer)
  const columns = sentColumns(draftsOf(entries))
  for (const column of columns.filter(isReadOnly))
    for (const { draft } of entries) if (draft.cells.has(column)) throw generatedField(draft, column)
  writer.touch(entries.length)
  await checkLinks(writer, scope, entries)
  const build = (some: readonly Entry[]): Sql =>
    insertSql(scope, insertGroups(scope, some).map(draftsOf), wanted)
  const attempt = { resource, action: 'insert', columns } as const
  const sought = entries.filter(({ identity }) => identity)
  const examine = async (cause: unknown): Promise<void> => {
    if (sqlState(cause) !== '23505') return
    const appeared = await writer.run(matchSql(pairingOf(job, sought), { columns: [] }))
    if (appeared.length > 0) throw new Restart(new Refused(cause, attempt))
  }
  const rows = await runForAll(writer, entries, build, {
    refusal: (cause, entry) => new Refused(cause, { ...attempt, draft: entry?.draft }),
    examine: sought.length > 0 ? examine : undefined,
  })
  if (rows.length !== entries.length) throw skipped(resource)
  for (const [index, entry] of insertGroups(scope, entries).flat().entries())
    settle(job, entry, readStored(rows[index] ?? []))
}

function settle({ scope }: Job, entry: Entry, stored: Stored): void {
  if (!stored.passesCheck) throw outsidePolicy(scope.resource, entry.draft.pointer)
  entry.stored = stored
}
