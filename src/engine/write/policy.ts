import type { Link } from '../../model/resource.js'
import type { Predicate } from '../../plan/ir/nodes.js'
import { walk } from '../../plan/ir/walk.js'
import type { Scope } from '../../plan/planning.js'
import { completeIdentity } from '../../plan/write/draft.js'
import { policedLinks, setsLink } from '../../plan/write/links.js'
import { strayLinkSql } from '../../sql/write/checks.js'
import { matchSql, type Pairing } from '../../sql/write/match.js'
import { firstBreachSql, policyColumns } from '../../sql/write/policy.js'
import { readStored, type Stored, type Wanted } from '../../sql/write/stored.js'
import { draftsOf, type Entry, type Job, storedValues } from './entry.js'
import { noSuchTarget, outsidePolicy } from './refusals.js'
import type { Writer } from './writer.js'

/**
 * Refuses a foreign key that is set to a row which the caller may not reach.
 * @param pairing Finds the stored rows of an update; undefined for new rows.
 */
export async function checkLinks(
  writer: Writer,
  scope: Scope,
  entries: readonly Entry[],
  pairing?: (entries: readonly Entry[]) => Pairing,
): Promise<void> {
  for (const link of policedLinks(scope.resource)) {
    let setting = entries.filter(({ draft, changed }) =>
      setsLink(link, draft, pairing ? new Set(changed) : draft.cells),
    )
    if (!pairing && link.target === scope.resource) setting = withoutSiblingLinks(link, setting, entries)
    if (setting.length === 0) continue
    const [row] = await writer.run(strayLinkSql(scope, link, draftsOf(setting), pairing?.(setting)))
    const stray = setting[Number(row?.[0]) - 1]
    if (stray) throw noSuchTarget(link.from, stray.draft)
  }
}

/** A new row may point at another one of its list, which is held to the policy itself. */
function withoutSiblingLinks(link: Link, setting: readonly Entry[], entries: readonly Entry[]): Entry[] {
  const text = ({ draft }: Entry, columns: Link['to']): string | undefined => {
    const identity = completeIdentity(draft, columns)
    return identity?.every((cell) => typeof cell === 'string') ? JSON.stringify(identity) : undefined
  }
  const siblings = new Set(entries.map((entry) => text(entry, link.to)))
  siblings.delete(undefined)
  return setting.filter((entry) => !siblings.has(text(entry, link.from)))
}

/**
 * Whether a policy reads other rows. It then needs a statement of its own after the write: `returning` sees those
 * rows as they were before its statement, and the operation may yet write more.
 */
export function readsOtherRows(policy: Predicate): boolean {
  let reads = false
  walk(policy, ({ kind }) => (reads ||= kind === 'join' || kind === 'sql'))
  return reads
}

/** Refuses the write if one of its rows is outside a policy that reads other rows. */
export async function checkWritten(writer: Writer, job: Job, entries: readonly Entry[]): Promise<void> {
  const { scope, policy } = job
  if (entries.length === 0) return
  if (scope.resource.key.length > 0) return void (await readAgain(writer, job, entries, { columns: [] }))
  const columns = policyColumns(scope, policy)
  const rows = JSON.stringify(entries.map((entry) => storedValues(job, entry, columns)))
  const [row] = await writer.run(firstBreachSql(scope, policy, rows))
  const outside = entries[Number(row?.[0]) - 1]
  if (outside) throw outsidePolicy(scope.resource, outside.draft.pointer)
}

/** Reads stored rows by their keys as they now stand, and refuses the write if one has left the policy. */
export async function readAgain(
  writer: Writer,
  job: Job,
  entries: readonly Entry[],
  wanted: Wanted,
): Promise<Stored[]> {
  const { scope, policy } = job
  const { key } = scope.resource
  const identities = entries.map((entry) => storedValues(job, entry, key))
  const found = new Array<Stored | undefined>(entries.length)
  if (entries.length > 0) {
    for (const row of await writer.run(matchSql({ scope, where: policy, on: key, identities }, wanted))) {
      const stored = readStored(row)
      found[stored.index] = stored
    }
  }
  return entries.map((entry, index) => {
    // Without a policy, a row may rightly be gone: a trigger has moved it, or its view does not show it.
    const stored = found[index] ?? (scope.resource.policies.length > 0 ? undefined : entry.stored)
    if (!stored) throw outsidePolicy(scope.resource, entry.draft.pointer)
    return stored
  })
}
