import type { MatchSpec } from '../../plan/write/match-spec.js'
import { deleteSql, type KeptRows } from '../../sql/write/delete.js'
import { decodeWriteCount } from '../../sql/write/row-count.js'
import type { Writer } from './writer.js'

/** Deletes the matched rows, except the kept ones, and counts them. */
export async function deleteMatched(writer: Writer, match: MatchSpec, kept?: KeptRows): Promise<number> {
  const attempt = { resource: match.scope.resource, action: 'delete' } as const
  const { count } = decodeWriteCount(await writer.run(deleteSql(match, kept), attempt))
  writer.countRows(count)
  return count
}
