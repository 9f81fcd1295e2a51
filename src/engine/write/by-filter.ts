import type { Written } from '../../database/database.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { planPolicy } from '../../plan/enter.js'
import type { Scope } from '../../plan/planning.js'
import { type Draft, isReadOnly, pointsOutward } from '../../plan/write/draft.js'
import { permit, planReach } from '../../plan/write/guards.js'
import { RowReader, type Tally } from '../../plan/write/rows.js'
import type { DeleteRequest, UpdateRequest } from '../../request/write.js'
import { readCounted } from '../../sql/write/counted.js'
import { everyRow, matchSql, type Pairing } from '../../sql/write/match.js'
import { anyChangeSql, updateAllSql } from '../../sql/write/update.js'
import type { Call, Engine } from '../engine.js'
import { startPlanning } from '../run.js'
import { linkOutward } from './links.js'
import { checkLinks } from './policy.js'
import { changeRefusal, generatedField, outsidePolicy } from './refusals.js'
import { remove } from './remove.js'
import { type Operation, transactOne } from './transaction.js'
import type { Writer } from './writer.js'

/** Sets fields in every row that a filter chooses, and gives the answer's JSON. */
export function updateRows(
  engine: Engine,
  resourceName: string,
  request: UpdateRequest,
  call: Call,
): Promise<Written<string>> {
  const plan = (tally: Tally): Operation<string> =>
    updateOperation(startPlanning(engine, resourceName, request.timeZone, call), request, tally)
  return transactOne(engine, plan, request, call)
}

/** Deletes every row that a filter chooses, and gives the answer's JSON. */
export function deleteRows(
  engine: Engine,
  resourceName: string,
  request: DeleteRequest,
  call: Call,
): Promise<Written<string>> {
  const plan = (): Operation<string> =>
    deleteOperation(startPlanning(engine, resourceName, request.timeZone, call), request)
  return transactOne(engine, plan, request, call)
}

export function updateOperation(scope: Scope, request: UpdateRequest, tally: Tally): Operation<string> {
  permit(scope.resource, 'update')
  const pairing = everyRow(scope, planReach(scope, request))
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
  const pairing = everyRow(scope, planReach(scope, request))
  const run = async (writer: Writer): Promise<string> => `{"deleted":${await remove(writer, pairing)}}`
  return { scope, maxRows: request.maxRows, run }
}

async function updateWhere(writer: Writer, pairing: Pairing, draft: Draft): Promise<number> {
  const { scope } = pairing
  const { resource } = scope
  // With no row to link, a nested row must not be stored either.
  if (draft.related && (await writer.run(matchSql(pairing, { columns: [] }))).length === 0) return 0
  for (const relation of draft.related?.keys() ?? []) await linkOutward(writer, relation, [draft])
  const sent = [...draft.cells.keys()]
  for (const column of sent) {
    const refusal = changeRefusal(resource, draft, column)
    if (refusal && (await writer.run(anyChangeSql(pairing, draft, column))).length > 0) throw refusal
  }
  const columns = sent.filter((column) => !isReadOnly(column))
  await checkLinks(
    writer,
    scope,
    [{ draft, identity: [], stored: undefined, changed: columns, outcome: 'updated' }],
    () => pairing,
  )
  const statement = updateAllSql(pairing, draft, columns, planPolicy(scope))
  const { count, allPass } = readCounted(
    await writer.run(statement, { resource, action: 'update', columns, draft }),
  )
  if (!allPass) throw outsidePolicy(resource, draft.pointer)
  writer.touch(count)
  return count
}
