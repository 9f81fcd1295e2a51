import type { Parameter } from '../model/statement.js'
import { planQuery } from '../plan/query.js'
import type { QueryRequest } from '../request/read.js'
import { type Advice, adviseIndexes } from '../sql/advice.js'
import type { Call, Engine } from './engine.js'
import { pageStatement } from './query.js'
import { readQueryPlan, startPlanning } from './run.js'
import { chooseStrategy } from './strategy.js'

interface Explanation {
  sql: string
  bindings: readonly Parameter[]
  plan: unknown
  advice: Advice[]
}

/** Shows the statement that the query would run now. The choice follows recent totals, so it may change. */
export async function explain(
  engine: Engine,
  resourceName: string,
  request: QueryRequest,
  call: Call,
): Promise<Explanation> {
  const scope = startPlanning(engine, resourceName, request.timeZone, call)
  const { plan } = planQuery(scope, request, !call.identity)
  const shape = engine.shapes.of(plan)
  const statement = pageStatement(scope, plan, shape, chooseStrategy(plan, shape))
  return {
    sql: statement.text,
    bindings: statement.values,
    plan: await readQueryPlan(engine, statement, call),
    advice: adviseIndexes(plan, scope.planning.sources),
  }
}
