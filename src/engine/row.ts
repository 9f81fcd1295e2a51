import { PgwhereError, quoted } from '../model/errors.js'
import type { Output } from '../plan/ir/nodes.js'
import { walk } from '../plan/ir/walk.js'
import { planRow } from '../plan/row.js'
import type { RowRequest } from '../request/read.js'
import type { Sql } from '../sql/fragment.js'
import { isLookup } from '../sql/optimize/lookups.js'
import { digestsSql, rowSql } from '../sql/row.js'
import type { Engine, RequestContext } from './engine.js'
import { checkedBody } from './page.js'
import { holdsMd5, matches, type Preconditions, readDigests, requireMatch } from './preconditions.js'
import { read, startReading, statementFor } from './run.js'

export interface FoundRow {
  readonly row: string
  readonly etag: string
  /** The caller holds this very answer. */
  readonly notModified: boolean
}

export async function findRow(
  engine: Engine,
  resourceName: string,
  {
    key,
    preconditions = {},
    ...request
  }: RowRequest & { key: readonly unknown[]; preconditions?: Preconditions },
  context: RequestContext,
): Promise<FoundRow> {
  const { result, scope, shape } = engine.plans.plan(
    {
      request: ['row', resourceName, request],
      inputs: [key],
      start: () => startReading(engine, resourceName, request, context),
      plan: (scope) => {
        const plan = planRow(scope, key, request)
        return { plan, isLookup: isLookup(plan) }
      },
    },
    context,
  )
  const { plan } = result
  const statement = shape.statement('', () => rowSql(plan, engine.model), scope.planning.values)
  const [found] = await read(engine, { ...statement, isLookup: result.isLookup }, context, scope)
  if (!found) throw rowNotFound(scope.resource.name)
  let digests = [found[1] ?? '']
  if (holdsMd5(preconditions)) {
    const { rowSource } = plan
    const build = (): Sql => digestsSql(rowSource, engine.model)
    const [again] = await read(
      engine,
      statementFor(engine, scope, { kind: 'digests', rowSource }, build),
      context,
    )
    if (again && again[0] === found[1]) digests = readDigests(again)
  }
  requireMatch(preconditions.ifMatch, digests)
  return {
    row: checkedBody(engine.model, found[0] ?? null),
    etag: `"${found[1]}"`,
    notModified:
      matches(preconditions.ifNoneMatch, digests) &&
      !scope.planning.clockReads.any &&
      !readsBeyondColumns(plan.output),
  }
}

export function rowNotFound(resourceName: string): PgwhereError {
  return new PgwhereError('not_found', `There is no row with that key in ${quoted(resourceName)}.`)
}

/** Whether the answer holds more than the ETag covers, so that an equal ETag does not mean an equal answer. */
function readsBeyondColumns(output: Output): boolean {
  let beyond = false
  walk(output, (node) => {
    beyond ||=
      node.kind === 'join' ||
      node.kind === 'aggregate' ||
      node.kind === 'sql' ||
      node.kind === 'predicate' ||
      (node.kind === 'column' && node.column.hidden)
  })
  return beyond
}
