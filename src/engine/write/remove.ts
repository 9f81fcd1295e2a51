import { readCounted } from '../../sql/write/counted.js'
import { deleteSql, type Spared } from '../../sql/write/delete.js'
import type { Pairing } from '../../sql/write/match.js'
import type { Writer } from './writer.js'

/** Deletes the paired rows but the spared ones, and gives their number. */
export async function remove(writer: Writer, pairing: Pairing, spared?: Spared): Promise<number> {
  const attempt = { resource: pairing.scope.resource, action: 'delete' } as const
  const { count } = readCounted(await writer.run(deleteSql(pairing, spared), attempt))
  writer.touch(count)
  return count
}
