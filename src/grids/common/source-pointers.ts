// Like a source map: lets an error in a translated request point at the part of the grid's request that caused it.

import { isList, isRecord } from '../../model/values.js'

/** Where the parts of a condition or a sort key stand in the grid's own request, as JSON Pointers. */
export interface SourcePointers {
  readonly field: string
  readonly operator?: string
  readonly value?: string
}

const sources = new WeakMap<object, SourcePointers>()

/** Notes where a part of the common request came from. */
export function withSourcePointers<Part extends object>(part: Part, source: SourcePointers): Part {
  sources.set(part, source)
  return part
}

/** The place in the grid's request that a pointer into its translation stands for, if there is one. */
export function sourceOf(translated: object, pointer: string): string | undefined {
  const segments = pointer.split('/').slice(1)
  let node: unknown = translated
  let found: string | undefined
  for (const [index, segment] of segments.entries()) {
    node = isList(node) ? node[Number(segment)] : isRecord(node) ? node[segment] : undefined
    const source = isRecord(node) && sources.get(node)
    const part = segments[index + 1]
    if (source) found = (part === 'operator' || part === 'value' ? source[part] : undefined) ?? source.field
  }
  return found
}
