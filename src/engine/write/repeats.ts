import { PgwhereError } from '../../model/errors.js'
import type { Column } from '../../model/resource.js'
import { jsonText } from '../../model/values.js'
import type { Draft, Identity } from '../../plan/write/draft.js'
import { repeatsSql } from '../../sql/write/checks.js'
import type { Entry, Job } from './entry.js'
import { fieldNames } from './refusals.js'
import type { Writer } from './writer.js'

/** Refuses rows that have one identity. If they may be shared, maps each to the one that stands for them all. */
export async function findRepeats(
  writer: Writer,
  job: Job,
  entries: readonly Entry[],
): Promise<Map<Entry, Entry>> {
  const groups = new Map<Entry, Entry[]>()
  for (const [later, earliest] of await repeatedPositions(
    writer,
    job,
    entries.map(({ identity }) => identity ?? []),
  )) {
    const [first, repeat] = [entries[earliest], entries[later]] as [Entry, Entry]
    if (!job.shared) throw repeated(job, repeat.draft)
    if (!groups.get(first)?.push(repeat)) groups.set(first, [first, repeat])
  }
  const standIns = new Map<Entry, Entry>()
  for (const [first, group] of groups) {
    const [fullest = first, ...others] = group.filter(({ draft }) => !onlyIdentifies(draft, job.on))
    const text = jsonText(fullest.draft.sent)
    const differing = others.find(({ draft }) => jsonText(draft.sent) !== text)
    if (differing) throw repeated(job, differing.draft)
    for (const entry of group) if (entry !== fullest) standIns.set(entry, fullest)
  }
  return standIns
}

export function onlyIdentifies({ cells, related }: Draft, on: readonly Column[]): boolean {
  return !related && [...cells.keys()].every((column) => on.includes(column))
}

async function repeatedPositions(
  writer: Writer,
  { scope, on }: Job,
  identities: readonly Identity[],
): Promise<[later: number, earliest: number][]> {
  if (identities.length < 2) return []
  if (!on.every(isEqualByText)) {
    const rows = await writer.run(repeatsSql(scope, on, identities))
    return rows.map(([later, earliest]) => [Number(later) - 1, Number(earliest) - 1])
  }
  const integers = on.map(({ type }) => type.kind === 'integer')
  const seen = new Map<unknown, number>()
  const repeats: [number, number][] = []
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
    else repeats.push([position, earliest])
  }
  return repeats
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

function repeated({ on, shared }: Job, { pointer }: Draft): PgwhereError {
  const detail = `An earlier row has the same ${fieldNames(on) ?? 'key'}${shared ? ', and other fields' : ''}.`
  return new PgwhereError('invalid_request', detail, { pointer, hint: 'Send each row once.' })
}
