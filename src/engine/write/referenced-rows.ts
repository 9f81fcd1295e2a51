// Saves the rows that input rows refer to, and fills in the foreign keys. Saving them calls `save` again.
import { PgwhereError, quoted } from '../../model/errors.js'
import type { Column, Link, Relation } from '../../model/resource.js'
import {
  type Cell,
  completeIdentity,
  type InputRow,
  isFilledByDatabase,
  isZero,
} from '../../plan/write/input-row.js'
import { unequalSql } from '../../sql/write/checks.js'
import { onlyIdentifies } from './duplicates.js'
import { type Entry, storedValues } from './save-plan.js'
import { save } from './save.js'
import { contradictoryLink, type PendingUnlink, unlink } from './unlink.js'
import type { Writer } from './writer.js'

/** A row, with the values that its foreign key must take. */
export type ForeignKeyAssignment = readonly [InputRow, readonly (string | null)[]]

/**
 * Finds or saves the rows nested under a to-one relation, and points the input rows' foreign keys at them.
 * @returns The relations sent as null whose meaning depends on the stored row. See `PendingUnlink`.
 */
export async function saveReferencedRows(
  writer: Writer,
  relation: Relation,
  inputRows: readonly InputRow[],
  storedKey?: ReadonlyMap<Column, Cell>,
): Promise<PendingUnlink[]> {
  const [link] = relation.links
  const holders = inputRows.filter(({ related }) => related?.has(relation))
  const targetOf = (inputRow: InputRow): InputRow | undefined => inputRow.related?.get(relation)?.rows[0]
  for (const inputRow of holders) copySharedColumns(link, inputRow, targetOf(inputRow), storedKey)
  const found = await saveTargets(
    writer,
    link,
    holders.flatMap((inputRow) => targetOf(inputRow) ?? []),
  )
  const assignments: ForeignKeyAssignment[] = []
  const pendingUnlinks: PendingUnlink[] = []
  for (const inputRow of holders) {
    const target = targetOf(inputRow)
    if (target) assignments.push([inputRow, found.get(target) ?? []])
    const pendingUnlink = target ? undefined : unlink(relation, inputRow)
    if (pendingUnlink) pendingUnlinks.push(pendingUnlink)
  }
  await fillForeignKey(writer, link, assignments, (inputRow, column) =>
    contradictoryLink(relation, inputRow, column),
  )
  return pendingUnlinks
}

/**
 * Copies the known part of a composite foreign key, such as a tenant, to the nested row, which then need not
 * repeat it.
 */
function copySharedColumns(
  { from, to }: Link,
  inputRow: InputRow,
  target: InputRow | undefined,
  storedKey?: ReadonlyMap<Column, Cell>,
): void {
  const known = from.map((column) => inputRow.cells.get(column) ?? storedKey?.get(column))
  if (!target || !known.includes(undefined)) return
  for (const [index, column] of to.entries()) {
    const cell = known[index]
    if (cell !== undefined && !target.cells.has(column)) target.cells.set(column, cell)
  }
}

/** Finds, updates or inserts the referenced rows, and gives each one's values in the referenced columns. */
export async function saveTargets(
  writer: Writer,
  { target, to }: Link,
  inputRows: readonly InputRow[],
): Promise<Map<InputRow, (string | null)[]>> {
  const found = new Map<InputRow, (string | null)[]>()
  for (const [on, some] of groupByIdentity(inputRows, target.key, to)) {
    const inspect = ({ inputRow, stored }: Entry): void => {
      // A row that is only a key, or has a key that the database generates, is a reference: it is never
      // inserted.
      const refers =
        on.every(isFilledByDatabase) || (onlyIdentifies(inputRow, on) && on.length < target.columns.length)
      if (!stored && refers) throw noRowWithKey(target.name, inputRow)
    }
    const scope = writer.planning.scope(target)
    const { plan, entries } = await save(writer, {
      scope,
      inputRows: some,
      on,
      shared: true,
      keep: to,
      inspect,
    })
    for (const [index, entry] of entries.entries())
      found.set(some[index] as InputRow, linkValues(storedValues(plan, entry, to), to, entry.inputRow))
  }
  return found
}

/** Splits rows by the columns to match them on: the key, or `other` for rows that have only those. */
export function groupByIdentity(
  inputRows: readonly InputRow[],
  key: readonly Column[],
  other: readonly Column[],
): [readonly Column[], InputRow[]][] {
  const usesOther = (inputRow: InputRow): boolean =>
    !completeIdentity(inputRow, key) && !!completeIdentity(inputRow, other)
  const groups: [readonly Column[], InputRow[]][] = [
    [key, inputRows.filter((inputRow) => !usesOther(inputRow))],
    [other, inputRows.filter(usesOther)],
  ]
  return groups.filter(([, some]) => some.length > 0)
}

/** Gives the values that a foreign key is to take, or refuses if one is null. */
export function linkValues(
  values: (string | null)[],
  columns: readonly Column[],
  inputRow: InputRow,
): (string | null)[] {
  const empty = columns[values.indexOf(null)]
  if (!empty) return values
  const detail = `Nothing can be linked to a row whose ${quoted(empty.name)} is null.`
  throw new PgwhereError('conflict', detail, { pointer: inputRow.pointer })
}

export function noRowWithKey(resourceName: string, { pointer }: InputRow): PgwhereError {
  return new PgwhereError('conflict', `There is no row with that key in ${quoted(resourceName)}.`, {
    pointer,
  })
}

/** Sets a foreign key in each input row. If the row also sent the column itself, the two values must be equal. */
export async function fillForeignKey(
  writer: Writer,
  link: Pick<Link, 'from' | 'to' | 'target'>,
  assignments: readonly ForeignKeyAssignment[],
  refusal: (inputRow: InputRow, column: Column) => PgwhereError,
): Promise<void> {
  const { zeroKeyIsNew } = writer.planning.model
  for (const [index, column] of link.from.entries()) {
    const differing: { inputRow: InputRow; cells: [Cell, Cell] }[] = []
    for (const [inputRow, values] of assignments) {
      const [sent, value = null] = [inputRow.cells.get(column), values[index]]
      const differs = sent !== undefined && sent !== value && !(zeroKeyIsNew && isZero(column, sent))
      if (differs) differing.push({ inputRow, cells: [sent, value] })
      // Text that refers to the same row, as `GO` may to `Go`, is stored as it was sent.
      if (!differs || column.type.kind !== 'text') inputRow.cells.set(column, value)
    }
    if (differing.length === 0) continue
    // Different texts may be the same value, as 1.0 and 1.00 are, so PostgreSQL compares them.
    const pairs = differing.map(({ cells }) => cells)
    const unequal = await writer.findItem(
      differing,
      unequalSql(writer.planning, column.type, (link.to[index] ?? column).type, pairs),
    )
    if (unequal) throw refusal(unequal.inputRow, column)
  }
  for (const [inputRow] of assignments) (inputRow.linked ??= []).push(link)
}
