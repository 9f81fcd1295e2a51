import { PgwhereError } from '../../model/errors.js'
import type { Column, Resource } from '../../model/resource.js'
import { completeIdentity, type Draft, type Identity, pointsOutward } from '../../plan/write/draft.js'
import { matchSql } from '../../sql/write/match.js'
import { readStored } from '../../sql/write/stored.js'
import { type Entry, type Job, pairingOf, storedValues } from './entry.js'
import type { Writer } from './writer.js'

/** Deletes what a replacing list leaves out, and nothing that it names at any depth. */
export async function prune(writer: Writer, job: Job, entries: readonly Entry[]): Promise<void> {
  if (!job.prune) return
  const { scope, on, drafts } = job
  const stored = entries.flatMap((entry) =>
    entry.stored ? [{ ...entry, identity: storedValues(job, entry, on) }] : [],
  )
  const spared = [...stored.map(({ identity }) => identity), ...nestedIdentities(scope.resource, on, drafts)]
  if ((await job.prune(spared)) === 0 || stored.length === 0) return
  const rows = await writer.run(matchSql(pairingOf(job, stored), { columns: [] }))
  const left = new Set(rows.map((row) => readStored(row).index))
  const lost = stored.find((_, index) => !left.has(index))
  if (!lost) return
  throw new PgwhereError('conflict', 'Deleting the rows that are not listed would delete this one too.', {
    pointer: lost.draft.pointer,
    hint: 'List the row that it depends on, or point it at another.',
  })
}

/** A row that has moved deeper into a tree must not be deleted and then inserted with only the fields sent. */
function nestedIdentities(resource: Resource, on: readonly Column[], drafts: readonly Draft[]): Identity[] {
  const identities: Identity[] = []
  function visit({ related }: Draft): void {
    for (const [{ target }, { rows }] of related ?? []) {
      for (const row of rows) {
        const identity = target === resource && completeIdentity(row, on)
        if (identity) identities.push(identity)
        visit(row)
      }
    }
  }
  drafts.forEach(visit)
  return identities
}

/** The columns by which a resource's rows point at one another. */
export function selfReferences(resource: Resource): Column[] {
  return resource.relations
    .filter((relation) => relation.target === resource && pointsOutward(relation))
    .flatMap(({ links }) => links[0].from)
}
