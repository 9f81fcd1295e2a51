import type { Written } from '../../database/database.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import type { Scope } from '../../plan/planning.js'
import { isReadOnly, pointsOutward } from '../../plan/write/draft.js'
import { permit, planWriteFilter } from '../../plan/write/guards.js'
import { RowReader, type Tally } from '../../plan/write/rows.js'
import type { DeleteRequest, UpdateRequest } from '../../request/write.js'
import { everyRow } from '../../sql/write/match.js'
import type { Engine, RequestContext } from '../engine.js'
import { startPlanning } from '../run.js'
import { generatedField } from './refusals.js'
import { remove } from './remove.js'
import { type Operation, transactOne } from './transaction.js'
import { updateWhere } from './update-where.js'
import type { Writer } from './writer.js'

/** Sets fields in every row that a filter chooses, and gives the answer's JSON. */
export function updateRows(
  engine: Engine,
  resourceName: string,
  request: UpdateRequest,
  context: RequestContext,
): Promise<Written<string>> {
  const plan = (tally: Tally): Operation<string> =>
    updateOperation(startPlanning(engine, resourceName, request.timeZone, context), request, tally)
  return transactOne(engine, plan, request, context)
}

/** Deletes every row that a filter chooses, and gives the answer's JSON. */
export function deleteRows(
  engine: Engine,
  resourceName: string,
  request: DeleteRequest,
  context: RequestContext,
): Promise<Written<string>> {
  const plan = (): Operation<string> =>
    deleteOperation(startPlanning(engine, resourceName, request.timeZone, context), request)
  return transactOne(engine, plan, request, context)
}

export function updateOperation(scope: Scope, request: UpdateRequest, tally: Tally): Operation<string> {
  permit(scope.resource, 'update')
  const pairing = everyRow(scope, planWriteFilter(scope, request))
  const reader = new RowReader(scope, tally)
  const draft = reader.row(request.set, '/set')
  for (const [relation, { pointer }] of draft.related ?? []) {
    if (pointsOutward(relation)) continue
    const detail = `The rows of ${quoted(relation.name)} cannot be set for many parents at once.`
    throw new PgwhereError('invalid_request', detail, { pointer, hint: 'Patch or upsert each parent.' })
  }
  if (!draft.related && [...draft.cells.keys()].every(isReadOnly)) {
    const [generated] = draft.cells.keys()
    if (generated) throw generatedField(draft, generated)
    throw new PgwhereError('invalid_request', '"set" must not be empty.', { pointer: '/set' })
  }
  const run = async (writer: Writer): Promise<string> =>
    `{"updated":${await updateWhere(writer, pairing, draft)}}`
  return { scope, reader, maxRows: request.maxRows, run }
}

export function deleteOperation(scope: Scope, request: DeleteRequest): Operation<string> {
  permit(scope.resource, 'delete')
  const pairing = everyRow(scope, planWriteFilter(scope, request))
  const run = async (writer: Writer): Promise<string> => `{"deleted":${await remove(writer, pairing)}}`
  return { scope, maxRows: request.maxRows, run }
}
