// Data sources that connect AG Grid, MUI X Data Grid and TanStack Table to their routes.

import type { MatchRequest, Projection } from '../language/requests.js'
import { toDate } from './dates.js'
import { type Block, type Counted, keyOf, type Loader } from './grid-loader.js'

/** What applies on top of the grid's own state. `timeZone` is the browser's by default, as in a local grid. */
export interface SourceRequest extends Omit<MatchRequest, 'search'>, Projection {
  /** An `estimate` is exact up to 10,000 rows, and becomes exact when the grid reaches the last row. */
  count?: 'exact' | 'estimate' | undefined
}

export interface GridPage<Row> extends Counted {
  rows: Row[]
}

export interface AgGridBlock<Row> extends Counted {
  rowData: Row[]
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

interface BlockRequest {
  startRow?: number
  [key: string]: unknown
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
    const view = keyOf(state)
    if (current?.view !== view) {
      current?.controller.abort()
      current = { view, controller: new AbortController() }
    }
    return current.controller.signal
  }
}

export function agGridSource<Row>(
  loader: Loader<AgGridBlock<Row>>,
  { onError = console.error, onLoad, firstDayOfWeek = localFirstDay(), ...rules }: AgGridOptions<Row>,
): AgGridSource<Row> {
  const signalFor = viewSignals()

  function loadBlock(
    body: BlockRequest,
    signal: AbortSignal,
    grid: Omit<ServerSideParams<Row>, 'request'>,
  ): void {
    const { startRow: offset = 0, sortModel: view, rowGroupCols, groupKeys } = body
    loader
      .load(
        { body: { ...body, ...rules, firstDayOfWeek }, offset, view, level: [rowGroupCols, groupKeys] },
        signal,
      )
      .then(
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
    destroy() {
      signalFor('destroyed')
      loader.forget()
    },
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

interface MuiPaging {
  start?: number
  paginationModel?: { page?: number; pageSize?: number }
}

interface TanstackPaging {
  pagination?: { pageIndex?: number; pageSize?: number }
}

/** A grid with pages may keep only the one that it shows, so only a repeat of the last request is a refresh. */
function pageAt(offset: number, body: object): Block {
  return { body, offset, view: body }
}

export function muiSource<Row>(
  loader: Loader<GridPage<Row>>,
  { dateFields = [] }: MuiOptions,
): MuiSource<Row> {
  const signalFor = viewSignals()
  return {
    async getRows(params) {
      const { paginationModel: { page: index = 0, pageSize = 0 } = {}, start = index * pageSize } =
        params as MuiPaging
      // Pages of one view may load side by side; the grid knows which of them it still wants.
      const page = await loader.load(pageAt(start, params), signalFor([params.sortModel, params.filterModel]))
      for (const row of page.rows as Record<string, unknown>[]) {
        for (const field of dateFields) if (typeof row[field] === 'string') row[field] = toDate(row[field])
      }
      return page
    },
  }
}

export function tanstackSource<Row>(loader: Loader<GridPage<Row>>): TanstackSource<Row> {
  const signalFor = viewSignals()
  let calls = 0
  return async (state) => {
    const signal = signalFor(++calls)
    const { pageIndex = 0, pageSize = 0 } = (state as TanstackPaging).pagination ?? {}
    try {
      return await loader.load(pageAt(pageIndex * pageSize, state), signal)
    } catch (error) {
      if (signal.aborted) return undefined
      throw error
    }
  }
}
