// Follows each column of a view to the table column that it passes on unchanged, if there is one.
import type { TreeNode } from './node-tree.js'

export interface ColumnAddress {
  /** The OID of a table or a view. */
  readonly table: number
  readonly column: number
}

export interface ColumnOrigin extends ColumnAddress {
  /** Tells apart the uses of one table in a view. Two columns with the same `use` come from the same row. */
  readonly use: string
  /** The columns of the other views that the value passes through. */
  readonly through: readonly ColumnAddress[]
}

/** A query, with the queries around it that its expressions may refer to, innermost first. */
type Nesting = readonly { readonly query: TreeNode; readonly use: string }[]

/** The values of `rtekind`. */
const sourceKinds = { table: '0', subquery: '1', join: '2', commonTable: '6', grouping: '9' }

function nodes(list: unknown): readonly (TreeNode | undefined)[] {
  return (list ?? []) as TreeNode[]
}

/** Gives a function from a view's column to its origin. A stored column is its own origin. */
export function originFinder(
  queries: ReadonlyMap<number, TreeNode>,
): (table: number, column: number) => ColumnOrigin | undefined {
  const known = new Map<string, ColumnOrigin | undefined>()

  function ofTable(table: number, column: number): ColumnOrigin | undefined {
    const query = queries.get(table)
    if (!query) return { table, column, use: '', through: [] }
    const key = `${table}.${column}`
    if (known.has(key)) return known.get(key)
    // Marked first, as `create or replace view` can make a view that reads itself.
    known.set(key, undefined)
    const origin = ofQuery(query, column, '', [])
    known.set(key, origin)
    return origin
  }

  function ofQuery(query: TreeNode, column: number, use: string, outer: Nesting): ColumnOrigin | undefined {
    const nesting = [{ query, use }, ...outer]
    if (!query.setOperations) return ofExpression(nodes(query.targetList)[column - 1]?.expr, nesting)
    const branches = nodes(query.rtable).flatMap((source, at) =>
      source?.subquery ? [ofQuery(source.subquery as TreeNode, column, `${use}/${at}`, nesting)] : [],
    )
    const [first] = branches
    if (!first || !branches.every((one) => one?.table === first.table && one.column === first.column))
      return undefined
    return {
      ...first,
      use: branches.map((one) => one?.use).join('+'),
      through: branches.flatMap((one) => one?.through ?? []),
    }
  }

  function ofExpression(value: unknown, around: Nesting): ColumnOrigin | undefined {
    const expression = value as TreeNode | undefined
    if (expression?.type !== 'VAR') return undefined
    const nesting = around.slice(Number(expression.varlevelsup))
    const source = nodes(nesting[0]?.query.rtable)[Number(expression.varno) - 1]
    const [column, use] = [Number(expression.varattno), `${nesting[0]?.use}/${Number(expression.varno)}`]
    // A whole row has the number 0, and a system column a negative one.
    if (!source || column < 1) return undefined
    switch (source.rtekind) {
      case sourceKinds.table: {
        const table = Number(source.relid)
        const origin = ofTable(table, column)
        const through = queries.has(table) ? [{ table, column }] : []
        return origin && { ...origin, use: `${use}(${origin.use})`, through: [...through, ...origin.through] }
      }
      case sourceKinds.subquery:
        return ofQuery(source.subquery as TreeNode, column, use, nesting)
      case sourceKinds.join:
        return ofExpression(nodes(source.joinaliasvars)[column - 1], nesting)
      case sourceKinds.grouping:
        return ofExpression(nodes(source.groupexprs)[column - 1], nesting)
      case sourceKinds.commonTable: {
        const outer = nesting.slice(Number(source.ctelevelsup))
        const table = nodes(outer[0]?.query.cteList).find((one) => one?.ctename === source.ctename)
        if (!table || source.self_reference === 'true') return undefined
        return ofQuery(table.ctequery as TreeNode, column, use, outer)
      }
      default:
        return undefined
    }
  }

  return ofTable
}
