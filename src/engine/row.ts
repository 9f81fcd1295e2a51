import { PgwhereError, quoted } from '../model/errors.js'
import type { Output } from '../plan/nodes.js'
import { planRow } from '../plan/row.js'
import { walk } from '../plan/walk.js'
import type { RowRequest } from '../request/read.js'
import { rowSql } from '../sql/row.js'
import type { Call, Engine } from './engine.js'
import { checkedBody } from './page.js'
import { read, startPlanning, statementFor } from './run.js'

export interface FoundRow {
  readonly row: string
  readonly etag: string
  /** The row holds more than its ETag covers, so an equal ETag does not mean an equal answer. */
  readonly reachesOthers: boolean
}

export async function findRow(
  engine: Engine,
  resourceName: string,
  request: RowRequest & { key: readonly unknown[] },
  call: Call,
): Promise<FoundRow> {
  const scope = startPlanning(engine, resourceName, request.timeZone, call)
  const plan = planRow(scope, request.key, request)
  const [found] = await read(
    engine,
    statementFor(engine, scope, plan, () => rowSql(plan, engine.model)),
    call,
  )
  if (!found) throw rowNotFound(scope.resource.name)
  return {
    row: checkedBody(engine.model, found[0] ?? null),
    etag: `"${found[1]}"`,
    reachesOthers: readsBeyondColumns(plan.output),
  }
}

export function rowNotFound(resourceName: string): PgwhereError {
  return new PgwhereError('not_found', `There is no row with that key in ${quoted(resourceName)}.`)
}

function readsBeyondColumns(output: Output): boolean {
  let beyond = false
  walk(output, (node) => {
    beyond ||=
      node.kind === 'join' ||
      node.kind === 'sql' ||
      node.kind === 'test' ||
      (node.kind === 'column' && node.column.hidden)
  })
  return beyond
}
