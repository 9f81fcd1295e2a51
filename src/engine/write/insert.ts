import type { Written } from '../../database/database.js'
import { PgwhereError } from '../../model/errors.js'
import { isList, isRecord } from '../../model/values.js'
import type { Scope } from '../../plan/planning.js'
import { permit } from '../../plan/write/guards.js'
import { RowReader, type Tally } from '../../plan/write/rows.js'
import type { RowWriteRequest } from '../../request/write.js'
import type { Engine, RequestContext } from '../engine.js'
import { startPlanning } from '../run.js'
import { planAnswer } from './answer.js'
import { type Operation, transactOne } from './transaction.js'

/** Inserts a row or a list of rows, and gives the answer's JSON. */
export function insertRows(
  engine: Engine,
  resourceName: string,
  request: RowWriteRequest & { data: unknown },
  context: RequestContext,
): Promise<Written<string>> {
  const plan = (tally: Tally): Operation<string> =>
    insertOperation(
      startPlanning(engine, resourceName, request.timeZone, context),
      request,
      request.data,
      '',
      tally,
    )
  return transactOne(engine, plan, request, context)
}

export function insertOperation(
  scope: Scope,
  request: RowWriteRequest,
  data: unknown,
  pointer: string,
  tally: Tally,
): Operation<string> {
  permit(scope.resource, 'insert')
  if (!isList(data) && !isRecord(data))
    throw new PgwhereError('invalid_request', 'The request must be a row or a list of rows.', { pointer })
  const reader = new RowReader(scope, tally)
  const drafts = isList(data) ? reader.list(data, pointer) : [reader.row(data, pointer)]
  const store = planAnswer(scope, request, tally)
  return {
    scope,
    reader,
    maxRows: request.maxRows,
    run: async (writer) => {
      const { json } = await store(writer, { drafts, on: [] })
      return `{"data":${isList(data) ? `[${json}]` : json}}`
    },
  }
}
