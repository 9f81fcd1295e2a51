import type { Explanation } from '../language/answers.js'
import type { BoundValue } from '../model/statement.js'
import { planQuery } from '../plan/query.js'
import type { QueryRequest } from '../request/read.js'
import { adviseIndexes } from '../sql/optimize/advice.js'
import { chooseStrategy } from '../sql/optimize/strategy.js'
import type { Engine, RequestContext } from './engine.js'
import { pageStatement } from './query.js'
import { readQueryPlan, startReading } from './run.js'

/** Shows the statement that the query would run now. The choice follows recent totals, so it may change. */
export async function explain(
  engine: Engine,
  resourceName: string,
  request: QueryRequest,
  context: RequestContext,
): Promise<Omit<Explanation, 'bindings'> & { bindings: readonly BoundValue[] }> {
  const scope = startReading(engine, resourceName, request, context)
  const { plan } = planQuery(scope, request, !context.identity)
  const shape = engine.shapes.of(plan)
  const statement = pageStatement(scope, plan, shape, chooseStrategy(plan, shape))
  return {
    sql: statement.text,
    bindings: statement.values,
    plan: await readQueryPlan(engine, statement, context, scope),
    advice: adviseIndexes(plan, scope.planning.sources),
  }
}
