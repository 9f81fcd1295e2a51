import { GridContext } from '../grids/common/context.js'
import type { Grid, Translation } from '../grids/common/grid.js'
import type { RowRange } from '../grids/common/row-range.js'
import { sourceOf } from '../grids/common/source-pointers.js'
import type { CommonRequest, GridRequest } from '../grids/input.js'
import { PgwhereError } from '../model/errors.js'
import type { Filter } from '../model/filter.js'
import { limitExceeded, type Limits } from '../model/limits.js'
import { inSlices } from '../model/slices.js'
import type { AggregateRequest, MatchRequest, QueryRequest } from '../request/read.js'
import { aggregate } from './aggregation.js'
import { count } from './count.js'
import type { Engine, RequestContext } from './engine.js'
import { explainAggregate } from './explain-aggregate.js'
import { explain } from './explain.js'
import { gridEnvironment } from './grid-environment.js'
import type { Page } from './page.js'
import { query } from './query.js'

/** Answers a grid's request, as JSON text, by way of the common one. */
export async function answerGrid(
  engine: Engine,
  resource: string,
  grid: Grid,
  sent: GridRequest,
  context: RequestContext,
): Promise<string> {
  const { translation, request } = await translate(engine, resource, grid, sent)
  const [{ rows, page }, totals, unfiltered] = await Promise.all([
    findPage(engine, resource, request, context),
    findTotals(engine, resource, translation, sent.common, context),
    translation.countsUnfiltered
      ? traced({ ...matching(sent.common), count: request.count }, (all) =>
          count(engine, resource, all, context),
        )
      : undefined,
  ])
  const { range } = translation
  if (range.limit === undefined && page.hasMore) throw tooManyRows(engine.model.limits, range)
  return translation.answer({
    rows,
    total: page.total,
    // An estimate of all rows may fall below the count of some.
    unfilteredTotal: unfiltered && Math.max(unfiltered.total ?? 0, page.total ?? 0),
    isExact: sent.count === 'estimate' ? page.totalIsExact && (unfiltered?.totalIsExact ?? true) : undefined,
    totals,
  })
}

/** Explains the statement that reads a grid's rows or groups. */
export async function explainGrid(
  engine: Engine,
  resource: string,
  grid: Grid,
  sent: GridRequest,
  context: RequestContext,
): ReturnType<typeof explain> {
  const { request } = await translate(engine, resource, grid, sent)
  return traced(request, () =>
    ('groupBy' in request ? explainAggregate : explain)(engine, resource, request, context),
  )
}

async function translate(
  { model }: Engine,
  resource: string,
  grid: Grid,
  { own, common, count = 'exact' }: GridRequest,
): Promise<{ translation: Translation; request: QueryRequest | AggregateRequest }> {
  const translation = await inSlices(() =>
    grid.translate(own, new GridContext(gridEnvironment(model, resource, common))),
  )
  const { filter, sort, range, select, groups } = translation
  const { offset, limit = model.limits.pageSize } = range
  if (limit > model.limits.pageSize) throw tooManyRows(model.limits, range)
  const projection =
    (common.select ?? common.include) ? { select: common.select, include: common.include } : { select }
  return {
    translation,
    request: { ...matching(common, filter), sort, offset, limit, count, ...(groups ?? projection) },
  }
}

/** At the end of the rows the total is always exact, as a grid has no other way to learn where they end. */
async function findPage(
  engine: Engine,
  resource: string,
  request: QueryRequest | AggregateRequest,
  context: RequestContext,
): Promise<Page> {
  const found = await traced(request, () =>
    ('groupBy' in request ? aggregate : query)(engine, resource, request, context),
  )
  const { rows, page } = found
  if (page.hasMore || page.totalIsExact) return found
  const { length } = JSON.parse(rows) as unknown[]
  // An empty page past the end does not show where that is. Counting reads no more rows than were just skipped.
  if (length === 0 && page.offset > 0)
    return findPage(engine, resource, { ...request, count: 'exact' }, context)
  return { rows, page: { ...page, total: page.offset + length, totalIsExact: true } }
}

async function findTotals(
  engine: Engine,
  resource: string,
  { totals }: Translation,
  common: CommonRequest,
  context: RequestContext,
): Promise<Record<string, unknown> | undefined> {
  if (!totals) return undefined
  const request = {
    ...matching(common, totals.filter),
    select: totals.select,
    limit: 1,
    count: 'none' as const,
  }
  const { rows } = await traced(request, (whole) => aggregate(engine, resource, whole, context))
  return (JSON.parse(rows) as Record<string, unknown>[])[0]
}

function matching(
  { filter = [], search, searchFields, timeZone, args }: CommonRequest,
  own: Filter = [],
): MatchRequest {
  return { filter: [filter, own], search, searchFields, timeZone, args }
}

/** Runs a translated request, and points its errors at what the caller sent. */
async function traced<Request extends object, Answer>(
  request: Request,
  run: (request: Request) => Promise<Answer>,
): Promise<Answer> {
  try {
    return await inSlices(() => run(request))
  } catch (error) {
    if (error instanceof PgwhereError && error.pointer)
      error.pointer = sourceOf(request, error.pointer) ?? commonPointer(error.pointer)
    throw error
  }
}

/** The caller's own filter is the first of the two. Other pointers are to parts that the caller never sent. */
function commonPointer(pointer: string): string | undefined {
  if (/^\/filter\/0(\/|$)/.test(pointer)) return pointer.replace('/0', '')
  return /^\/(select|include|search|timeZone|args)/.test(pointer) ? pointer : undefined
}

function tooManyRows(limits: Limits, { limit, pointer }: RowRange): PgwhereError {
  return limitExceeded(
    limits,
    'pageSize',
    limit === undefined ? 'The number of all rows' : 'The page size',
    pointer,
  )
}
