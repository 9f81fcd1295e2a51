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
  /** Writes the grid's response, as JSON text. */
  answer(found: GridResult): string
}

interface GridResult {
  /** A JSON array, as text. */
  readonly rows: string
  readonly total: number
  /** The one row of `Translation.totals`, keyed by alias. */
  readonly totals: Readonly<Record<string, unknown>> | undefined
}

/** An adapter for one grid library: the schema of its request, and the translation of that request. */
export interface Grid<Request = unknown> {
  readonly schema: GridObject<Request>
  translate(request: Request, context: GridContext): Translation
}

export function rowsAndCount({ rows, total }: GridResult): string {
  return `{"rows":${rows},"rowCount":${total}}`
}
