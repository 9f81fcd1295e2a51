import type { Knex } from 'knex'
import { callersTable } from '../plan/nodes.js'
import { planSelection } from '../plan/selection.js'
import type { MatchRequest } from '../request/read.js'
import { addWhereClause } from '../sql/where-clause.js'
import type { Call, Engine } from './engine.js'
import { startPlanning } from './run.js'

/** Narrows a caller's own knex builder to the rows that a request and the policy choose. */
export function addWhere(
  engine: Engine,
  resourceName: string,
  request: MatchRequest,
  call: Call,
  builder: Knex.QueryBuilder,
  table: string | undefined,
): void {
  const scope = { ...startPlanning(engine, resourceName, request.timeZone, call), alias: callersTable }
  const { where, resource } = planSelection(scope, request)
  addWhereClause(builder, where, scope.planning.values, table ?? resource.table.name)
}
