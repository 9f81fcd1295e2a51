import type { IDatasource } from 'ag-grid-community'
import { type Client, type Page, ProblemError } from '../../client/index.js'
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

export interface Total {
  rows: number
  isExact: boolean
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
 * the two differ in where nulls sort. Only the first block is counted.
 */
export function datasourceFor(
  { api, scope, request, columns }: Query,
  { signal, onTotal, onError }: Listener,
): IDatasource {
  const { name, key } = scope.resource
  // An edit needs the key, and a link all the columns of its foreign key, shown or not.
  const linking = columns.flatMap((field) => referenceOf(scope, field)?.pairs.map(([source]) => source) ?? [])
  const select = request.select && [...new Set([...request.select, ...key.map(pathSegment), ...linking])]

  // The server chooses the size of a page, since its limit may be below that of a block.
  async function readBlock(offset: number, size: number): Promise<Page<Row>> {
    const count = offset === 0 ? 'estimate' : 'none'
    const { data, page } = await api.query(name, { ...request, select, offset, count }, { signal })
    await loadLabels({ api, scope }, columns, data, signal)
    if (!page.hasMore || data.length >= size) return { data, page }
    const rest = await readBlock(offset + data.length, size - data.length)
    return { data: [...data, ...rest.data], page: { ...page, hasMore: rest.page.hasMore } }
  }

  return {
    getRows(params) {
      const size = params.endRow - params.startRow
      readBlock(params.startRow, size).then(
        ({ data, page }) => {
          const rows = page.hasMore ? page.total : params.startRow + data.length
          const isExact = !page.hasMore || (rows !== null && page.totalIsExact)
          params.successCallback(data.slice(0, size), isExact ? (rows ?? undefined) : undefined)
          if (rows !== null) onTotal({ rows, isExact, sample: data })
        },
        (error: unknown) => {
          params.failCallback()
          if (!signal.aborted) onError(error)
        },
      )
    },
  }
}
