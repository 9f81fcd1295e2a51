// Reads the keys of an index. Its expressions are read as parsed trees, as `pg_get_indexdef` would wait for a lock on
// the table.
import type { IndexKey } from '../model/index-key.js'
import type { Column } from '../model/resource.js'
import { parseNodeTree, type TreeNode, type TreeValue } from './node-tree.js'

export interface RawIndexKeys {
  /** Column numbers; 0 for an expression. */
  readonly columns: readonly number[]
  readonly operatorClasses: readonly string[]
  readonly collations: readonly (string | null)[]
  /** The bits of `indoption`: 1 for `desc`, and 2 for `nulls first`. */
  readonly options: readonly number[]
  readonly expressions: string | null
}

/** The last three fields of `RawIndexKeys`, for the row `i` of `pg_index`. */
export const indexKeyFields = `
  array(select (select collname from pg_collation where oid = id) from unnest(i.indcollation::oid[]) id) as collations,
  array(select unnest(i.indoption::int2[])) as options, i.indexprs::text as expressions`

/** The schema of the extension `pg_trgm`, which the search path may lack. */
export const trigramSchema = `(select n.nspname from pg_extension e join pg_namespace n on n.oid = e.extnamespace
  where e.extname = 'pg_trgm')`

/** The functions that fold or trim text, by their OIDs, which are the same in every version. */
const functionNames: Readonly<Record<string, string>> = {
  870: 'lower',
  878: 'translate',
  884: 'btrim',
  1317: 'length',
  1374: 'octet_length',
  1621: 'chr',
  2087: 'replace',
  2285: 'regexp_replace',
  4350: 'normalize',
}
/** The functions that cast `char(n)` and `name` to text. */
const casts = ['401', '406']

export function readIndexKeys(index: RawIndexKeys, columnsByNumber: ReadonlyMap<number, Column>): IndexKey[] {
  const expressions = index.expressions ? [...(parseNodeTree(index.expressions) as TreeNode[])] : []
  return index.columns.map((number, at) => {
    const nodes = number === 0 ? nodesWithin(expressions.shift()) : []
    const read = new Set(nodes.flatMap(({ type, varattno }) => (type === 'VAR' ? Number(varattno) : [])))
    const options = index.options[at] ?? 0
    return {
      column: read.size > 1 ? undefined : columnsByNumber.get([...read][0] ?? number),
      functions: number === 0 ? functionsOf(nodes) : [],
      collation: index.collations[at] ?? undefined,
      operatorClass: index.operatorClasses[at] ?? '',
      descending: (options & 1) !== 0,
      nullsFirst: (options & 2) !== 0,
    }
  })
}

function functionsOf(nodes: readonly TreeNode[]): string[] {
  const calls = nodes.flatMap(({ type, funcid }) =>
    type === 'FUNCEXPR' && !casts.includes(funcid as string)
      ? (functionNames[funcid as string] ?? 'other')
      : [],
  )
  // An expression of operators alone must not pass for the plain column.
  const isCast = nodes.every(({ type }) => /^(VAR|RELABELTYPE|COLLATEEXPR|COERCEVIAIO|FUNCEXPR)$/.test(type))
  return calls.length > 0 || isCast ? calls : ['other']
}

/** Each node comes before those within it. */
function nodesWithin(value: TreeValue): TreeNode[] {
  if (typeof value !== 'object') return []
  return 'type' in value ? [value, ...Object.values(value).flatMap(nodesWithin)] : value.flatMap(nodesWithin)
}
