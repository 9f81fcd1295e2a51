import type { RawCatalog } from './raw.js'
import { type KeyDefinition, keyIdentity } from './relations.js'

/**
 * The foreign keys that a partitioned table lacks, and on which all its partitions with any agree. Schemas from before
 * PostgreSQL 11 could have them nowhere else.
 */
export function keysOfPartitions({ foreignKeys, inheritance, partitions }: RawCatalog): KeyDefinition[] {
  const byId = new Map(partitions.map((partition) => [partition.id, partition]))
  const declared = new Set(foreignKeys.map(keyIdentity))
  const ownKeys = new Map<number, KeyDefinition[]>()
  for (const key of foreignKeys) {
    const partition = byId.get(key.table)
    if (!partition) continue
    const columns = key.columns.map((number) => partition.rootColumns[number - 1] ?? 0)
    const lifted = { ...key, table: partition.root, columns, enforced: false, origin: 'partitions' } as const
    if (!declared.has(keyIdentity(lifted)))
      ownKeys.set(key.table, [...(ownKeys.get(key.table) ?? []), lifted])
  }

  const parents = new Map(inheritance.flatMap(({ child, parent, ended }) => (ended ? [] : [[child, parent]])))
  const keysAt = (id: number | undefined): KeyDefinition[] =>
    id === undefined || !byId.has(id) ? [] : [...(ownKeys.get(id) ?? []), ...keysAt(parents.get(id))]
  const agreed = new Map<number, KeyDefinition[]>()
  for (const { id, root, isLeaf } of partitions) {
    const keys = isLeaf ? new Map(keysAt(id).map((key) => [keyIdentity(key), key])) : undefined
    if (keys?.size)
      agreed.set(root, agreed.get(root)?.filter((key) => keys.has(keyIdentity(key))) ?? [...keys.values()])
  }
  return [...agreed.values()].flat()
}
