// Enforces policies on a write: on the rows that it links to, and on the rows that it leaves behind.
import type { Link } from '../../model/resource.js'
import type { Predicate } from '../../plan/ir/nodes.js'
import { walk } from '../../plan/ir/walk.js'
import type { Scope } from '../../plan/planning.js'
import { completeIdentity } from '../../plan/write/input-row.js'
import { linksUnderPolicy, setsLink } from '../../plan/write/links.js'
import type { MatchSpec } from '../../plan/write/match-spec.js'
import { unreachableLinkSql } from '../../sql/write/checks.js'
import { matchSql } from '../../sql/write/match.js'
import { firstViolationSql, policyColumns } from '../../sql/write/policy.js'
import { decodeReturnedRow, type ReturnedRow, type Returning } from '../../sql/write/returning.js'
import { noSuchTarget, outsidePolicy } from './errors.js'
import { type Entry, inputRowsOf, type SavePlan, storedValues } from './save-plan.js'
import type { Writer } from './writer.js'

/**
 * Refuses a foreign key that is set to a row which the caller may not reach.
 * @param match Finds the stored rows of an update; undefined for new rows.
 */
export async function checkLinks(
  writer: Writer,
  scope: Scope,
  entries: readonly Entry[],
  match?: (entries: readonly Entry[]) => MatchSpec,
): Promise<void> {
  for (const link of linksUnderPolicy(scope.resource)) {
    let setting = entries.filter(({ inputRow, changed }) =>
      setsLink(link, inputRow, match ? new Set(changed) : inputRow.cells),
    )
    if (!match && link.target === scope.resource) setting = withoutSiblingLinks(link, setting, entries)
    if (setting.length === 0) continue
    const statement = unreachableLinkSql(scope, link, inputRowsOf(setting), match?.(setting))
    const unreachable = await writer.findItem(setting, statement)
    if (unreachable) throw noSuchTarget(link.from, unreachable.inputRow)
  }
}

/**
 * Leaves out new rows that refer to another new row of the same list. That one is not stored yet, and gets its
 * own check.
 */
function withoutSiblingLinks(link: Link, setting: readonly Entry[], entries: readonly Entry[]): Entry[] {
  const text = ({ inputRow }: Entry, columns: Link['to']): string | undefined => {
    const identity = completeIdentity(inputRow, columns)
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
  walk(policy, ({ kind }) => (reads ||= kind === 'join' || kind === 'sql' || kind === 'aggregate'))
  return reads
}

/** Refuses the write if one of its rows is outside a policy that reads other rows. */
export async function checkWritten(writer: Writer, plan: SavePlan, entries: readonly Entry[]): Promise<void> {
  const { scope, policy } = plan
  if (entries.length === 0) return
  if (scope.resource.key.length > 0) return void (await readAgain(writer, plan, entries, { columns: [] }))
  const columns = policyColumns(scope, policy)
  const rows = JSON.stringify(entries.map((entry) => storedValues(plan, entry, columns)))
  const outside = await writer.findItem(entries, firstViolationSql(scope, policy, rows))
  if (outside) throw outsidePolicy(scope.resource, outside.inputRow.pointer)
}

/** Reads stored rows by their keys as they now stand, and refuses the write if one has left the policy. */
export async function readAgain(
  writer: Writer,
  plan: SavePlan,
  entries: readonly Entry[],
  returning: Returning,
): Promise<ReturnedRow[]> {
  const { scope, policy } = plan
  const { key } = scope.resource
  const identities = entries.map((entry) => storedValues(plan, entry, key))
  const found = new Array<ReturnedRow | undefined>(entries.length)
  if (entries.length > 0) {
    for (const row of await writer.run(matchSql({ scope, where: policy, on: key, identities }, returning))) {
      const stored = decodeReturnedRow(row)
      found[stored.index] = stored
    }
  }
  return entries.map((entry, index) => {
    // Without a policy, a row may rightly be gone: a trigger has moved it, or its view does not show it.
    const stored = found[index] ?? (scope.resource.policies.length > 0 ? undefined : entry.stored)
    if (!stored) throw outsidePolicy(scope.resource, entry.inputRow.pointer)
    return stored
  })
}
