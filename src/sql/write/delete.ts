import type { Column } from '../../model/resource.js'
import type { Identity } from '../../plan/write/input-row.js'
import type { MatchSpec } from '../../plan/write/match-spec.js'
import { joined, sql, type Sql, tableSql } from '../fragment.js'
import { sameIdentitySql } from './compare.js'
import { Input } from './input.js'
import { joinInput } from './match.js'
import { countedSql } from './row-count.js'

/** The rows that a replacing list names, which must not be deleted. */
export interface KeptRows {
  readonly on: readonly Column[]
  readonly identities: readonly Identity[]
}

/**
 * Deletes the matched rows, except the kept ones, and counts them.
 *
 *   delete from pets t0 using <input> i where t0.owner_id = i.c0::int
 *     and not exists (select from <kept> listed where t0.id = listed.c0::int)
 */
export function deleteSql(match: MatchSpec, kept?: KeptRows): Sql {
  const { planning, resource, alias } = match.scope
  const { conditions, inputTable } = joinInput(match)
  let unlisted: Sql = ''
  if (kept && kept.identities.length > 0) {
    const listed = new Input(planning, kept.identities.length, 'listed', resource.distribution !== undefined)
    const same = joined(sameIdentitySql(listed, { ...match, ...kept }), ' and ')
    unlisted = sql` and not exists (select from ${listed.table()} where ${same})`
  }
  const deletion = sql`delete from ${tableSql(resource, alias)} using ${inputTable()} where ${conditions}${unlisted}`
  return countedSql(match.scope, deletion)
}
