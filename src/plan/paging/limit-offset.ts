import { PgwhereError } from '../../model/errors.js'
import { limitExceeded } from '../../model/limits.js'
import { types } from '../../model/types.js'
import type { PagingRequest } from '../../request/read.js'
import type { Parameter } from '../ir/nodes.js'
import type { Planning } from '../planning.js'

const defaultLimit = 50

export interface Paging {
  readonly limit: number
  readonly offset: number
  /** The page number, if the request pages by `page` or `pageSize`. */
  readonly number: number | undefined
}

export interface LimitOffset {
  readonly limit: Parameter
  readonly offset: Parameter | undefined
  /**
   * A power of two above `offset + limit`, which the SQL has as a literal limit. With only a bound limit,
   * PostgreSQL would not settle on a generic plan, and would plan every execution anew.
   */
  readonly rowBound: number
}

export function resolvePaging({ model: { limits } }: Planning, request: PagingRequest): Paging {
  if (request.limit !== undefined && request.pageSize !== undefined) throw eitherOr('limit', 'pageSize')
  if (request.offset !== undefined && request.page !== undefined) throw eitherOr('offset', 'page')
  const limit = request.limit ?? request.pageSize ?? Math.min(defaultLimit, limits.pageSize)
  if (limit > limits.pageSize) {
    throw limitExceeded(
      limits,
      'pageSize',
      'The page size',
      request.limit === undefined ? '/pageSize' : '/limit',
    )
  }
  const number =
    request.page ?? (request.pageSize !== undefined && request.offset === undefined ? 1 : undefined)
  const offset = request.offset ?? Math.min(((number ?? 1) - 1) * limit, Number.MAX_SAFE_INTEGER)
  return { limit, offset, number }
}

export function planLimitOffset(planning: Planning, { limit, offset }: Paging): LimitOffset {
  let rowBound = 2
  while (rowBound <= offset + limit) rowBound *= 2
  return {
    limit: planning.bind(types.bigint, String(limit)),
    offset: offset > 0 ? planning.bind(types.bigint, String(offset)) : undefined,
    rowBound,
  }
}

export function eitherOr(one: string, other: string): PgwhereError {
  return new PgwhereError('invalid_request', `"${one}" and "${other}" cannot be used together.`, {
    pointer: `/${other}`,
    hint: 'Page by limit and offset, by page and pageSize, or by limit and a cursor.',
  })
}
