import { PgwhereError } from '../../model/errors.js'
import { limitExceeded, type Limits } from '../../model/limits.js'
import type { Column } from '../../model/resource.js'
import { onceIfLong } from '../../model/slices.js'
import type { Attribute } from '../../model/types.js'
import type { CellReader } from './cell.js'
import { type Cell, fieldPointer, type InputRow } from './input-row.js'

/** An object that is sent for a JSON column, or for a JSON part of a composite. */
interface JsonObject {
  readonly column: Column
  readonly path: readonly Attribute[]
  readonly text: string
  /** Overwrites the value in the input row. */
  readonly replace: (text: string | null) => void
}

export interface JsonPatch extends JsonObject {
  /** How deeply its objects nest. */
  readonly depth: number
}

/**
 * Finds the JSON objects in a merge patch (RFC 7396). They are merged into the stored values instead of
 * replacing them.
 */
export function planJsonPatches(inputRow: InputRow, { pairsAt }: CellReader, limits: Limits): JsonPatch[] {
  if (pairsAt !== undefined) {
    throw new PgwhereError('invalid_request', 'A merge patch cannot merge into an hstore.', {
      pointer: pairsAt,
      hint: 'Send application/json to write the value whole.',
    })
  }
  /**
   * Refuses a JSON object in a nested to-one row, as only the patched row's own values are merged. To-many
   * rows are allowed: they are in a list, and RFC 7396 does not merge within lists.
   */
  refuseRelatedObjects(inputRow)
  return jsonObjects(inputRow).map((object) => {
    const depth = onceIfLong(object.text, objectDepth)
    if (depth <= limits.depth) return { ...object, depth }
    throw limitExceeded(limits, 'depth', 'The nesting', fieldPointer(inputRow, object.column))
  })
}

/** Only the patched row's values are merged. The rows of a to-many stand in a list, which RFC 7396 takes whole. */
function refuseRelatedObjects({ related }: InputRow): void {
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

function jsonObjects({ cells }: InputRow): JsonObject[] {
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

/** Objects within a list do not count. It scans the text, as parsing megabytes could fill the heap. */
function objectDepth(json: string): number {
  let [depth, maxDepth, lists, inString] = [0, 0, 0, false]
  for (let at = 0; at < json.length; at++) {
    const character = json[at]
    if (character === '\\') at++
    else if (character === '"') inString = !inString
    else if (inString) continue
    else if (character === '[') lists++
    else if (character === ']') lists--
    else if (lists === 0 && character === '{') maxDepth = Math.max(maxDepth, ++depth)
    else if (lists === 0 && character === '}') depth--
  }
  return maxDepth
}
