import type { Column } from '../../model/resource.js'
import type { Predicate } from '../../plan/ir/nodes.js'
import { and, not } from '../../plan/ir/predicates.js'
import { planPolicy } from '../../plan/policy/policy.js'
import { type Draft, isReadOnly } from '../../plan/write/draft.js'
import { reachesWithheld } from '../../plan/write/links.js'
import { readCounted } from '../../sql/write/counted.js'
import { matchSql, type Pairing } from '../../sql/write/match.js'
import { breachSql, firstBreachSql, isReadAgainByKey, policyValuesSql } from '../../sql/write/policy.js'
import { anyChangeSql, updateAllSql } from '../../sql/write/update.js'
import { linkOutward } from './links.js'
import { checkLinks, readsOtherRows } from './policy.js'
import { changeRefusal, outsidePolicy } from './refusals.js'
import { requireNulled, type Unlinking } from './unlink.js'
import type { Writer } from './writer.js'

/** Gives every paired row the draft's values, within the policy, and gives their number. */
export async function updateWhere(writer: Writer, pairing: Pairing, draft: Draft): Promise<number> {
  const { scope } = pairing
  const { resource } = scope
  // With no row to link, a nested row must not be stored either.
  if (draft.related && (await writer.run(matchSql(pairing, { columns: [] }))).length === 0) return 0
  const unlinkings: Unlinking[] = []
  for (const relation of draft.related?.keys() ?? [])
    unlinkings.push(...(await linkOutward(writer, relation, [draft])))
  const sent = [...draft.cells.keys()]
  for (const column of sent) {
    const refusal = changeRefusal(resource, draft, column)
    if (refusal && (await writer.run(anyChangeSql(pairing, draft, column))).length > 0) throw refusal
  }
  const columns = sent.filter((column) => !isReadOnly(column))
  await checkChangedLinks(writer, pairing, draft, columns)
  const kept = await withheldLinks(writer, pairing, unlinkings, columns)
  const policy = planPolicy(scope)
  const checkedLast = readsOtherRows(policy) || isReadAgainByKey(resource)
  const report = checkedLast ? policyValuesSql(scope, policy) : breachSql(policy)
  const statement = updateAllSql(pairing, draft, columns, kept, report)
  const { count, reports } = readCounted(
    await writer.run(statement, { resource, action: 'update', columns, draft }),
  )
  if (reports !== '') {
    const isOutside =
      !checkedLast || (await writer.run(firstBreachSql(scope, policy, `[${reports}]`)))[0]?.[0]
    if (isOutside) throw outsidePolicy(resource, draft.pointer)
  }
  writer.touch(count)
  return count
}

function checkChangedLinks(
  writer: Writer,
  pairing: Pairing,
  draft: Draft,
  changed: readonly Column[],
): Promise<void> {
  const entry = { draft, identity: [], stored: undefined, changed, outcome: 'updated' } as const
  return checkLinks(writer, pairing.scope, [entry], () => pairing)
}

/** For each column that a null to-one would clear, the rows that keep it because their link is withheld. */
async function withheldLinks(
  writer: Writer,
  pairing: Pairing,
  unlinkings: readonly Unlinking[],
  columns: readonly Column[],
): Promise<Map<Column, Predicate>> {
  const kept = new Map<Column, Predicate>()
  const among = (rows: Predicate): Pairing => ({ ...pairing, where: and([pairing.where, rows]) })
  for (const unlinking of unlinkings) {
    const { relation, draft, nulled } = unlinking
    const [link] = relation.links
    const withheld = reachesWithheld(pairing.scope, link)
    if (nulled.length === 0) {
      const doubts = [
        matchSql(among(not(withheld)), { columns: [] }),
        ...link.from.map((column) => anyChangeSql(pairing, draft, column)),
      ]
      for (const doubt of doubts) if ((await writer.run(doubt)).length > 0) requireNulled(unlinking)
      continue
    }
    for (const column of nulled) kept.set(column, withheld)
    // Another column of a composite key may still move the link that is kept.
    const cells = new Map([...draft.cells].filter(([column]) => !nulled.includes(column)))
    const moved = columns.filter((column) => cells.has(column) && link.from.includes(column))
    await checkChangedLinks(writer, among(withheld), { ...draft, cells }, moved)
  }
  return kept
}
