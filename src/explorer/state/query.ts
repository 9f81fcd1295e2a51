import type { IDatasource } from 'ag-grid-community'
import { type Client, type Page, ProblemError } from '../../client/index.js'
import type { RowCount, RowCounter } from '../../client/row-counter.js'
import { pathSegment } from '../../language/field.js'
import type { Row } from './cells.js'
import type { ResourceContext } from './fields.js'
import { loadLabels, referenceOf } from './labels.js'
import type { Request } from './view.js'

/** What the grid shows, once typing has paused. */
export interface Query {
  api: Client
  scope: ResourceContext
  request: Request
  columns: string[]
}

/** The part of the request that decides which rows there are. */
export function matchOf({
  request: { args, filter, search },
}: Query): Pick<Request, 'args' | 'filter' | 'search'> {
  return { args, filter, search }
}

/** Reads up to `limit` rows, or the server's usual page if it allows fewer. */
export async function withLimit<Answer>(
  limit: number,
  read: (limit: number | undefined) => Promise<Answer>,
): Promise<Answer> {
  try {
    return await read(limit)
  } catch (error) {
    if (error instanceof ProblemError && error.problem.code === 'limit_exceeded') return read(undefined)
    throw error
  }
}

export interface Total extends RowCount {
  /** The rows that came with it. */
  sample: Row[]
}

interface Listener {
  signal: AbortSignal
  onTotal: (total: Total) => void
  onError: (error: unknown) => void
}

/**
 * Reads through the plain query route and not AG Grid's, so that the grid shows what the copied request gives:
 * the two differ in where nulls sort.
 */
export function datasourceFor(
  query: Query,
  counter: RowCounter,
  { signal, onTotal, onError }: Listener,
): IDatasource {
  const { api, scope, request, columns } = query
  const { name, key } = scope.resource
  // An edit needs the key, and a link all the columns of its foreign key, shown or not.
  const linking = columns.flatMap((field) => referenceOf(scope, field)?.pairs.map(([source]) => source) ?? [])
  const select = request.select && [...new Set([...request.select, ...key.map(pathSegment), ...linking])]
  const match = matchOf(query)

  // The server chooses the size of a page, since its limit may be below that of a block.
  async function readRows(offset: number, size: number, count: 'estimate' | 'none'): Promise<Page<Row>> {
    const { data, page } = await api.query(name, { ...request, select, offset, count }, { signal })
    await loadLabels({ api, scope }, columns, data, signal)
    if (!page.hasMore || data.length >= size) return { data, page }
    const rest = await readRows(offset + data.length, size - data.length, 'none')
    return { data: [...data, ...rest.data], page: { ...page, hasMore: rest.page.hasMore } }
  }

  async function countOf(offset: number, { data, page }: Page<Row>): Promise<RowCount | undefined> {
    if (page.hasMore)
      return page.total === null ? undefined : { rowCount: page.total, rowCountIsExact: page.totalIsExact }
    if (data.length > 0 || offset === 0) return { rowCount: offset + data.length, rowCountIsExact: true }
    // An empty block past the end does not show where that is.
    const { total } = await api.count(name, match, { signal })
    return { rowCount: total, rowCountIsExact: true }
  }

  return {
    getRows(params) {
      const { startRow: offset, endRow } = params
      counter
        .read({ filter: JSON.stringify(match), offset }, async (counts) => {
          const found = await readRows(offset, endRow - offset, counts ? 'estimate' : 'none')
          return { rows: found.data, length: found.data.length, count: await countOf(offset, found) }
        })
        .then(
          ([{ rows }, count]) => {
            params.successCallback(rows.slice(0, endRow - offset), count.rowCount)
            onTotal({ ...count, sample: rows })
          },
          (error: unknown) => {
            params.failCallback()
            if (!signal.aborted) onError(error)
          },
        )
    },
  }
}
