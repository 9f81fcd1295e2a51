import { PgwhereError } from '../../model/errors.js'
import { limitExceeded, type Limits } from '../../model/limits.js'
import type { Column } from '../../model/resource.js'
import type { Attribute } from '../../model/types.js'
import { isRecord } from '../../model/values.js'
import { type Cell, type Draft, fieldPointer } from './draft.js'

/** An object that is sent for a JSON column, or for a JSON part of a composite. */
interface JsonObject {
  readonly column: Column
  readonly path: readonly Attribute[]
  readonly text: string
  /** Puts another value in its place in the draft. */
  readonly replace: (text: string | null) => void
}

export interface JsonPatch extends JsonObject {
  /** Its levels of objects. */
  readonly depth: number
}

/** What a JSON merge patch (RFC 7396) merges into the stored values, where another patch would replace them. */
export function planJsonPatches(draft: Draft, limits: Limits): JsonPatch[] {
  refuseRelatedObjects(draft)
  return jsonObjects(draft).map((object) => {
    const depth = objectDepth(JSON.parse(object.text))
    if (depth <= limits.depth) return { ...object, depth }
    throw limitExceeded(limits, 'depth', 'The nesting', fieldPointer(draft, object.column))
  })
}

/** Only the patched row's values are merged. The rows of a to-many stand in a list, which RFC 7396 takes whole. */
function refuseRelatedObjects({ related }: Draft): void {
  for (const [relation, { rows }] of related ?? []) {
    for (const row of relation.many ? [] : rows) {
      const [object] = jsonObjects(row)
      if (object) {
        throw new PgwhereError('invalid_request', "A merge patch cannot merge into a related row's JSON.", {
          pointer: fieldPointer(row, object.column),
          hint: 'Patch that row itself, or send application/json to write the value whole.',
        })
      }
      refuseRelatedObjects(row)
    }
  }
}

function jsonObjects({ cells }: Draft): JsonObject[] {
  function within<Key extends Column | Attribute>(
    holder: Map<Key, Cell>,
    key: Key,
    column: Column,
    path: readonly Attribute[],
  ): JsonObject[] {
    const cell = holder.get(key)
    if (cell instanceof Map)
      return [...cell.keys()].flatMap((part) => within(cell, part, column, [...path, part]))
    if (key.type.kind !== 'json' || !cell?.startsWith('{')) return []
    return [{ column, path, text: cell, replace: (text) => void holder.set(key, text) }]
  }
  return [...cells.keys()].flatMap((column) => within(cells, column, column, []))
}

function objectDepth(value: unknown): number {
  if (!isRecord(value)) return 0
  return 1 + Object.values(value).reduce<number>((max, member) => Math.max(max, objectDepth(member)), 0)
}
