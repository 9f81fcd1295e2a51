import { PgwhereError } from '../../model/errors.js'
import type { Column } from '../../model/resource.js'
import { unsliced } from '../../model/slices.js'
import { jsonTextAsSent } from '../../model/values.js'
import type { Identity, InputRow } from '../../plan/write/input-row.js'
import { duplicatesSql } from '../../sql/write/checks.js'
import { fieldNames } from './errors.js'
import type { Entry, SavePlan } from './save-plan.js'
import type { Writer } from './writer.js'

/**
 * Refuses input rows that have the same identity. With `shared` they are allowed if they agree, and each
 * duplicate is mapped to the entry that is saved in its place.
 */
export async function findDuplicates(
  writer: Writer,
  plan: SavePlan,
  entries: readonly Entry[],
): Promise<Map<Entry, Entry>> {
  const groups = new Map<Entry, Entry[]>()
  for (const [later, earliest] of await duplicatePositions(
    writer,
    plan,
    entries.map(({ identity }) => identity ?? []),
  )) {
    const [first, duplicate] = [entries[earliest], entries[later]] as [Entry, Entry]
    if (!plan.shared) throw duplicateRow(plan, duplicate.inputRow)
    if (!groups.get(first)?.push(duplicate)) groups.set(first, [first, duplicate])
  }
  const representatives = new Map<Entry, Entry>()
  for (const [first, group] of groups) {
    const [described = first, ...others] = group.filter(({ inputRow }) => !onlyIdentifies(inputRow, plan.on))
    const text = sentText(described.inputRow)
    const differing = others.find(({ inputRow }) => sentText(inputRow) !== text)
    if (differing) throw duplicateRow(plan, differing.inputRow)
    for (const entry of group) if (entry !== described) representatives.set(entry, described)
  }
  return representatives
}

function sentText({ sent }: InputRow): string {
  return unsliced(() => jsonTextAsSent(sent))
}

/** Whether the row has nothing but the columns that it is matched on. */
export function onlyIdentifies({ cells, related }: InputRow, on: readonly Column[]): boolean {
  return !related && [...cells.keys()].every((column) => on.includes(column))
}

async function duplicatePositions(
  writer: Writer,
  { scope, on }: SavePlan,
  identities: readonly Identity[],
): Promise<[later: number, earliest: number][]> {
  if (identities.length < 2) return []
  if (!on.every(isEqualByText)) {
    const rows = await writer.run(duplicatesSql(scope, on, identities))
    return rows.map(([later, earliest]) => [Number(later) - 1, Number(earliest) - 1])
  }
  const integers = on.map(({ type }) => type.kind === 'integer')
  const seen = new Map<unknown, number>()
  const duplicates: [number, number][] = []
  for (let position = 0; position < identities.length; position++) {
    const identity = identities[position] ?? []
    const plain = integers.includes(true)
      ? identity.map((cell, index) =>
          integers[index] && typeof cell === 'string' ? withoutZeros(cell) : cell,
        )
      : identity
    const key = plain.length === 1 ? plain[0] : JSON.stringify(plain)
    const earliest = seen.get(key)
    if (earliest === undefined) seen.set(key, position)
    else duplicates.push([position, earliest])
  }
  return duplicates
}

function withoutZeros(integer: string): string {
  return integer.startsWith('0') || integer.startsWith('-0') ? String(BigInt(integer)) : integer
}

function isEqualByText({ type }: Column): boolean {
  return (
    type.kind === 'integer' ||
    (['text', 'varchar'].includes(type.name) && type.collation !== 'nondeterministic')
  )
}

function duplicateRow({ on, shared }: SavePlan, { pointer }: InputRow): PgwhereError {
  const detail = `An earlier row has the same ${fieldNames(on) ?? 'key'}${shared ? ', and other fields' : ''}.`
  return new PgwhereError('invalid_request', detail, { pointer, hint: 'Send each row once.' })
}
