import type { Column } from '../../model/resource.js'
import type { Predicate } from '../../plan/ir/nodes.js'
import { and, not } from '../../plan/ir/predicates.js'
import { planPolicy } from '../../plan/policy/policy.js'
import { type InputRow, isReadOnly } from '../../plan/write/input-row.js'
import { reachesWithheld } from '../../plan/write/links.js'
import type { MatchSpec } from '../../plan/write/match-spec.js'
import { matchSql } from '../../sql/write/match.js'
import { firstViolationSql, isReadAgainByKey, policyValuesSql, violationSql } from '../../sql/write/policy.js'
import { decodeWriteCount } from '../../sql/write/row-count.js'
import { anyChangeSql, updateAllSql } from '../../sql/write/update.js'
import { changeRefusal, outsidePolicy } from './errors.js'
import { checkLinks, readsOtherRows } from './policy.js'
import { saveReferencedRows } from './referenced-rows.js'
import { type PendingUnlink, requireNulled } from './unlink.js'
import type { Writer } from './writer.js'

/**
 * Runs an update by filter: sets the sent and the computed values in every matched row, enforces the policy, and counts the
 * rows.
 */
export async function updateWhere(writer: Writer, match: MatchSpec, inputRow: InputRow): Promise<number> {
  const { scope } = match
  const { resource } = scope
  // With no row to link, a nested row must not be stored either.
  if (inputRow.related && (await writer.run(matchSql(match, { columns: [] }))).length === 0) return 0
  const pendingUnlinks: PendingUnlink[] = []
  for (const relation of inputRow.related?.keys() ?? [])
    pendingUnlinks.push(...(await saveReferencedRows(writer, relation, [inputRow])))
  const sent = [...inputRow.cells.keys()]
  for (const column of sent) {
    const refusal = changeRefusal(resource, inputRow, column)
    if (refusal && (await writer.run(anyChangeSql(match, inputRow, column))).length > 0) throw refusal
  }
  const columns = sent.filter((column) => !isReadOnly(column))
  await checkChangedLinks(writer, match, inputRow, columns)
  const kept = await withheldLinks(writer, match, pendingUnlinks, columns)
  const policy = planPolicy(scope)
  const checkedLast = readsOtherRows(policy) || isReadAgainByKey(resource)
  const report = checkedLast ? policyValuesSql(scope, policy) : violationSql(policy)
  const statement = updateAllSql(match, inputRow, columns, kept, report)
  const { count, reports } = decodeWriteCount(
    await writer.run(statement, {
      resource,
      action: 'update',
      columns: [...columns, ...(inputRow.computed?.keys() ?? [])],
      inputRow,
    }),
  )
  if (reports !== '') {
    const isOutside =
      !checkedLast || (await writer.run(firstViolationSql(scope, policy, `[${reports}]`)))[0]?.[0]
    if (isOutside) throw outsidePolicy(resource, inputRow.pointer)
  }
  writer.countRows(count)
  return count
}

function checkChangedLinks(
  writer: Writer,
  match: MatchSpec,
  inputRow: InputRow,
  changed: readonly Column[],
): Promise<void> {
  const entry = { inputRow, identity: [], stored: undefined, changed, outcome: 'updated' } as const
  return checkLinks(writer, match.scope, [entry], () => match)
}

/** For each column that a null to-one would clear, the rows that keep it because their link is withheld. */
async function withheldLinks(
  writer: Writer,
  match: MatchSpec,
  pendingUnlinks: readonly PendingUnlink[],
  columns: readonly Column[],
): Promise<Map<Column, Predicate>> {
  const kept = new Map<Column, Predicate>()
  const among = (rows: Predicate): MatchSpec => ({ ...match, where: and([match.where, rows]) })
  for (const pendingUnlink of pendingUnlinks) {
    const { relation, inputRow, nulled } = pendingUnlink
    const [link] = relation.links
    const withheld = reachesWithheld(match.scope, link)
    if (nulled.length === 0) {
      const contradictions = [
        matchSql(among(not(withheld)), { columns: [] }),
        ...link.from.map((column) => anyChangeSql(match, inputRow, column)),
      ]
      for (const statement of contradictions)
        if ((await writer.run(statement)).length > 0) requireNulled(pendingUnlink)
      continue
    }
    for (const column of nulled) kept.set(column, withheld)
    // Another column of a composite key may still move the link that is kept.
    const cells = new Map([...inputRow.cells].filter(([column]) => !nulled.includes(column)))
    const moved = columns.filter((column) => cells.has(column) && link.from.includes(column))
    await checkChangedLinks(writer, among(withheld), { ...inputRow, cells }, moved)
  }
  return kept
}
