import type { Column } from '../model/resource.js'
import { isList, isRecord } from '../model/values.js'
import type { Alias, Hop, Join, Output, Predicate, Value } from './nodes.js'

type Node = Value | Predicate | Hop | Join | Output

/** These keys lead from a plan into the model. */
export const modelKeys = new Set(['type', 'column', 'resource', 'link'])

/** Visits every node within any part of a plan. */
export function walk(part: unknown, visit: (node: Node) => void): void {
  if (isList(part)) for (const item of part) walk(item, visit)
  if (!isRecord(part)) return
  if ('kind' in part) visit(part as unknown as Node)
  for (const [key, child] of Object.entries(part)) if (!modelKeys.has(key)) walk(child, visit)
}

/** The columns that a part of a plan reads from one use of a table. */
export function columnsRead(part: unknown, alias: Alias): Column[] {
  const columns: Column[] = []
  walk(part, (node) => {
    if (node.kind === 'column' && node.alias === alias) columns.push(node.column)
    if (node.kind === 'columns' && node.alias === alias) columns.push(...node.resource.columns)
    if (node.kind === 'join' && node.from === alias) columns.push(...node.link.from)
  })
  return [...new Set(columns)]
}
