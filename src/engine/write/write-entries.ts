// Runs the `update` and the `insert` of a save, and records the written rows in its entries.
import { sqlState } from '../../database/errors.js'
import type { Column } from '../../model/resource.js'
import { inSlices } from '../../model/slices.js'
import { requirePermission } from '../../plan/write/guards.js'
import { fieldPointer, type InputRow, isReadOnly, sentColumns, zeroKeys } from '../../plan/write/input-row.js'
import type { Sql } from '../../sql/fragment.js'
import { insertGroups, insertSql } from '../../sql/write/insert.js'
import { matchSql } from '../../sql/write/match.js'
import { decodeReturnedRow, type ReturnedRow } from '../../sql/write/returning.js'
import { updateSql } from '../../sql/write/update.js'
import { runBulk } from './bulk.js'
import { ambiguousMatch, generatedField, outsidePolicy, rowSkipped } from './errors.js'
import { checkLinks } from './policy.js'
import { type Entry, inputRowsOf, matchSpecOf, type SavePlan } from './save-plan.js'
import { RetryTransaction, StatementError, type Writer } from './writer.js'

const zeroKeyHint =
  'The row was inserted with the key 0. To have the database fill the key, leave it out, or set zeroKeyIsNew in the settings.'

export async function updateEntries(
  writer: Writer,
  plan: SavePlan,
  entries: readonly Entry[],
): Promise<void> {
  if (entries.length === 0) return
  const { resource } = plan.scope
  requirePermission(resource, 'update', entries[0]?.inputRow.pointer)
  writer.countRows(entries.length)
  await checkLinks(writer, plan.scope, entries, (some) => matchSpecOf(plan, some))
  // A column that no row changes is left out, as the role or the view may not allow writing it.
  const columns = [...new Set([...new Set(entries.map(({ changed }) => changed))].flat())]
  const rows = await runBulk(
    writer,
    entries,
    (some) =>
      updateSql(
        { ...matchSpecOf(plan, some), etags: plan.etags },
        some.map((entry) => onlyChanges(entry, columns)),
        columns,
        plan.returning,
      ),
    {
      refusal: (cause, entry) =>
        new StatementError(cause, { resource, action: 'update', columns, inputRow: entry?.inputRow }),
      locked: true,
    },
  )
  const waiting = new Set(entries)
  for (const stored of rows.map(decodeReturnedRow)) {
    const entry = entries[stored.index] as Entry
    if (!waiting.delete(entry)) throw ambiguousMatch(resource, plan.on, entry.inputRow.pointer)
    recordWritten(plan, entry, stored)
  }
  const [missed] = waiting
  if (missed) throw new RetryTransaction(rowSkipped(resource, missed.inputRow.pointer))
}

/**
 * The input row without the cells that leave its stored row as it is. Writing those could change what is not served,
 * such as the bounds of an array.
 */
function onlyChanges({ inputRow, changed }: Entry, written: readonly Column[]): InputRow {
  if (changed.length === written.length) return inputRow
  return {
    ...inputRow,
    cells: new Map(changed.map((column) => [column, inputRow.cells.get(column) ?? null])),
  }
}

export async function insertEntries(
  writer: Writer,
  plan: SavePlan,
  entries: readonly Entry[],
): Promise<void> {
  if (entries.length === 0) return
  const { scope, returning } = plan
  const { resource } = scope
  requirePermission(resource, 'insert', entries[0]?.inputRow.pointer)
  const columns = await inSlices(() => sentColumns(inputRowsOf(entries)))
  for (const column of columns.filter(isReadOnly))
    for (const { inputRow } of entries) if (inputRow.cells.has(column)) throw generatedField(inputRow, column)
  for (const { inputRow } of entries)
    for (const column of zeroKeys(resource, inputRow))
      writer.planning.warnings.add(fieldPointer(inputRow, column), zeroKeyHint)
  writer.countRows(entries.length)
  await checkLinks(writer, scope, entries)
  const build = (some: readonly Entry[]): Sql =>
    insertSql(scope, insertGroups(scope, some).map(inputRowsOf), returning)
  const attempt = { resource, action: 'insert', columns } as const
  const identified = entries.filter(({ identity }) => identity)
  // After a unique violation, a row that now matches was inserted by another writer. A retry will update it.
  const diagnose = async (cause: unknown): Promise<void> => {
    if (sqlState(cause) !== '23505') return
    const appeared = await writer.run(matchSql(matchSpecOf(plan, identified), { columns: [] }))
    if (appeared.length > 0) throw new RetryTransaction(new StatementError(cause, attempt))
  }
  const rows = await runBulk(writer, entries, build, {
    refusal: (cause, entry) => new StatementError(cause, { ...attempt, inputRow: entry?.inputRow }),
    diagnose: identified.length > 0 ? diagnose : undefined,
  })
  if (rows.length !== entries.length) throw rowSkipped(resource)
  for (const [index, entry] of insertGroups(scope, entries).flat().entries())
    recordWritten(plan, entry, decodeReturnedRow(rows[index] ?? []))
}

function recordWritten({ scope }: SavePlan, entry: Entry, stored: ReturnedRow): void {
  if (!stored.passesCheck) throw outsidePolicy(scope.resource, entry.inputRow.pointer)
  entry.stored = stored
}
