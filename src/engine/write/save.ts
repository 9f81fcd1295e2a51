import type { Relation } from '../../model/resource.js'
import { planPolicy } from '../../plan/policy/policy.js'
import {
  completeIdentity,
  leaveNullsToDatabase,
  pointsOutward,
  sentRelations,
} from '../../plan/write/draft.js'
import { policyColumns } from '../../sql/write/policy.js'
import { saveChildren } from './children.js'
import { draftsOf, type Entry, type Job, type Saving } from './entry.js'
import { linkOutward } from './links.js'
import { matchEntries } from './match.js'
import { checkWritten, readsOtherRows } from './policy.js'
import { prune, selfReferences } from './prune.js'
import { findRepeats } from './repeats.js'
import { insertEntries, updateEntries } from './store.js'
import { keepWithheldLinks, requireNulled, type Unlinking } from './unlink.js'
import type { Writer } from './writer.js'

interface Saved {
  readonly job: Job
  /** In the order of the drafts. */
  readonly entries: readonly Entry[]
}

/** Stores rows and all that they nest, in a few statements for each relation, however many rows there are. */
export async function save(writer: Writer, saving: Saving): Promise<Saved> {
  const { drafts, on, updates, identify = (draft) => completeIdentity(draft, on) } = saving
  if (!saving.storedKey) leaveNullsToDatabase(saving.scope.resource, drafts)
  const relations = sentRelations(drafts)
  const job = prepare(saving, relations)
  const isUpdated = (relation: Relation): boolean => updates?.has(relation) ?? true
  const outward = relations.filter(pointsOutward)
  // The other links matter only to new rows, and so wait until those are known.
  const early = outward.filter(
    (relation) =>
      isUpdated(relation) ||
      relation.links[0].from.some((column) => on.includes(column) || updates?.has(column)),
  )
  let unlinkings: Unlinking[] = []
  for (const relation of early)
    unlinkings = unlinkings.concat(await linkOutward(writer, relation, drafts, saving.storedKey))

  const all = drafts.map((draft): Entry => ({
    draft,
    identity: identify(draft),
    stored: undefined,
    changed: [],
    outcome: 'inserted',
  }))
  const standIns = await findRepeats(
    writer,
    job,
    all.filter(({ identity }) => identity),
  )
  const entries = standIns.size === 0 ? all : all.filter((entry) => !standIns.has(entry))
  const sought = entries.filter(({ identity }) => identity)
  await keepWithheldLinks(writer, job, entries, unlinkings)
  await matchEntries(writer, job, sought)

  const fresh = entries.filter(({ outcome }) => outcome === 'inserted')
  const changed = entries.filter(({ outcome }) => outcome === 'updated')
  for (const relation of outward)
    if (!early.includes(relation))
      (await linkOutward(writer, relation, draftsOf(fresh))).forEach(requireNulled)
  const ownKeys = selfReferences(job.scope.resource)
  if (changed.some((entry) => entry.changed.some((column) => ownKeys.includes(column)))) {
    // Rows may move from one that is to be deleted to one that is new.
    await insertEntries(writer, job, fresh)
    await updateEntries(writer, job, changed)
    await prune(writer, job, entries)
  } else {
    // Each step may free a unique value for the next.
    await prune(writer, job, entries)
    await updateEntries(writer, job, changed)
    await insertEntries(writer, job, fresh)
  }
  for (const relation of relations)
    if (!pointsOutward(relation))
      await saveChildren(writer, job, relation, isUpdated(relation) ? entries : fresh)

  if (!job.wanted.check) {
    const written = entries.filter(({ outcome, draft }) => outcome !== 'unchanged' || draft.related)
    writer.finalChecks.push(() => checkWritten(writer, job, written))
  }
  return { job, entries: standIns.size === 0 ? all : all.map((entry) => standIns.get(entry) ?? entry) }
}

function prepare(saving: Saving, relations: readonly Relation[]): Job {
  const { scope, keep = [], output, etag, updates } = saving
  const policy = planPolicy(scope)
  const checkedLast = readsOtherRows(policy)
  const { key } = scope.resource
  const checkedBy = !checkedLast ? [] : key.length > 0 ? key : policyColumns(scope, policy)
  const parentColumns = relations.flatMap((relation) =>
    pointsOutward(relation) ? [] : relation.links[0].from,
  )
  const columns = [...new Set([...keep, ...parentColumns, ...checkedBy, ...(saving.prune ? saving.on : [])])]
  const foreignKeys = [...(updates ?? [])].flatMap((member) =>
    member.kind === 'relation' && pointsOutward(member) ? member.links[0].from : [],
  )
  return {
    ...saving,
    updates: updates && new Set([...updates, ...foreignKeys]),
    policy,
    wanted: { columns, output, etag, check: checkedLast ? undefined : policy },
  }
}
