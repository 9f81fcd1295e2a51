import type { WriteResult } from '../../database/database.js'
import { PgwhereError } from '../../model/errors.js'
import { isList, isRecord } from '../../model/values.js'
import type { Scope } from '../../plan/planning.js'
import { requirePermission } from '../../plan/write/guards.js'
import { RowReader, type Usage } from '../../plan/write/rows.js'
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
): Promise<WriteResult<string>> {
  const plan = (usage: Usage): Operation<string> =>
    insertOperation(
      startPlanning(engine, resourceName, request.timeZone, context),
      request,
      request.data,
      '',
      usage,
    )
  return transactOne(engine, plan, request, context)
}

export function insertOperation(
  scope: Scope,
  request: RowWriteRequest,
  data: unknown,
  pointer: string,
  usage: Usage,
): Operation<string> {
  requirePermission(scope.resource, 'insert')
  if (!isList(data) && !isRecord(data))
    throw new PgwhereError('invalid_request', 'The request must be a row or a list of rows.', { pointer })
  const reader = new RowReader(scope, usage)
  const inputRows = isList(data) ? reader.list(data, pointer) : [reader.row(data, pointer)]
  const store = planAnswer(scope, request, usage)
  return {
    scope,
    reader,
    maxRows: request.maxRows,
    run: async (writer) => {
      const { json } = await store(writer, { inputRows, on: [] })
      return `{"data":${isList(data) ? `[${json}]` : json}}`
    },
  }
}
