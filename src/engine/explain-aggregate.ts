import { planAggregation } from '../plan/aggregation/aggregation.js'
import type { AggregateRequest } from '../request/read.js'
import { aggregationSql } from '../sql/aggregation.js'
import { adviseIndexes } from '../sql/optimize/advice.js'
import type { Engine, RequestContext } from './engine.js'
import type { explain } from './explain.js'
import { readQueryPlan, startReading, statementFor } from './run.js'

/** As `explain`, for groups. The advice is for the filter alone, as no index serves a sort of groups. */
export async function explainAggregate(
  engine: Engine,
  resourceName: string,
  request: AggregateRequest,
  context: RequestContext,
): ReturnType<typeof explain> {
  const scope = startReading(engine, resourceName, request, context)
  const { plan } = planAggregation(scope, request)
  const statement = statementFor(engine, scope, plan, () => aggregationSql(plan, engine.model))
  return {
    sql: statement.text,
    bindings: statement.values,
    plan: await readQueryPlan(engine, statement, context, scope),
    advice: adviseIndexes({ rowSource: plan.rowSource }, scope.planning.sources),
  }
}
