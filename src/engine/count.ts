import type { Selection } from '../plan/nodes.js'
import type { Scope } from '../plan/planning.js'
import { planCounting } from '../plan/query.js'
import { planSelection } from '../plan/selection.js'
import type { CountRequest, MatchRequest } from '../request/read.js'
import { anyMatchSql, matchesSql, mostCounted, totalSql } from '../sql/count.js'
import type { Call, Engine } from './engine.js'
import { read, readQueryPlan, startPlanning, statementFor } from './run.js'

interface Total {
  total: number | null
  totalIsExact: boolean
}

export async function count(
  engine: Engine,
  resourceName: string,
  request: CountRequest,
  call: Call,
): Promise<Total> {
  const scope = startPlanning(engine, resourceName, request.timeZone, call)
  const selection = planSelection(scope, request)
  const counting = planCounting(scope, request.count ?? 'exact', !call.identity)
  if (counting === 'none') return { total: null, totalIsExact: false }
  const statement = statementFor(engine, scope, { counting, selection }, () => totalSql(selection, counting))
  const total = Number((await read(engine, statement, call))[0]?.[0])
  if (counting === 'exact' || total <= mostCounted) return { total, totalIsExact: true }
  return { total: await estimateTotal(engine, scope, selection, total, call), totalIsExact: false }
}

export async function exists(
  engine: Engine,
  resourceName: string,
  request: MatchRequest,
  call: Call,
): Promise<{ exists: boolean }> {
  const scope = startPlanning(engine, resourceName, request.timeZone, call)
  const selection = planSelection(scope, request)
  const [row] = await read(
    engine,
    statementFor(engine, scope, { exists: selection }, () => anyMatchSql(selection)),
    call,
  )
  return { exists: row?.[0] === 't' }
}

/** The planner's guess, but no less than the rows that are known to be there. */
export async function estimateTotal(
  engine: Engine,
  scope: Scope,
  selection: Selection,
  least: number,
  call: Call,
): Promise<number> {
  const statement = statementFor(engine, scope, { matches: selection }, () => matchesSql(selection))
  const [{ Plan: plan }] = await readQueryPlan(engine, statement, call)
  return Math.max(least, Math.round(plan['Plan Rows']))
}
