import { planAggregation, planDistinct, type PlannedAggregation } from '../plan/aggregation/aggregation.js'
import type { Scope } from '../plan/planning.js'
import type { AggregateRequest, DistinctRequest } from '../request/read.js'
import { aggregationSql } from '../sql/aggregation.js'
import type { Engine, RequestContext } from './engine.js'
import { type Page, readPageRow, toPage } from './page.js'
import { read, startReading, statementFor } from './run.js'

export async function distinct(
  engine: Engine,
  resourceName: string,
  request: DistinctRequest,
  context: RequestContext,
): Promise<Page> {
  const scope = startReading(engine, resourceName, request, context)
  return await readAggregation(engine, scope, planDistinct(scope, request), context)
}

export async function aggregate(
  engine: Engine,
  resourceName: string,
  request: AggregateRequest,
  context: RequestContext,
): Promise<Page> {
  const scope = startReading(engine, resourceName, request, context)
  return await readAggregation(engine, scope, planAggregation(scope, request), context)
}

async function readAggregation(
  engine: Engine,
  scope: Scope,
  { plan, paging }: PlannedAggregation,
  context: RequestContext,
): Promise<Page> {
  const statement = statementFor(engine, scope, plan, () => aggregationSql(plan, engine.model))
  const row = readPageRow(await read(engine, statement, context, scope))
  const { total, found } = row
  scope.planning.warnings.foundNothing = total === 0 || (found === 0 && paging.offset === 0)
  return toPage(engine.model, row, paging, {
    total,
    totalIsExact: total !== null,
    hasMore: found > paging.limit,
    next: null,
    previous: null,
  })
}
