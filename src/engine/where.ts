import type { Knex } from 'knex'
import { callersTable } from '../plan/ir/nodes.js'
import { planRowSource } from '../plan/row-source.js'
import type { MatchRequest } from '../request/read.js'
import { addWhereClause } from '../sql/predicate/callers-builder.js'
import type { Engine, RequestContext } from './engine.js'
import { startPlanning } from './run.js'

/** Narrows a caller's own knex builder to the rows that a request and the policy choose. */
export function addWhere(
  engine: Engine,
  resourceName: string,
  request: MatchRequest,
  context: RequestContext,
  builder: Knex.QueryBuilder,
  table: string | undefined,
): void {
  const scope = { ...startPlanning(engine, resourceName, request.timeZone, context), alias: callersTable }
  const { where, resource } = planRowSource(scope, request)
  addWhereClause(builder, where, scope.planning.values, table ?? resource.table.name)
}
