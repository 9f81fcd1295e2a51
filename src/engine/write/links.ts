import { PgwhereError, quoted } from '../../model/errors.js'
import type { Column, Link, Relation } from '../../model/resource.js'
import { type Cell, completeIdentity, type Draft, isFilledByDatabase } from '../../plan/write/draft.js'
import { unequalSql } from '../../sql/write/checks.js'
import { type Entry, storedValues } from './entry.js'
import { onlyIdentifies } from './repeats.js'
import { save } from './save.js'
import { contradiction, unlink, type Unlinking } from './unlink.js'
import type { Writer } from './writer.js'

/** A row, with the values that its foreign key must take. */
export type Filling = readonly [Draft, readonly (string | null)[]]

/**
 * Finds or stores the rows that a to-one relation names, and points the drafts' foreign keys at them.
 * @returns The nulls that the caller must still settle against the stored rows.
 */
export async function linkOutward(
  writer: Writer,
  relation: Relation,
  drafts: readonly Draft[],
  storedKey?: ReadonlyMap<Column, Cell>,
): Promise<Unlinking[]> {
  const [link] = relation.links
  const holders = drafts.filter(({ related }) => related?.has(relation))
  const targetOf = (draft: Draft): Draft | undefined => draft.related?.get(relation)?.rows[0]
  for (const draft of holders) lendSharedColumns(link, draft, targetOf(draft), storedKey)
  const found = await saveTargets(
    writer,
    link,
    holders.flatMap((draft) => targetOf(draft) ?? []),
  )
  const fillings: Filling[] = []
  const unlinkings: Unlinking[] = []
  for (const draft of holders) {
    const target = targetOf(draft)
    if (target) fillings.push([draft, found.get(target) ?? []])
    const unlinking = target ? undefined : unlink(relation, draft)
    if (unlinking) unlinkings.push(unlinking)
  }
  await fillForeignKey(writer, link, fillings, (draft, column) => contradiction(relation, draft, column))
  return unlinkings
}

/** Where a row knows a part of a composite foreign key, such as its tenant, the related row need not repeat it. */
function lendSharedColumns(
  { from, to }: Link,
  draft: Draft,
  target: Draft | undefined,
  storedKey?: ReadonlyMap<Column, Cell>,
): void {
  const known = from.map((column) => draft.cells.get(column) ?? storedKey?.get(column))
  if (!target || !known.includes(undefined)) return
  for (const [index, column] of to.entries()) {
    const cell = known[index]
    if (cell !== undefined && !target.cells.has(column)) target.cells.set(column, cell)
  }
}

/** Finds, updates or inserts the rows that a link is to lead to, and gives the values that lead to each. */
export async function saveTargets(
  writer: Writer,
  { target, to }: Link,
  drafts: readonly Draft[],
): Promise<Map<Draft, (string | null)[]>> {
  const found = new Map<Draft, (string | null)[]>()
  for (const [on, some] of byIdentity(drafts, target.key, to)) {
    const inspect = ({ draft, stored }: Entry): void => {
      // A key alone, or one that the database gives out, names a row that should be there.
      const refers =
        on.every(isFilledByDatabase) || (onlyIdentifies(draft, on) && on.length < target.columns.length)
      if (!stored && refers) throw noRowWithKey(target.name, draft)
    }
    const scope = writer.planning.scope(target)
    const { job, entries } = await save(writer, { scope, drafts: some, on, shared: true, keep: to, inspect })
    for (const [index, entry] of entries.entries())
      found.set(some[index] as Draft, linkValues(storedValues(job, entry, to), to, entry.draft))
  }
  return found
}

/** Parts rows into those that their key identifies, and those that have only other unique columns. */
export function byIdentity(
  drafts: readonly Draft[],
  key: readonly Column[],
  other: readonly Column[],
): [readonly Column[], Draft[]][] {
  const usesOther = (draft: Draft): boolean =>
    !completeIdentity(draft, key) && !!completeIdentity(draft, other)
  const groups: [readonly Column[], Draft[]][] = [
    [key, drafts.filter((draft) => !usesOther(draft))],
    [other, drafts.filter(usesOther)],
  ]
  return groups.filter(([, some]) => some.length > 0)
}

export function linkValues(
  values: (string | null)[],
  columns: readonly Column[],
  draft: Draft,
): (string | null)[] {
  const empty = columns[values.indexOf(null)]
  if (!empty) return values
  const detail = `Nothing can be linked to a row whose ${quoted(empty.name)} is null.`
  throw new PgwhereError('conflict', detail, { pointer: draft.pointer })
}

export function noRowWithKey(resourceName: string, { pointer }: Draft): PgwhereError {
  return new PgwhereError('conflict', `There is no row with that key in ${quoted(resourceName)}.`, {
    pointer,
  })
}

/** Sets a foreign key in each draft. One that was also sent as a column must agree. */
export async function fillForeignKey(
  writer: Writer,
  link: Pick<Link, 'from' | 'target'>,
  fillings: readonly Filling[],
  refusal: (draft: Draft, column: Column) => PgwhereError,
): Promise<void> {
  for (const [index, column] of link.from.entries()) {
    const doubtful: { draft: Draft; cells: [Cell, Cell] }[] = []
    for (const [draft, values] of fillings) {
      const [sent, value = null] = [draft.cells.get(column), values[index]]
      if (sent !== undefined && sent !== value) doubtful.push({ draft, cells: [sent, value] })
      draft.cells.set(column, value)
    }
    if (doubtful.length === 0) continue
    // One value has many spellings.
    const [row] = await writer.run(
      unequalSql(
        writer.planning,
        column.type,
        doubtful.map(({ cells }) => cells),
      ),
    )
    const unequal = doubtful[Number(row?.[0]) - 1]
    if (unequal) throw refusal(unequal.draft, column)
  }
  for (const [draft] of fillings) (draft.linked ??= []).push(link)
}
