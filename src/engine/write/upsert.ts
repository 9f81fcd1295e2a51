import type { WriteResult } from '../../database/database.js'
import type { Scope } from '../../plan/planning.js'
import { completeIdentity, type Identity } from '../../plan/write/input-row.js'
import { everyRow } from '../../plan/write/match-spec.js'
import { RowReader, type Usage } from '../../plan/write/rows.js'
import {
  isUniquelyIndexed,
  planUpsert,
  refuseNestedDuplicates,
  upsertIdentity,
} from '../../plan/write/upsert.js'
import type { UpsertRequest } from '../../request/write.js'
import type { Engine, RequestContext } from '../engine.js'
import { startPlanning } from '../run.js'
import { planAnswer } from './answer.js'
import { deleteMatched } from './delete.js'
import { type Operation, transactOne } from './transaction.js'

/** Inserts the rows that are absent and updates the others, and gives the answer's JSON. */
export function upsertRows(
  engine: Engine,
  resourceName: string,
  request: UpsertRequest,
  context: RequestContext,
): Promise<WriteResult<string>> {
  const plan = (usage: Usage): Operation<string> =>
    upsertOperation(startPlanning(engine, resourceName, request.timeZone, context), request, usage)
  return transactOne(engine, plan, request, context)
}

export function upsertOperation(scope: Scope, request: UpsertRequest, usage: Usage): Operation<string> {
  const { resource } = scope
  const { on, updates, replaces } = planUpsert(scope, request)
  const reader = new RowReader(scope, usage)
  const inputRows = reader.list(request.rows, '/rows')
  refuseNestedDuplicates(resource, on, inputRows)
  const store = planAnswer(scope, request, usage)
  const [first, second] = inputRows
  const isSingleRow = first && !second && !first.related && !replaces && completeIdentity(first, on)
  return {
    scope,
    reader,
    maxRows: request.maxRows,
    advisoryLock: isSingleRow && isUniquelyIndexed(resource, on) ? 'shared' : 'exclusive',
    run: async (writer) => {
      const counts = { inserted: 0, updated: 0, unchanged: 0, deleted: 0 }
      const prune =
        replaces &&
        (async (identities: readonly Identity[]): Promise<number> =>
          (counts.deleted = await deleteMatched(writer, everyRow(scope, replaces), { on, identities })))
      const { entries, json } = await store(writer, {
        inputRows,
        on,
        updates,
        prune,
        identify: (inputRow) => upsertIdentity(resource, on, inputRow),
      })
      const outcomes = entries.map(({ outcome }) => outcome)
      for (const outcome of outcomes) counts[outcome]++
      return `{"data":[${json}],${JSON.stringify({ outcomes, ...counts }).slice(1)}`
    },
  }
}
