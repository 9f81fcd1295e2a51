// The server's side of a grid: its columns, the choices for its foreign keys, and the saving of its rows.

import type { Page } from '../../language/answers.js'
import { pathSegment } from '../../language/field.js'
import { ProblemError } from '../problem.js'
import { readJson, rowPath, type Send, tagged } from '../transport.js'
import { Choice, isSame, type Row, valueAt, withValueAt } from './cells.js'
import { type Column, type Describe, describeLayout, type Layout, type Reference } from './columns.js'
import type { GridSettings } from './options.js'

const choicesAtOnce = 20

export interface Choices {
  readonly choices: Choice[]
  readonly hasMore: boolean
}

/** How a save ended. */
interface Outcome {
  /** What the grid shows now. */
  readonly shown: Row
  /** What an edit that was made meanwhile started from. */
  readonly base: Row
}

export async function openTable(send: Send, name: string, settings: GridSettings): Promise<Table> {
  const describe: Describe = async (resource, select) =>
    readJson(await send({ method: 'GET', path: ['schema', resource], parameters: { select } }))
  return new Table(send, await describeLayout(describe, name, settings), settings)
}

export class Table {
  readonly columns: readonly Column[]
  readonly hasKey: boolean
  readonly timeZone: string
  readonly onError: (error: Error) => void
  /** What every request for rows carries. */
  readonly parameters: { select: readonly string[]; timeZone: string }
  readonly #send: Send
  readonly #resource: Layout['resource']
  /** The latest save of each row that has one under way. */
  readonly #saving = new Map<string | number, Promise<Outcome>>()

  constructor(send: Send, { resource, columns, select }: Layout, settings: GridSettings) {
    this.#send = send
    this.#resource = resource
    this.columns = columns
    this.hasKey = resource.key.length > 0
    this.timeZone = settings.timeZone ?? Intl.DateTimeFormat().resolvedOptions().timeZone
    // Throws now for an unknown zone, and not while a cell is drawn.
    Intl.DateTimeFormat('en', { timeZone: this.timeZone })
    this.onError = settings.onError ?? console.error
    this.parameters = { select, timeZone: this.timeZone }
  }

  /** A key of one number or text is its own id. */
  rowId(row: Row): string | number {
    const key = this.#resource.key.map((name) => row[name])
    const [only] = key
    const isPlain =
      key.length === 1 && (typeof only === 'number' || (typeof only === 'string' && only !== ''))
    return isPlain ? only : JSON.stringify(key)
  }

  async findChoices(
    { resource, label, pairs }: Reference,
    row: Row,
    { search, offset }: { search: string; offset: number },
    signal: AbortSignal,
  ): Promise<Choices> {
    const free = pairs.filter(({ fixed }) => !fixed)
    const body = {
      select: [
        { field: label, as: 'label' },
        ...free.map(({ to }, index) => ({ field: pathSegment(to), as: `key${index}` })),
      ],
      filter: pairs.map(({ from, to, fixed }) =>
        fixed
          ? { field: pathSegment(to), operator: 'eq', value: row[from] }
          : { field: pathSegment(to), operator: 'isNotNull' },
      ),
      ...(search.trim() && { search, searchFields: [label] }),
      sort: [{ field: label }],
      limit: choicesAtOnce,
      offset,
      count: 'none',
    }
    const { data, page } = await readJson<Page<Row>>(
      await this.#send({ method: 'POST', path: ['query', resource], body, signal }),
    )
    const choices = data.map(
      (found) =>
        new Choice(
          found.label,
          Object.fromEntries(free.map(({ from }, index) => [from, found[`key${index}`]])),
        ),
    )
    return { choices, hasMore: page.hasMore }
  }

  /**
   * Saves what differs between two states of a row, and gives the row to show: as stored, or rolled back. A failure goes
   * to `onError`. Edits of one row wait for each other, or the second would take the first for someone else's.
   */
  async save(before: Row, after: Row): Promise<Row> {
    const id = this.rowId(before)
    const earlier = this.#saving.get(id)
    const saving = (async () => this.#write((await earlier)?.base ?? before, before, after))()
    this.#saving.set(id, saving)
    try {
      return (await saving).shown
    } finally {
      if (this.#saving.get(id) === saving) this.#saving.delete(id)
    }
  }

  /**
   * A page of rows has no ETags. So the row is read again and compared with what the user saw, and the ETag of that read
   * guards the patch.
   */
  async #write(base: Row, before: Row, after: Row): Promise<Outcome> {
    const { name, key, fields } = this.#resource
    const request = async (method: 'GET' | 'PATCH', more = {}): Promise<{ data: Row; etag: string }> => {
      const path = rowPath(
        name,
        key.map((column) => base[column]),
      )
      return tagged<Row>(await this.#send({ method, path, parameters: this.parameters, ...more }))
    }
    let shown = base
    try {
      const body = this.#changes(before, after)
      if (Object.keys(body).length === 0) return { shown, base }
      const { data, etag } = await request('GET')
      shown = data
      if (fields.some(({ name, computed }) => !computed && !isSame(base[name], data[name]))) throw conflict()
      const saved = await request('PATCH', { body, ifMatch: etag }).catch(async (error: unknown) => {
        if (!(error instanceof ProblemError) || error.problem.status !== 412) throw error
        shown = (await request('GET')).data
        throw conflict()
      })
      return { shown: saved.data, base: saved.data }
    } catch (error) {
      // Apart from the save, so that a handler which throws cannot keep the cell from rolling back.
      queueMicrotask(() => this.onError(error as Error))
      return { shown, base }
    }
  }

  #changes(before: Row, after: Row): Row {
    let changes: Row = {}
    for (const { path, reference, editable, header, overrides } of this.columns) {
      const paths = reference?.pairs.map(({ from }) => [from]) ?? [path]
      const changed = paths.filter((at) => !isSame(valueAt(before, at), valueAt(after, at)))
      if (editable) for (const at of changed) changes = withValueAt(changes, at, valueAt(after, at))
      // The page has made this column editable, and the edit must not vanish without a word.
      else if (changed.length > 0 && overrides.editable)
        throw new TypeError(`${header} cannot be saved from this grid.`)
    }
    return changes
  }
}

function conflict(): ProblemError {
  return new ProblemError({
    type: 'about:blank',
    title: 'Precondition Failed',
    status: 412,
    code: 'precondition_failed',
    detail: 'Someone else has changed this row, so your change was not saved.',
    hint: 'The row now shows their values.',
  })
}
