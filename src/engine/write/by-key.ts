// Patches or deletes one row by its key, under the preconditions `If-Match` and `If-None-Match`.
import type { WriteResult } from '../../database/database.js'
import { coerceExactValue } from '../../model/coerce/value.js'
import { PgwhereError } from '../../model/errors.js'
import { isNever } from '../../plan/ir/predicates.js'
import type { Scope } from '../../plan/planning.js'
import { planPolicy } from '../../plan/policy/policy.js'
import { planKey, planRow } from '../../plan/row.js'
import { requirePermission } from '../../plan/write/guards.js'
import type { Identity } from '../../plan/write/input-row.js'
import type { MatchSpec } from '../../plan/write/match-spec.js'
import { type JsonPatch, planJsonPatches } from '../../plan/write/merge-patch.js'
import { RowReader, type Usage } from '../../plan/write/rows.js'
import type { RowWriteRequest } from '../../request/write.js'
import { digestsSql } from '../../sql/row.js'
import { locksByKey, matchSql } from '../../sql/write/match.js'
import { mergedSql } from '../../sql/write/merge-patch.js'
import type { ReturnedRow } from '../../sql/write/returning.js'
import type { Engine, RequestContext } from '../engine.js'
import { holdsMd5, matches, type Preconditions, readDigests, requireMatch } from '../preconditions.js'
import { rowNotFound } from '../row.js'
import { startPlanning } from '../run.js'
import { planAnswer } from './answer.js'
import { deleteMatched } from './delete.js'
import { ambiguousMatch, deniedByDatabase, rowSkipped } from './errors.js'
import { findStored, type FoundRows } from './match.js'
import { type Operation, transactOne } from './transaction.js'
import type { Writer } from './writer.js'

interface KeyedRequest extends RowWriteRequest {
  readonly key: readonly unknown[]
  readonly preconditions?: Preconditions
}

/** The row's digest must be one of these; undefined if any will do. */
type Etags = readonly string[] | undefined

interface PatchedRow {
  readonly row: string
  /** With its quotes. */
  readonly etag: string
}

export function patchRow(
  engine: Engine,
  resourceName: string,
  request: KeyedRequest & { data: unknown; merge?: boolean },
  context: RequestContext,
): Promise<WriteResult<PatchedRow>> {
  const { maxRows } = request
  const plan = (usage: Usage): Operation<PatchedRow> => {
    const scope = startPlanning(engine, resourceName, request.timeZone, context)
    const { resource } = scope
    requirePermission(resource, 'update')
    const identity = readKey(scope, request.key)
    const reader = new RowReader(scope, usage)
    const inputRow = reader.row(request.data, '')
    const patches = request.merge ? planJsonPatches(inputRow, reader.cells, engine.model.limits) : []
    const store = planAnswer(scope, request, usage)
    const run = async (writer: Writer): Promise<PatchedRow> => {
      const etags = await requiredEtags(writer, scope, request)
      if (patches.length > 0) await mergeJson(writer, byKey(scope, identity), patches)
      const { json, etag } = await store(writer, {
        inputRows: [inputRow],
        on: resource.key,
        identify: () => identity,
        storedKey: new Map(resource.key.map((column, index) => [column, identity[index] ?? null])),
        etag: true,
        etags,
        inspect: ({ stored }) => void requireCurrent(scope, stored, etags),
      })
      return { row: json, etag: `"${etag}"` }
    }
    return { scope, reader, maxRows, run, advisoryLock: locksByKey(resource) ? undefined : 'exclusive' }
  }
  return transactOne(engine, plan, request, context)
}

export function deleteRow(
  engine: Engine,
  resourceName: string,
  request: KeyedRequest,
  context: RequestContext,
): Promise<WriteResult<void>> {
  const plan = (): Operation<void> => {
    const scope = startPlanning(engine, resourceName, request.timeZone, context)
    const { resource } = scope
    requirePermission(resource, 'delete')
    const match = byKey(scope, readKey(scope, request.key))
    const run = async (writer: Writer): Promise<void> =>
      deleteOne(writer, match, await requiredEtags(writer, scope, request))
    return { scope, run, advisoryLock: locksByKey(resource) ? undefined : 'exclusive' }
  }
  return transactOne(engine, plan, request, context)
}

async function deleteOne(writer: Writer, match: MatchSpec, etags: Etags): Promise<void> {
  const { scope } = match
  const { resource } = scope
  const find = (lock: boolean): Promise<FoundRows> =>
    findStored(writer, match, { columns: [], etag: true }, { lock })
  const found = resource.triggers ? await find(resource.writes.includes('update')) : undefined
  const before = found && requireCurrent(scope, found.rows[0], etags)
  const count = await deleteMatched(writer, { ...match, etags })
  if (count > 1) throw ambiguousMatch(resource, resource.key)
  if (count === 1) return
  const [after] = (await find(false)).rows
  // Nothing was deleted, but the row changed: a trigger did a soft delete, which counts as success.
  if (before && before.etag !== after?.etag) return
  /** Gives the stored row, or refuses if it does not exist or fails `If-Match`. */
  requireCurrent(scope, after, etags)
  throw found?.isLocked(0) === false ? deniedByDatabase(resource) : rowSkipped(resource)
}

/** Turns the preconditions into digests, which the writing statement itself checks, so that no change slips between. */
async function requiredEtags(
  writer: Writer,
  scope: Scope,
  { key, preconditions = {} }: KeyedRequest,
): Promise<Etags> {
  const { ifMatch, ifNoneMatch } = preconditions
  if (!ifNoneMatch?.length && !holdsMd5(preconditions)) return ifMatch === '*' ? undefined : ifMatch
  const [row] = await writer.run(digestsSql(planRow(scope, key, {}).rowSource, scope.planning.model))
  if (!row) throw rowNotFound(scope.resource.name)
  const digests = readDigests(row)
  requireMatch(ifMatch, digests)
  if (matches(ifNoneMatch, digests))
    throw new PgwhereError('precondition_failed', 'The row exists, and matches If-None-Match.')
  return digests.slice(0, 1)
}

/**
 * Puts the merged values in the input row. The stored row stays locked, so concurrent patches cannot overwrite
 * each other.
 */
async function mergeJson(writer: Writer, match: MatchSpec, patches: readonly JsonPatch[]): Promise<void> {
  const { resource } = match.scope
  const [merged] = await writer.run(mergedSql(match, patches), { resource, action: 'update' })
  if (merged) return patches.forEach(({ replace }, index) => replace(merged[index] ?? null))
  const visible = await writer.run(matchSql(match, { columns: [] }))
  throw visible.length > 0 ? deniedByDatabase(resource) : rowNotFound(resource.name)
}

function byKey(scope: Scope, identity: Identity): MatchSpec {
  return { scope, where: planPolicy(scope), on: scope.resource.key, identities: [identity] }
}

function readKey(scope: Scope, key: readonly unknown[]): Identity {
  const { resource, zone } = scope
  if (isNever(planKey(scope, key))) throw rowNotFound(resource.name)
  return resource.key.map(({ type }, index) =>
    coerceExactValue(type, key[index], { zone, lenient: false }, ''),
  )
}

/** The stored row, if it exists and is the one that the caller has read. */
function requireCurrent({ resource }: Scope, stored: ReturnedRow | undefined, etags: Etags): ReturnedRow {
  if (!stored) throw rowNotFound(resource.name)
  requireMatch(etags, [stored.etag ?? ''])
  return stored
}
