import type { Model } from '../../model/model.js'
import type { Output } from '../../plan/ir/nodes.js'
import type { LimitOffset } from '../../plan/paging/limit-offset.js'
import { joined, parameterSql, sql, type Sql } from '../fragment.js'
import { rowText } from '../json.js'

/** A row's place on its page, from 1. */
const rowNumber = '"#n"'

interface PageParts {
  /** The page's rows and one more, each with its `rowNumber`. */
  readonly from: Sql
  readonly output: Output
  readonly limitOffset: LimitOffset
  /** Set when `from` does not give the rows in the answer's order. */
  readonly order?: 'asc' | 'desc' | undefined
  /** May read `n`, the number of rows found. */
  readonly total: Sql
  readonly firstRowKeys?: Sql | undefined
  readonly lastRowKeys?: Sql | undefined
  readonly totals?: Sql | undefined
}

/**
 * Numbers a page's rows. One more than the limit is read, to tell whether more follow. A condition on the row
 * number stops the read as a bound `limit` would, but does not make a generic plan expect a tenth of all rows.
 *
 *   select * from (select *, row_number() over () "#n" from sorted) w where "#n" <= $1 + 1
 */
export function numberedRows(sorted: Sql, { limit, offset }: LimitOffset): Sql {
  const rest = offset ? sql`(select * from ${sorted} s offset ${parameterSql(offset)})` : sorted
  const numbered = sql`select *, row_number() over (rows unbounded preceding) ${rowNumber} from ${rest} r`
  return sql`(select * from (${numbered}) w where ${rowNumber} <= ${parameterSql(limit)} + 1)`
}

/**
 * One result row: the number of rows found, their JSON without brackets (null if it is too long), the total, the
 * sort values of the first and of the last row read, and the totals. JSON is built for the page's rows alone.
 */
export function pageSql(parts: PageParts, model: Model): Sql {
  const limit = parameterSql(parts.limitOffset.limit)
  const order = parts.order ? ` order by ${rowNumber} ${parts.order}` : ''
  const keysAt = (keys: Sql | undefined, number: Sql): Sql =>
    keys === undefined ? 'null::text' : sql`min(${keys}) filter (where ${rowNumber} = ${number})`
  const { text, furtherFrom } = rowText(parts.output, model.bigNumbers)
  const aggregates = joined([
    'count(*) n',
    sql`string_agg(${text}, ','${order}) filter (where ${rowNumber} <= ${limit}) body`,
    sql`${keysAt(parts.firstRowKeys, '1')} head`,
    sql`${keysAt(parts.lastRowKeys, limit)} tail`,
  ])
  const body = withinLimit(`coalesce(body, '')`, model)
  return sql`select n, ${body}, ${parts.total}, head, tail, ${parts.totals ?? 'null'} from (select ${aggregates} from ${parts.from}${furtherFrom}) p`
}

/** Null in place of an oversized answer, which then never leaves the database. */
export function withinLimit(text: string, { limits }: Model): string {
  return `case when octet_length(${text}) <= ${limits.responseBytes} then ${text} end`
}
