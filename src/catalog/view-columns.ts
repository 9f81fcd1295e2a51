import type { TreeNode } from './node-tree.js'
import type { RawCatalog } from './raw.js'

/** Tells whether reading a column runs an expression, from the table's OID and the column's number. */
export type ComputedOnRead = (table: number, column: number) => boolean

/** Follows each column of a view through subqueries, unions and other views, to a stored column or an expression. */
export function findComputedOnRead(
  { tables, views }: RawCatalog,
  viewQueries: ReadonlyMap<number, TreeNode>,
): ComputedOnRead {
  const queries = new Map(viewQueries)
  for (const { id, materialized } of views) if (materialized) queries.delete(id)
  const virtual = new Set(
    tables.flatMap(
      ({ id, columns }) => columns?.flatMap((one) => (one.virtual ? `${id}.${one.number}` : [])) ?? [],
    ),
  )
  const entered = new Set<number>()

  function ofTable(table: number, column: number): boolean {
    const query = queries.get(table)
    if (!query) return virtual.has(`${table}.${column}`)
    // `create or replace view` can make a view that reads itself.
    if (entered.has(table)) return true
    entered.add(table)
    const computed = ofQuery(query, column)
    entered.delete(table)
    return computed
  }

  function ofQuery(query: TreeNode, column: number): boolean {
    const sources = (query.rtable ?? []) as TreeNode[]
    if (query.setOperations)
      return sources.some(({ subquery }) => subquery !== undefined && ofQuery(subquery as TreeNode, column))
    const entry = (query.targetList as TreeNode[] | undefined)?.[column - 1]
    let expression = entry?.expr as TreeNode | undefined
    while (expression?.type === 'RELABELTYPE') expression = expression.arg as TreeNode
    if (expression?.type !== 'VAR') return expression?.type !== 'CONST'
    if (entry?.resorigtbl !== '0') return ofTable(Number(entry?.resorigtbl), Number(entry?.resorigcol))
    const source = expression.varlevelsup === '0' ? sources[Number(expression.varno) - 1] : undefined
    if (source?.subquery) return ofQuery(source.subquery as TreeNode, Number(expression.varattno))
    return source?.rtekind !== '0' || ofTable(Number(source.relid), Number(expression.varattno))
  }

  return ofTable
}
