import { someNode } from '../../plan/ir/walk.js'
import type { RowPlan } from '../../plan/row.js'

const plainParts = new Set(['columns', 'object', 'expression', 'column', 'parameter'])

/**
 * Whether a statement does no more than find a table's row in a unique index and print its columns. That is quick for
 * any key, so the statement may share a round trip with other callers' (see database/shared-trips.ts).
 */
export function isLookup({ rowSource: { resource }, output }: RowPlan): boolean {
  const { kind, restricted, inheritance, indexes, key, columns } = resource
  return (
    kind === 'table' &&
    !restricted &&
    !inheritance &&
    !columns.some(({ computedOnRead }) => computedOnRead) &&
    indexes.some(
      (index) =>
        index.unique && !index.partial && index.columns.every((column) => column && key.includes(column)),
    ) &&
    !someNode(output, (node) => !plainParts.has(node.kind))
  )
}
