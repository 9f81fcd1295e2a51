import { PgwhereError } from '../model/errors.js'
import type { Statement } from '../model/statement.js'
import { invalidCursor } from '../plan/paging/cursor.js'
import type { Scope } from '../plan/planning.js'
import { planQuery, type QueryPlan } from '../plan/query.js'
import type { QueryRequest } from '../request/read.js'
import {
  materializedKeysSql,
  materializedRowsSql,
  maxMaterializedRows,
} from '../sql/optimize/materialized-matches.js'
import { chooseStrategy, recordTotal, type Strategy } from '../sql/optimize/strategy.js'
import { maxCounted } from '../sql/paging/count.js'
import { cursorValuesSql, separateCountSql } from '../sql/paging/query.js'
import { estimateTotal } from './count.js'
import type { Engine, RequestContext } from './engine.js'
import { type Page, type PageRow, readPageRow, toPage } from './page.js'
import { inputsOf } from './request-template.js'
import { read, startReading, withAdvice } from './run.js'
import type { Shape } from './shape-cache.js'

/** A page of rows with its total, from one statement. */
export async function query(
  engine: Engine,
  resourceName: string,
  request: QueryRequest,
  context: RequestContext,
): Promise<Page> {
  const mayEstimate = !context.identity
  const { result, scope, shape } = engine.plans.plan(
    {
      // A cursor is seldom sent twice, and would only push other plans out.
      request: request.after || request.before ? undefined : ['query', resourceName, mayEstimate, request],
      inputs: inputsOf(request.filter),
      start: () => startReading(engine, resourceName, request, context),
      plan: (scope) => planQuery(scope, request, mayEstimate),
    },
    context,
  )
  const { plan, paging, cursorFor } = result
  const row = await readPage(engine, scope, plan, shape, context)

  // A short page is not counted, as it shows the total by itself.
  const counted = plan.counting === 'none' ? null : (row.total ?? paging.offset + row.found)
  const capped = plan.counting === 'estimate' && row.total !== null && row.total > maxCounted
  const least = Math.max(counted ?? 0, row.found > 0 ? paging.offset + row.found : 0)
  const total = capped ? await estimateTotal(engine, scope, plan.rowSource, least, context) : counted
  scope.planning.warnings.foundNothing =
    total === 0 || (row.found === 0 && paging.offset === 0 && !plan.start)
  const more = row.found > paging.limit
  const cursor = (keys: string | null): string | null => (keys === null ? null : cursorFor(keys))
  const [ahead, behind] = [
    more ? cursor(row.lastRowKeys) : null,
    paging.limit > 0 ? cursor(row.firstRowKeys) : null,
  ]
  return toPage(engine.model, row, paging, {
    total,
    totalIsExact: total !== null && !capped,
    hasMore: plan.backward || more,
    next: plan.backward ? behind : ahead,
    previous: plan.backward ? ahead : behind,
  })
}

async function readPage(
  engine: Engine,
  scope: Scope,
  plan: QueryPlan,
  shape: Shape,
  context: RequestContext,
): Promise<PageRow> {
  const strategy = chooseStrategy(plan, shape)
  const statementBy = (chosen: Strategy): Statement =>
    withAdvice(pageStatement(scope, plan, shape, chosen), plan, scope.planning.sources)
  try {
    let row = readPageRow(await read(engine, statementBy(strategy), context, scope))
    if (strategy === 'materializedRows' && row.total === maxMaterializedRows) {
      row = readPageRow(await read(engine, statementBy('customPlan'), context, scope))
    }
    recordTotal(shape, row.total ?? 0)
    return row
  } catch (error) {
    if (!plan.start || !isInvalidValue(error)) throw error
    // The value may be the filter's or a row's. The cursor is at fault only if its own values fail by themselves.
    const cursorValues = shape.statement('cursor', () => cursorValuesSql(plan), scope.planning.values, false)
    const isForged = await read(engine, cursorValues, context).then(() => false, isInvalidValue)
    throw isForged ? invalidCursor(plan.backward ? '/before' : '/after') : error
  }
}

function isInvalidValue(error: unknown): boolean {
  return error instanceof PgwhereError && error.code === 'invalid_value'
}

export function pageStatement(
  { planning }: Scope,
  plan: QueryPlan,
  shape: Shape,
  strategy: Strategy,
): Statement {
  const { model, values } = planning
  if (strategy === 'materializedKeys')
    return shape.statement('materializedKeys', () => materializedKeysSql(plan, model), values)
  if (strategy === 'materializedRows')
    return shape.statement('materializedRows', () => materializedRowsSql(plan, model), values)
  return shape.statement(
    'separateCount',
    () => separateCountSql(plan, model),
    values,
    strategy === 'separateCount',
  )
}
