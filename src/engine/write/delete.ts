import { deleteSql, type KeptRows } from '../../sql/write/delete.js'
import type { MatchSpec } from '../../sql/write/match.js'
import { decodeWriteCount } from '../../sql/write/row-count.js'
import type { Writer } from './writer.js'

/** Deletes the paired rows but the spared ones, and gives their number. */
export async function deleteMatched(writer: Writer, match: MatchSpec, kept?: KeptRows): Promise<number> {
  const attempt = { resource: match.scope.resource, action: 'delete' } as const
  const { count } = decodeWriteCount(await writer.run(deleteSql(match, kept), attempt))
  writer.countRows(count)
  return count
}
