// Posts a grid's requests to its route, and asks for a count only when the one that it has may be out of date.

import { RowCounter } from './row-counter.js'
import { readJson, type Send } from './transport.js'

export interface Counted {
  rowCount: number
  /** Only with `count: 'estimate'`. */
  rowCountIsExact?: boolean
}

export interface Block {
  body: object
  /** The position of its first row. */
  offset: number
  /** The grid keeps its blocks while this stays the same, so asking for one of them again is a refresh. */
  view: unknown
  /** Tells apart the lists of rows that one filter gives, such as those of each group. */
  level?: unknown
}

export interface Loader<Answer> {
  readonly load: (block: Block, signal: AbortSignal) => Promise<Answer>
  /** Makes the next block count again. */
  readonly forget: () => void
}

/** The answer of the routes of AG Grid, MUI and TanStack. */
interface Received {
  rows?: unknown[]
  rowData?: unknown[]
  rowCount: number | null
  rowCountIsExact?: boolean
}

/** The keys of a request that choose rows: the grids' own, and the common ones that a page may add to a state. */
const choosesRows = /filter|search|args|timeZone/i

/** @param countWrites How many writes the client has made, any of which may have changed the count. */
export function gridLoader<Answer extends Counted>(
  send: Send,
  countWrites: () => number,
  path: readonly string[],
  { count, ...request }: { count?: string | undefined },
): Loader<Answer> {
  if (count !== undefined && count !== 'exact' && count !== 'estimate')
    throw new TypeError(`A grid's count must be "exact" or "estimate".`)
  const common = { timeZone: Intl.DateTimeFormat().resolvedOptions().timeZone, ...request }
  const counter = new RowCounter()
  const answered = new Set<string>()
  let last = { view: '', writes: 0 }

  function forget(): void {
    counter.forget()
    answered.clear()
  }

  async function post(body: object, counts: boolean, signal: AbortSignal): Promise<Received> {
    const parameters = { ...common, count: counts ? count : 'none' }
    const received = await readJson<Received>(await send({ method: 'POST', path, parameters, body, signal }))
    // A response can arrive just before the abort and be handled after it.
    signal.throwIfAborted()
    return received
  }

  async function load({ body, offset, view, level }: Block, signal: AbortSignal): Promise<Answer> {
    const now = { view: keyOf(view), writes: countWrites() }
    if (now.view !== last.view) answered.clear()
    if (now.writes !== last.writes || answered.has(keyOf(body))) forget()
    last = now

    const filter = keyOf(Object.entries(body).filter(([key]) => choosesRows.test(key)))
    const [{ received }, total] = await counter.read(
      { filter, level: keyOf(level), offset },
      async (counts) => {
        const received = await post(body, counts, signal)
        // A server of release 1.0.0 ignores `count`, and counts every block exactly.
        const { rows, rowData = rows ?? [], rowCount, rowCountIsExact = true } = received
        return {
          received,
          length: rowData.length,
          count: rowCount === null ? undefined : { rowCount, rowCountIsExact },
        }
      },
    )
    // A repeat before the answer is no refresh, as a grid may report one change twice.
    if (now.view === last.view) answered.add(keyOf(body))
    return { ...received, ...(count === 'estimate' ? total : { rowCount: total.rowCount }) } as Answer
  }

  return { load, forget }
}

/** A text that is the same for equal states of a grid. */
export function keyOf(state: unknown = null): string {
  return JSON.stringify(state, (_, value: unknown) => (typeof value === 'bigint' ? `${value}` : value))
}
