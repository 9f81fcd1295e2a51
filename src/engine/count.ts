import type { RowSource } from '../plan/ir/nodes.js'
import type { Scope } from '../plan/planning.js'
import { planCounting } from '../plan/query.js'
import { planRowSource } from '../plan/row-source.js'
import type { CountRequest, MatchRequest } from '../request/read.js'
import { anyMatchSql, matchesSql, maxCounted, totalSql } from '../sql/paging/count.js'
import type { Engine, RequestContext } from './engine.js'
import { read, readQueryPlan, startReading, statementFor } from './run.js'

interface Total {
  total: number | null
  totalIsExact: boolean
}

export async function count(
  engine: Engine,
  resourceName: string,
  request: CountRequest,
  context: RequestContext,
): Promise<Total> {
  const scope = startReading(engine, resourceName, request, context)
  const rowSource = planRowSource(scope, request)
  const counting = planCounting(scope, request.count ?? 'exact', !context.identity)
  if (counting === 'none') return { total: null, totalIsExact: false }
  const statement = statementFor(engine, scope, { counting, rowSource }, () => totalSql(rowSource, counting))
  const total = Number((await read(engine, statement, context, scope))[0]?.[0])
  scope.planning.warnings.foundNothing = total === 0
  if (counting === 'exact' || total <= maxCounted) return { total, totalIsExact: true }
  return { total: await estimateTotal(engine, scope, rowSource, total, context), totalIsExact: false }
}

export async function exists(
  engine: Engine,
  resourceName: string,
  request: MatchRequest,
  context: RequestContext,
): Promise<{ exists: boolean }> {
  const scope = startReading(engine, resourceName, request, context)
  const rowSource = planRowSource(scope, request)
  const [row] = await read(
    engine,
    statementFor(engine, scope, { exists: rowSource }, () => anyMatchSql(rowSource)),
    context,
    scope,
  )
  const found = row?.[0] === 't'
  scope.planning.warnings.foundNothing = !found
  return { exists: found }
}

/** The planner's guess, but no less than the rows that are known to be there. */
export async function estimateTotal(
  engine: Engine,
  scope: Scope,
  rowSource: RowSource,
  least: number,
  context: RequestContext,
): Promise<number> {
  const statement = statementFor(engine, scope, { matches: rowSource }, () => matchesSql(rowSource))
  const [{ Plan: plan }] = await readQueryPlan(engine, statement, context, scope)
  return Math.max(least, Math.round(plan['Plan Rows']))
}
