import type { Filter } from '../../model/filter.js'
import type { SelectItem, SortItem } from '../../request/read.js'
import type { GridContext } from './context.js'
import type { GridObject } from './parsing.js'
import type { RowRange } from './row-range.js'

/** A grid's request, translated to pgwhere's own filter, sort and paging. */
export interface Translation {
  readonly filter: Filter | undefined
  readonly sort: SortItem[]
  readonly range: RowRange
  /** What to return when the caller names neither `select` nor `include`. */
  readonly select?: SelectItem[]
  /** Asks for groups instead of rows. */
  readonly groups?: { readonly groupBy: SelectItem[]; readonly select: SelectItem[] } | undefined
  /** Asks for aggregates over the rows that match a filter of their own, besides the page. */
  readonly totals?: { readonly filter: Filter | undefined; readonly select: SelectItem[] } | undefined
  /** Asks for the number of rows before `filter`, too. */
  readonly countsUnfiltered?: boolean
  /** Writes the grid's response, as JSON text. */
  answer(found: GridResult): string
}

interface GridResult {
  /** A JSON array, as text. */
  readonly rows: string
  /** Null only under `count=none`. */
  readonly total: number | null
  /** For `Translation.countsUnfiltered`. */
  readonly unfilteredTotal: number | undefined
  /** Whether both totals are exact. Given only under `count=estimate`. */
  readonly isExact: boolean | undefined
  /** The one row of `Translation.totals`, keyed by alias. */
  readonly totals: Readonly<Record<string, unknown>> | undefined
}

/** An adapter for one grid library: the schema of its request, and the translation of that request. */
export interface Grid<Request = unknown> {
  readonly schema: GridObject<Request>
  /** The grid cannot page without a total. */
  readonly needsCount?: boolean
  translate(request: Request, context: GridContext): Translation
}

export function rowsAndCount(found: GridResult): string {
  return `{"rows":${found.rows},"rowCount":${found.total}${exactness(found)}}`
}

/** The key that follows an answer's counts, with its comma, if they may be estimates. */
export function exactness({ isExact }: GridResult): string {
  return isExact === undefined ? '' : `,"rowCountIsExact":${isExact}`
}
