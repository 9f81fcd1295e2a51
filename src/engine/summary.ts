import type { Scope } from '../plan/planning.js'
import { planAggregation, planDistinct, type PlannedSummary } from '../plan/summary.js'
import type { AggregateRequest, DistinctRequest } from '../request/read.js'
import { summarySql } from '../sql/summary.js'
import type { Call, Engine } from './engine.js'
import { type Page, readPageRow, toPage } from './page.js'
import { read, startPlanning, statementFor } from './run.js'

export async function distinct(
  engine: Engine,
  resourceName: string,
  request: DistinctRequest,
  call: Call,
): Promise<Page> {
  const scope = startPlanning(engine, resourceName, request.timeZone, call)
  return await summarize(engine, scope, planDistinct(scope, request), call)
}

export async function aggregate(
  engine: Engine,
  resourceName: string,
  request: AggregateRequest,
  call: Call,
): Promise<Page> {
  const scope = startPlanning(engine, resourceName, request.timeZone, call)
  return await summarize(engine, scope, planAggregation(scope, request), call)
}

async function summarize(
  engine: Engine,
  scope: Scope,
  { plan, paging }: PlannedSummary,
  call: Call,
): Promise<Page> {
  const statement = statementFor(engine, scope, plan, () => summarySql(plan, engine.model))
  const row = readPageRow(await read(engine, statement, call))
  const { total, found } = row
  return toPage(engine.model, row, paging, {
    total,
    totalIsExact: total !== null,
    hasMore: found > paging.limit,
    next: null,
    previous: null,
  })
}
