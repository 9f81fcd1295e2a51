import type { Column } from '../../model/resource.js'
import type { Identity } from '../../plan/write/draft.js'
import { joined, sql, type Sql, tableSql } from '../fragment.js'
import { sameIdentitySql } from './compare.js'
import { countedSql } from './counted.js'
import { Input } from './input.js'
import { pair, type Pairing } from './match.js'

/** The rows that a replacement lists, and so spares. */
export interface Spared {
  readonly on: readonly Column[]
  readonly identities: readonly Identity[]
}

/** Deletes the paired rows, and counts them. */
export function deleteSql(pairing: Pairing, spared?: Spared): Sql {
  const { planning, resource, alias } = pairing.scope
  const { conditions, inputTable } = pair(pairing)
  let unlisted: Sql = ''
  if (spared && spared.identities.length > 0) {
    const listed = new Input(planning, spared.identities.length, 'listed')
    const same = joined(sameIdentitySql(listed, { ...pairing, ...spared }), ' and ')
    unlisted = sql` and not exists (select from ${listed.table()} where ${same})`
  }
  const deletion = sql`delete from ${tableSql(resource, alias)} using ${inputTable()} where ${conditions}${unlisted}`
  return countedSql(resource, deletion)
}
