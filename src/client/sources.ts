// Data sources that connect AG Grid, MUI X Data Grid and TanStack Table to their routes.

import type { MatchRequest, Projection } from '../language/requests.js'
import { toDate } from './dates.js'

/** What applies on top of the grid's own state. `timeZone` is the browser's by default, as in a local grid. */
export interface SourceRequest extends Omit<MatchRequest, 'search'>, Projection {}

/** Posts a grid's request to its route. */
export type Load<Answer> = (body: object, signal: AbortSignal) => Promise<Answer>

export interface GridPage<Row> {
  rows: Row[]
  rowCount: number
}

export interface AgGridBlock<Row> {
  rowData: Row[]
  rowCount: number
}

export interface AgGridOptions<Row> {
  /** As in the columns' `filterParams`, which the grid does not send. */
  caseSensitive?: boolean
  inRangeInclusive?: boolean
  /** For `thisWeek` and the like: 1 is Monday and 7 Sunday. By default the browser's, as in a local grid. */
  firstDayOfWeek?: number
  /** AG Grid has no place for a failure's reason. By default it goes to the console. */
  onError?: (error: Error) => void
  onLoad?: (block: AgGridBlock<Row>) => void
}

interface InfiniteParams<Row> {
  startRow: number
  endRow: number
  sortModel: unknown
  filterModel: unknown
  successCallback(rows: Row[], rowCount: number): void
  failCallback(): void
}

interface ServerSideParams<Row> {
  request: object
  needsGrandTotal?: boolean
  success(block: AgGridBlock<Row>): void
  fail(): void
}

export interface AgGridSource<Row> {
  getRows(params: InfiniteParams<Row> | ServerSideParams<Row>): void
  destroy(): void
}

export interface MuiOptions {
  /** The fields of `date` and `dateTime` columns, which MUI wants as `Date` objects. */
  dateFields?: readonly string[]
}

export interface MuiSource<Row> {
  getRows(params: { sortModel: unknown; filterModel: unknown }): Promise<GridPage<Row>>
}

/** Takes the table's state. Gives undefined if a later call has taken its place. */
export type TanstackSource<Row> = (state: object) => Promise<GridPage<Row> | undefined>

/** Gives one `AbortSignal` for each state of the grid (its sort and filter), and aborts it when the state changes. */
function viewSignals(): (view: unknown) => AbortSignal {
  let current: { view: string; controller: AbortController } | undefined
  return (state) => {
    const view = JSON.stringify(state, (_, value: unknown) =>
      typeof value === 'bigint' ? `${value}` : value,
    )
    if (current?.view !== view) {
      current?.controller.abort()
      current = { view, controller: new AbortController() }
    }
    return current.controller.signal
  }
}

/** Checks the signal again, because a response can arrive just before the abort and be handled after it. */
async function loadFresh<Answer>(load: Load<Answer>, body: object, signal: AbortSignal): Promise<Answer> {
  const answer = await load(body, signal)
  signal.throwIfAborted()
  return answer
}

export function agGridSource<Row>(
  load: Load<AgGridBlock<Row>>,
  { onError = console.error, onLoad, firstDayOfWeek = localFirstDay(), ...rules }: AgGridOptions<Row>,
): AgGridSource<Row> {
  const signalFor = viewSignals()

  function loadBlock(body: object, signal: AbortSignal, grid: Omit<ServerSideParams<Row>, 'request'>): void {
    loadFresh(load, { ...body, ...rules, firstDayOfWeek }, signal).then(
      (block) => {
        grid.success(block)
        onLoad?.(block)
      },
      (error: Error) => {
        // The grid counts its open requests, so it must hear of the dropped ones too.
        grid.fail()
        if (!signal.aborted) onError(error)
      },
    )
  }

  return {
    getRows(params) {
      if ('request' in params) {
        // This model keeps some groups across a change of sort, and itself drops the answers for the others.
        loadBlock({ ...params.request, needsGrandTotal: params.needsGrandTotal }, signalFor('open'), params)
        return
      }
      const { startRow, endRow, sortModel, filterModel } = params
      loadBlock({ startRow, endRow, sortModel, filterModel }, signalFor([sortModel, filterModel]), {
        success: ({ rowData, rowCount }) => params.successCallback(rowData, rowCount),
        fail: () => params.failCallback(),
      })
    },
    destroy: () => void signalFor('destroyed'),
  }
}

/** The locale's first day of the week. Some browsers lack `getWeekInfo`, and Node 20 has no `navigator`. */
function localFirstDay(): number | undefined {
  const language = (globalThis as { navigator?: { language?: string } }).navigator?.language
  try {
    const locale: Intl.Locale & { getWeekInfo?(): { firstDay: number } } = new Intl.Locale(language ?? '')
    return locale.getWeekInfo?.().firstDay
  } catch {
    return undefined
  }
}

export function muiSource<Row>(load: Load<GridPage<Row>>, { dateFields = [] }: MuiOptions): MuiSource<Row> {
  const signalFor = viewSignals()
  return {
    async getRows(params) {
      // Pages of one view may load side by side; the grid knows which of them it still wants.
      const page = await loadFresh(load, params, signalFor([params.sortModel, params.filterModel]))
      for (const row of page.rows as Record<string, unknown>[]) {
        for (const field of dateFields) if (typeof row[field] === 'string') row[field] = toDate(row[field])
      }
      return page
    },
  }
}

export function tanstackSource<Row>(load: Load<GridPage<Row>>): TanstackSource<Row> {
  const signalFor = viewSignals()
  let calls = 0
  return async (state) => {
    const signal = signalFor(++calls)
    try {
      return await loadFresh(load, state, signal)
    } catch (error) {
      if (signal.aborted) return undefined
      throw error
    }
  }
}
