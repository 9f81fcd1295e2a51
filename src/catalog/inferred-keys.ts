// Infers foreign keys from names, for schemas that declare none: `user_id` refers to the key of `users` or `user`.
import { looseName, NameIndex } from '../model/names.js'
import type { Column } from '../model/resource.js'
import type { PgType } from '../model/types.js'
import type { ResourceDraft } from './draft.js'
import { plurals, withoutIdSuffix } from './guessed-names.js'
import type { KeyDefinition } from './relations.js'

/** @param known The foreign keys that exist. Nothing is inferred for their columns. */
export function inferKeys(
  drafts: readonly ResourceDraft[],
  known: readonly KeyDefinition[],
): KeyDefinition[] {
  const tables = drafts.filter(({ table }) => table.kind !== 'v' && table.kind !== 'm')
  const byName = new NameIndex(tables.map((draft) => [looseName(draft.table.name), draft]))
  const taken = new Set(known.flatMap(({ table, columns }) => columns.map((number) => `${table}.${number}`)))

  function keysFrom(child: ResourceDraft, column: Column): KeyDefinition[] {
    const stem = withoutIdSuffix(column.sqlName)
    if (stem === column.sqlName || taken.has(`${child.table.id}.${column.number}`)) return []
    if (isPolymorphic(child, stem)) return []
    const named = [stem, ...plurals(stem)].flatMap((name) => byName.find(looseName(name)))
    const nearby = named.filter(({ table }) => table.schema === child.table.schema)
    return (nearby.length > 0 ? nearby : named).flatMap(({ table, resource }) => {
      const [key, ...more] = resource.key
      if (!key || more.length > 0 || key === column || !typesFit(column.type, key.type)) return []
      return {
        table: child.table.id,
        columns: [column.number],
        target: table.id,
        targetColumns: [key.number],
        enforced: false,
        origin: 'inferred',
      }
    })
  }

  return tables.flatMap((child) => child.resource.allColumns.flatMap((column) => keysFrom(child, column)))
}

/** Beside `item_type`, `item_id` refers to whichever table that column names, as in Rails and Laravel. */
function isPolymorphic({ columnsByName }: ResourceDraft, stem: string): boolean {
  return columnsByName.find(`${stem}_type`).some(({ type }) => type.kind === 'text')
}

const interchangeable = [
  ['int2', 'int4', 'int8'],
  ['text', 'varchar'],
]

function typesFit(one: PgType, other: PgType): boolean {
  if (one.schema !== other.schema || !one.ordered) return false
  return (
    one.name === other.name ||
    interchangeable.some((names) => names.includes(one.name) && names.includes(other.name))
  )
}
