// Plans `update` and `delete` by filter.
import type { WriteResult } from '../../database/database.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import type { Scope } from '../../plan/planning.js'
import { planCompute } from '../../plan/write/compute.js'
import { planWriteFilter, requirePermission } from '../../plan/write/guards.js'
import { holdsForeignKey, type InputRow, isReadOnly } from '../../plan/write/input-row.js'
import { everyRow } from '../../plan/write/match-spec.js'
import { RowReader, type Usage } from '../../plan/write/rows.js'
import type { DeleteRequest, UpdateRequest } from '../../request/write.js'
import type { Engine, RequestContext } from '../engine.js'
import { startPlanning } from '../run.js'
import { deleteMatched } from './delete.js'
import { generatedField } from './errors.js'
import { type Operation, transactOne } from './transaction.js'
import { updateWhere } from './update-where.js'
import type { Writer } from './writer.js'

/** Sets fields in every row that a filter chooses, and gives the answer's JSON. */
export function updateRows(
  engine: Engine,
  resourceName: string,
  request: UpdateRequest,
  context: RequestContext,
): Promise<WriteResult<string>> {
  const plan = (usage: Usage): Operation<string> =>
    updateOperation(startPlanning(engine, resourceName, request.timeZone, context), request, usage)
  return transactOne(engine, plan, request, context)
}

/** Deletes every row that a filter chooses, and gives the answer's JSON. */
export function deleteRows(
  engine: Engine,
  resourceName: string,
  request: DeleteRequest,
  context: RequestContext,
): Promise<WriteResult<string>> {
  const plan = (): Operation<string> =>
    deleteOperation(startPlanning(engine, resourceName, request.timeZone, context), request)
  return transactOne(engine, plan, request, context)
}

export function updateOperation(scope: Scope, request: UpdateRequest, usage: Usage): Operation<string> {
  requirePermission(scope.resource, 'update')
  const match = everyRow(scope, planWriteFilter(scope, request))
  const reader = new RowReader(scope, usage)
  const setRow = readSet(reader, request)
  const inputRow = { ...setRow, computed: planCompute(scope, request.compute ?? {}, setRow) }
  for (const [relation, { pointer }] of inputRow.related ?? []) {
    if (holdsForeignKey(relation)) continue
    const detail = `The rows of ${quoted(relation.name)} cannot be set for many parents at once.`
    throw new PgwhereError('invalid_request', detail, { pointer, hint: 'Patch or upsert each parent.' })
  }
  if (!inputRow.related && inputRow.computed.size === 0 && [...inputRow.cells.keys()].every(isReadOnly)) {
    const [generated] = inputRow.cells.keys()
    if (generated) throw generatedField(inputRow, generated)
    throw new PgwhereError('invalid_request', 'An update needs a field under "set" or "compute".', {
      pointer: inputRow.pointer,
    })
  }
  const run = async (writer: Writer): Promise<string> =>
    countJson(scope, 'updated', await updateWhere(writer, match, inputRow))
  return { scope, reader, maxRows: request.maxRows, run }
}

function readSet(reader: RowReader, { set, compute }: UpdateRequest): InputRow {
  try {
    return reader.row(set ?? {}, set || !compute ? '/set' : '/compute')
  } catch (error) {
    if (!(error instanceof PgwhereError) || error.code !== 'invalid_value') throw error
    const { code, message, pointer } = error
    const sent = set?.[pointer?.slice('/set/'.length) ?? '']
    if (typeof sent !== 'string' || !/^[a-z_][\w.]* ?[-+*/(]/i.test(sent.slice(0, 100))) throw error
    throw new PgwhereError(code, message, { pointer, hint: 'An expression goes under "compute".' })
  }
}

export function deleteOperation(scope: Scope, request: DeleteRequest): Operation<string> {
  requirePermission(scope.resource, 'delete')
  const match = everyRow(scope, planWriteFilter(scope, request))
  const run = async (writer: Writer): Promise<string> =>
    countJson(scope, 'deleted', await deleteMatched(writer, match))
  return { scope, maxRows: request.maxRows, run }
}

function countJson({ planning }: Scope, key: string, count: number): string {
  planning.warnings.foundNothing = count === 0
  return JSON.stringify({ [key]: count })
}
