import { PgwhereError, quoted } from '../model/errors.js'
import type { QueryRequest } from '../request/read.js'
import type { Output, Parameter, RowSource, SortKey } from './ir/nodes.js'
import { decodeCursor, encodeCursor, invalidCursor, timeOfCursor } from './paging/cursor.js'
import {
  eitherOr,
  type LimitOffset,
  type Paging,
  planLimitOffset,
  resolvePaging,
} from './paging/limit-offset.js'
import { sortIdentity } from './paging/sort-identity.js'
import { planSort } from './paging/sort.js'
import { sameKeyOrder } from './paging/tie-breakers.js'
import { now, type Scope, withNames } from './planning.js'
import { guardOrder } from './policy/barrier.js'
import { planProjection } from './projection/projection.js'
import { planRowSource } from './row-source.js'

type Counting = 'exact' | 'estimate' | 'none'

export interface QueryPlan {
  readonly kind: 'query'
  readonly rowSource: RowSource
  /** The order in which rows are read: the request's, turned round if `backward`. */
  readonly order: readonly SortKey[]
  /**
   * How many sort keys it takes to get through the resource's key. More follow only where inheriting tables may
   * repeat a key.
   */
  readonly keyCount: number
  readonly backward: boolean
  /** The sort values of the row to start after: all of them, or the first `keyCount`. */
  readonly start: readonly (Parameter | null)[] | undefined
  readonly limitOffset: LimitOffset
  readonly output: Output
  readonly counting: Counting
}

interface PlannedQuery {
  readonly plan: QueryPlan
  readonly paging: Paging
  /** Makes the cursor of a row, from its sort values as a JSON list. */
  readonly cursorFor: (valuesJson: string) => string
}

/** @param mayEstimate False when the planner's estimate could tell of rows that the caller may not see. */
export function planQuery(scope: Scope, request: QueryRequest, mayEstimate: boolean): PlannedQuery {
  const { planning } = scope
  const paging = resolvePaging(planning, request)
  const cursor = sentCursor(scope, request)
  planning.cursorTime = cursor && timeOfCursor(cursor.text)
  const named = withNames(scope, request.select, '/select')
  const order = guardOrder(scope, planSort(named, request.sort, '/sort'))
  const time = planning.clockReads.own ? now(scope) : undefined
  if (time === undefined && planning.cursorTime !== undefined) throw invalidCursor(`/${cursor?.key}`)
  const keyCount = order.length - sameKeyOrder(scope).length
  let identity: string | undefined
  const identify = (): string => (identity ??= sortIdentity(scope, order.slice(0, keyCount)))

  const values = cursor && decodeCursor(identify(), cursor.text, keyCount, `/${cursor.key}`)
  // After a change of inheritance or of grants, the values after the key belong to other sort keys, and are
  // dropped.
  const start = values?.slice(0, values.length === order.length ? undefined : keyCount).map((text, index) => {
    const key = order[index]
    return text === null || !key ? null : planning.bind(key.expression.type, text)
  })
  const backward = cursor?.key === 'before'
  const rowSource = planRowSource(named, request)
  const counting = planCounting(scope, request.count ?? (cursor ? 'none' : 'exact'), mayEstimate)
  const plan: QueryPlan = {
    kind: 'query',
    rowSource,
    order: backward
      ? order.map((key) => ({ ...key, descending: !key.descending, nullsFirst: !key.nullsFirst }))
      : order,
    keyCount,
    backward,
    start,
    limitOffset: planLimitOffset(planning, paging),
    output: planProjection(scope, request),
    counting,
  }
  return {
    plan,
    paging: cursor ? { ...paging, number: undefined } : paging,
    cursorFor: (values) => encodeCursor(identify(), values, time),
  }
}

/**
 * Statistics cover the rows that a policy withholds, and Citus's coordinator has none. So a request that reaches
 * either kind of table is counted exactly.
 */
export function planCounting({ planning }: Scope, wanted: Counting, mayEstimate: boolean): Counting {
  if (wanted !== 'estimate') return wanted
  return mayEstimate && !planning.sources.some((source) => source?.restricted || source?.distribution)
    ? wanted
    : 'exact'
}

function sentCursor(
  { resource }: Scope,
  request: QueryRequest,
): { key: 'after' | 'before'; text: string } | undefined {
  if (request.after && request.before) throw eitherOr('after', 'before')
  const key = request.after ? 'after' : 'before'
  const text = request[key]?.trim()
  if (!text) return undefined
  if (request.offset) throw eitherOr(key, 'offset')
  if (request.page !== undefined) throw eitherOr(key, 'page')
  if (resource.key.length > 0) return { key, text }
  throw new PgwhereError('invalid_cursor', `${quoted(resource.name)} has no key, and so no cursors.`, {
    pointer: `/${key}`,
    hint: 'Page by offset, or declare its key in the settings.',
  })
}
