import type { WriteResult } from '../../database/database.js'
import { PgwhereError, prefixPointer } from '../../model/errors.js'
import type { Usage } from '../../plan/write/rows.js'
import type { BatchRequest } from '../../request/write.js'
import type { Engine, RequestContext } from '../engine.js'
import { startPlanning } from '../run.js'
import { deleteOperation, updateOperation } from './by-filter.js'
import { insertOperation } from './insert.js'
import { type Operation, transact } from './transaction.js'
import { upsertOperation } from './upsert.js'

/** Runs several writes in order, all or none, and gives the answer's JSON. */
export async function writeBatch(
  engine: Engine,
  request: BatchRequest,
  context: RequestContext,
): Promise<WriteResult<string>> {
  if (engine.model.resources.every(({ writes }) => writes.length === 0))
    throw new PgwhereError('forbidden', 'Writes are off.', { hint: 'Start the server with --writes.' })

  function planOne(
    sent: BatchRequest['operations'][number],
    pointer: string,
    usage: Usage,
  ): Operation<string> {
    const warnings = context.warnings?.within(pointer)
    const scope = startPlanning(engine, sent.resource, sent.timeZone ?? request.timeZone, {
      ...context,
      warnings,
    })
    switch (sent.action) {
      case 'insert':
        return insertOperation(scope, sent, sent.rows, '/rows', usage)
      case 'upsert':
        return upsertOperation(scope, sent, usage)
      case 'update':
        return updateOperation(scope, sent, usage)
      case 'delete':
        return deleteOperation(scope, sent)
    }
  }

  const plan = (usage: Usage): Operation<string>[] =>
    request.operations.map((sent, index) => {
      const pointer = `/operations/${index}`
      try {
        return { ...planOne(sent, pointer, usage), pointer }
      } catch (error) {
        throw prefixPointer(pointer, error)
      }
    })
  const { result, position } = await transact(engine, plan, request, context)
  return { result: `{"results":[${result.join(',')}]}`, position }
}
