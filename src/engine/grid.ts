import { GridContext } from '../grids/common/context.js'
import type { Grid, Translation } from '../grids/common/grid.js'
import type { RowRange } from '../grids/common/row-range.js'
import { sourceOf } from '../grids/common/source-pointers.js'
import type { CommonRequest, GridRequest } from '../grids/input.js'
import { PgwhereError } from '../model/errors.js'
import type { Filter } from '../model/filter.js'
import { limitExceeded, type Limits } from '../model/limits.js'
import { inSlices } from '../model/slices.js'
import type { MatchRequest } from '../request/read.js'
import { aggregate } from './aggregation.js'
import type { Engine, RequestContext } from './engine.js'
import { gridEnvironment } from './grid-environment.js'
import type { Page } from './page.js'
import { query } from './query.js'

/** Answers a grid's request, as JSON text, by way of the common one. */
export async function answerGrid(
  engine: Engine,
  resource: string,
  grid: Grid,
  { own, common }: GridRequest,
  context: RequestContext,
): Promise<string> {
  const translation = await inSlices(() =>
    grid.translate(own, new GridContext(gridEnvironment(engine.model, resource, common))),
  )
  const [{ rows, page }, totals] = await Promise.all([
    findPage(engine, resource, translation, common, context),
    findTotals(engine, resource, translation, common, context),
  ])
  const { range } = translation
  if (range.limit === undefined && page.hasMore) throw tooManyRows(engine.model.limits, range)
  return translation.answer({ rows, total: page.total ?? 0, totals })
}

async function findPage(
  engine: Engine,
  resource: string,
  { filter, sort, range, select, groups }: Translation,
  common: CommonRequest,
  context: RequestContext,
): Promise<Page> {
  const { limits } = engine.model
  const { offset, limit = limits.pageSize } = range
  if (limit > limits.pageSize) throw tooManyRows(limits, range)
  const request = { ...matching(common, filter), sort, offset, limit, count: 'exact' as const }
  if (groups)
    return traced({ ...request, ...groups }, (grouped) => aggregate(engine, resource, grouped, context))
  const projection =
    (common.select ?? common.include) ? { select: common.select, include: common.include } : { select }
  return traced({ ...request, ...projection }, (plain) => query(engine, resource, plain, context))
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
async function traced<Request extends object>(
  request: Request,
  run: (request: Request) => Promise<Page>,
): Promise<Page> {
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
