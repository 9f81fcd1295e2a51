import type { Written } from '../../database/database.js'
import { PgwhereError } from '../../model/errors.js'
import { planPolicy } from '../../plan/enter.js'
import { isNever } from '../../plan/logic.js'
import type { Scope } from '../../plan/planning.js'
import { readExactValue } from '../../plan/read-value.js'
import { planKey } from '../../plan/row.js'
import type { Identity } from '../../plan/write/draft.js'
import { permit } from '../../plan/write/guards.js'
import { RowReader, type Tally } from '../../plan/write/rows.js'
import type { RowWriteRequest } from '../../request/write.js'
import { hasRowLocks, matchSql, type Pairing } from '../../sql/write/match.js'
import { readStored, type Stored } from '../../sql/write/stored.js'
import type { Call, Engine } from '../engine.js'
import { rowNotFound } from '../row.js'
import { startPlanning } from '../run.js'
import { planAnswer } from './answer.js'
import { ambiguous, skipped } from './refusals.js'
import { remove } from './remove.js'
import { type Operation, transactOne } from './transaction.js'
import type { Writer } from './writer.js'

interface KeyedRequest extends RowWriteRequest {
  readonly key: readonly unknown[]
  /** The row's ETag, without quotes, must be one of these. */
  readonly etags?: readonly string[] | undefined
}

interface PatchedRow {
  readonly row: string
  /** With its quotes. */
  readonly etag: string
}

export function patchRow(
  engine: Engine,
  resourceName: string,
  request: KeyedRequest & { data: unknown },
  call: Call,
): Promise<Written<PatchedRow>> {
  const { etags, maxRows } = request
  const plan = (tally: Tally): Operation<PatchedRow> => {
    const scope = startPlanning(engine, resourceName, request.timeZone, call)
    const { resource } = scope
    permit(resource, 'update')
    const identity = readKey(scope, request.key)
    const reader = new RowReader(scope, tally)
    const drafts = [reader.row(request.data, '')]
    const store = planAnswer(scope, request, tally)
    const run = async (writer: Writer): Promise<PatchedRow> => {
      const { json, etag } = await store(writer, {
        drafts,
        on: resource.key,
        identify: () => identity,
        storedKey: new Map(resource.key.map((column, index) => [column, identity[index] ?? null])),
        etag: true,
        etags,
        inspect: ({ stored }) => void current(scope, stored, etags),
      })
      return { row: json, etag: `"${etag}"` }
    }
    return { scope, reader, maxRows, run, turn: hasRowLocks(resource) ? undefined : 'exclusive' }
  }
  return transactOne(engine, plan, request, call)
}

export function deleteRow(
  engine: Engine,
  resourceName: string,
  request: KeyedRequest,
  call: Call,
): Promise<Written<void>> {
  const plan = (): Operation<void> => {
    const scope = startPlanning(engine, resourceName, request.timeZone, call)
    const { resource } = scope
    permit(resource, 'delete')
    const pairing = {
      scope,
      where: planPolicy(scope),
      on: resource.key,
      identities: [readKey(scope, request.key)],
    }
    const run = (writer: Writer): Promise<void> => deleteOne(writer, pairing, request.etags)
    return { scope, run, turn: hasRowLocks(resource) ? undefined : 'exclusive' }
  }
  return transactOne(engine, plan, request, call)
}

async function deleteOne(writer: Writer, pairing: Pairing, etags: KeyedRequest['etags']): Promise<void> {
  const { scope } = pairing
  const { resource } = scope
  const find = async (lock: boolean): Promise<Stored | undefined> => {
    const [row] = await writer.run(matchSql(pairing, { columns: [], etag: true }, { lock }))
    return row && readStored(row)
  }
  const before = resource.triggers
    ? current(scope, await find(resource.writes.includes('update')), etags)
    : undefined
  const count = await remove(writer, { ...pairing, etags })
  if (count > 1) throw ambiguous(resource, resource.key)
  if (count === 1) return
  const after = await find(false)
  // A trigger may mark the row as deleted instead.
  if (before && before.etag !== after?.etag) return
  current(scope, after, etags)
  throw skipped(resource)
}

function readKey(scope: Scope, key: readonly unknown[]): Identity {
  const { resource, zone } = scope
  if (isNever(planKey(scope, key))) throw rowNotFound(resource.name)
  return resource.key.map(({ type }, index) => readExactValue(type, key[index], { zone, lenient: false }, ''))
}

/** The stored row, if it exists and is the one that the caller has read. */
function current({ resource }: Scope, stored: Stored | undefined, etags: KeyedRequest['etags']): Stored {
  if (!stored) throw rowNotFound(resource.name)
  if (!etags || etags.includes(stored.etag ?? '')) return stored
  throw new PgwhereError('precondition_failed', 'The row has changed since it was read.', {
    hint: 'Read it again, and send its new ETag.',
  })
}
