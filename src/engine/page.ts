import type { PageInfo } from '../language/answers.js'
import { limitExceeded } from '../model/limits.js'
import type { Model } from '../model/model.js'
import type { Row } from '../model/statement.js'
import type { Paging } from '../plan/paging/limit-offset.js'

/** A page whose `rows` and `totals` are JSON text from PostgreSQL, which is sent on unparsed. */
export interface Page {
  readonly rows: string
  readonly page: PageInfo
  readonly totals?: string | undefined
}

export interface PageRow {
  /** The rows read, which is one more than the limit if more follow. */
  readonly found: number
  readonly rows: string | null
  readonly total: number | null
  readonly firstRowKeys: string | null
  readonly lastRowKeys: string | null
  readonly totals: string | undefined
}

export function readPageRow([row = []]: readonly Row[]): PageRow {
  const [found, rows = null, total, firstRowKeys = null, lastRowKeys = null, totals] = row
  return {
    found: Number(found),
    rows,
    total: total ? Number(total) : null,
    firstRowKeys,
    lastRowKeys,
    totals: totals ?? undefined,
  }
}

type Outcome = Omit<PageInfo, 'limit' | 'offset'>

export function toPage(
  model: Model,
  row: PageRow,
  { limit, offset, number }: Paging,
  outcome: Outcome,
): Page {
  const { total, totalIsExact, hasMore, next, previous } = outcome
  const page: PageInfo = { limit, offset, total, totalIsExact, hasMore, next, previous }
  if (number !== undefined) {
    page.number = number
    page.pages = page.total === null ? null : limit === 0 ? 0 : Math.ceil(page.total / limit)
  }
  return { rows: `[${checkedBody(model, row.rows)}]`, page, totals: row.totals }
}

/** The statements give null in place of an oversized answer. */
export function checkedBody({ limits }: Model, body: string | null): string {
  if (body === null) throw limitExceeded(limits, 'responseBytes', 'The size of the answer')
  return body
}

export function pageJson({ rows, page, totals }: Page): string {
  return `{"data":${rows},"page":${JSON.stringify(page)}${totals === undefined ? '' : `,"totals":${totals}`}}`
}
