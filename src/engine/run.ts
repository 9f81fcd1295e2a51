// The steps that every read shares: start planning, get the statement for a plan, and run it.
import { findResource } from '../model/model.js'
import type { Row, Statement } from '../model/statement.js'
import { Planning, type Scope } from '../plan/planning.js'
import { withArguments } from '../plan/stored-functions.js'
import type { MatchRequest } from '../request/read.js'
import type { Sql } from '../sql/fragment.js'
import { type AdvisedPlan, adviseIndexes } from '../sql/optimize/advice.js'
import { citusRefusal } from './citus-refusal.js'
import type { Engine, RequestContext } from './engine.js'
import { explainFailureOf } from './failures.js'
import { findViewFailure } from './view-failure.js'

export function startPlanning(
  { model }: Engine,
  resourceName: string,
  timeZone: string | undefined,
  context: RequestContext,
): Scope {
  const resource = findResource(model, resourceName)
  return new Planning(model, context.claims, timeZone, context).scope(resource)
}

/** Starts planning a read, which may be of a function. */
export function startReading(
  engine: Engine,
  resourceName: string,
  { timeZone, args }: Pick<MatchRequest, 'timeZone' | 'args'>,
  context: RequestContext,
): Scope {
  return withArguments(startPlanning(engine, resourceName, timeZone, context), args)
}

/** The statement for a plan, with the request's values. `build` runs once for each shape. */
export function statementFor(
  { shapes }: Engine,
  { planning }: Scope,
  plan: object,
  build: () => Sql,
): Statement {
  const statement = shapes.of(plan).statement('', build, planning.values)
  return 'rowSource' in plan ? withAdvice(statement, plan as AdvisedPlan, planning.sources) : statement
}

/** Lets the slow-query log name the indexes that a statement lacks. */
export function withAdvice(statement: Statement, plan: AdvisedPlan, sources: Planning['sources']): Statement {
  return { ...statement, advise: () => adviseIndexes(plan, sources) }
}

/** @param scope The request's, if the statement reads its resources. A view among them may be the one at fault. */
export async function read(
  engine: Engine,
  statement: Statement,
  context: RequestContext,
  scope?: Scope,
): Promise<Row[]> {
  try {
    return await engine.database.read(statement, context)
  } catch (error) {
    throw await explainReadFailure(engine, statement, error, context, scope)
  }
}

/** The error for the caller, which names the cause where one can be found. */
export async function explainReadFailure(
  engine: Engine,
  statement: Statement,
  error: unknown,
  context: RequestContext,
  scope: Scope | undefined,
): Promise<unknown> {
  const named =
    scope && (citusRefusal(scope.planning, error) ?? (await findViewFailure(engine, scope, error, context)))
  return named ?? explainFailureOf(statement, error)
}

type ExplainedPlan = [{ Plan: { 'Plan Rows': number } }]

/** How PostgreSQL would run a statement with its values. Nothing is run. */
export async function readQueryPlan(
  engine: Engine,
  { text, values, pointers }: Statement,
  context: RequestContext,
  scope: Scope,
): Promise<ExplainedPlan> {
  const [row] = await read(
    engine,
    { text: `explain (format json) ${text}`, values, pointers },
    context,
    scope,
  )
  return JSON.parse(row?.[0] ?? '') as ExplainedPlan
}
