// Finds the sets of a view's columns that no two of its rows share. Where the view's query does not prove it, there is none.
import type { TreeNode, TreeValue } from './node-tree.js'
import type { RawCatalog, RawTable } from './raw.js'

/** Each set lists column numbers. Two nulls count as the same value. */
type UniqueSets = number[][]

/** A set of the columns of a query's sources, each as `addressOf` names it. */
type SourceSet = string[]

/** The OIDs of `=` between integers of any size, texts and uuids. None finds two different values equal to a third. */
const equalities = ['15', '94', '96', '98', '410', '416', '532', '533', '1862', '1868', '2972']
/** No collation, and the database's own, which is always deterministic. */
const exactCollations = ['0', '100']
const sourceKinds = { table: '0', subquery: '1' }
const joinKinds = { inner: '0', left: '1' }

function nodes(list: TreeValue): readonly TreeNode[] {
  return (list ?? []) as TreeNode[]
}

/** Gives a function from the OID of a view, or of a table, to its unique sets. */
export function uniquenessFinder(
  { tables, views }: RawCatalog,
  queries: ReadonlyMap<number, TreeNode>,
): (id: number) => UniqueSets {
  const byId = new Map(tables.map((table) => [table.id, table]))
  // Its rows may be older than the constraints of its tables.
  const materialized = new Set(views.flatMap((view) => (view.materialized ? view.id : [])))
  const known = new Map<number, UniqueSets>()

  function ofRelation(id: number): UniqueSets {
    let sets = known.get(id)
    if (sets) return sets
    // Marked first, as `create or replace view` can make a view that reads itself.
    known.set(id, [])
    const [query, table] = [materialized.has(id) ? undefined : queries.get(id), byId.get(id)]
    sets = query ? ofQuery(query) : table ? ofTable(table) : []
    known.set(id, sets)
    return sets
  }

  function ofQuery(query: TreeNode): UniqueSets {
    if (query.setOperations || query.groupingSets || query.hasTargetSRFs === 'true') return []
    const shown = nodes(query.targetList).filter(({ resjunk }) => resjunk !== 'true')
    const positionsOf = (set: readonly TreeValue[], nameOf: (target: TreeNode) => TreeValue): UniqueSets => {
      const positions = set.map((name) => shown.findIndex((target) => nameOf(target) === name) + 1)
      return positions.includes(0) ? [] : [positions]
    }
    const grouped = query.distinctClause ?? query.groupClause
    if (grouped) {
      const references = nodes(grouped).map(({ tleSortGroupRef }) => tleSortGroupRef)
      return positionsOf(references, ({ ressortgroupref }) => ressortgroupref)
    }
    const [source, ...others] = nodes((query.jointree as TreeNode).fromlist)
    if (!source || others.length > 0) return []
    return ofSource(source, query).flatMap((set) => positionsOf(set, ({ expr }) => addressOf(expr)))
  }

  function ofSource(source: TreeNode, query: TreeNode): SourceSet[] {
    if (source.type === 'JOINEXPR') return ofJoin(source, query)
    const entry = nodes(query.rtable)[Number(source.rtindex) - 1]
    let sets: UniqueSets = []
    if (entry?.rtekind === sourceKinds.table) sets = ofRelation(Number(entry.relid))
    // A lateral subquery is run again for each row, and may then give the same rows.
    if (entry?.rtekind === sourceKinds.subquery && entry.lateral !== 'true')
      sets = ofQuery(entry.subquery as TreeNode)
    return sets.map((set) => set.map((number) => `${Number(source.rtindex)}.${number}`))
  }

  /** One side's sets stay unique if each of its rows meets one row of the other at most. */
  function ofJoin({ jointype, larg, rarg, quals }: TreeNode, query: TreeNode): SourceSet[] {
    if (jointype !== joinKinds.inner && jointype !== joinKinds.left) return []
    const [left, right] = [larg, rarg] as [TreeNode, TreeNode]
    const [leftSets, rightSets] = [ofSource(left, query), ofSource(right, query)]
    const pairs = equalPairs(quals as TreeNode | undefined)
    const isFixedBy = (side: TreeNode, sets: readonly SourceSet[]): boolean => {
      const sources = sourcesOf(side)
      const fixed = pairs.flatMap(([one, other]) => (sources.includes(parseInt(other)) ? one : []))
      return sets.some((set) => set.every((address) => fixed.includes(address)))
    }
    return [
      ...(isFixedBy(left, rightSets) ? leftSets : []),
      ...(jointype === joinKinds.inner && isFixedBy(right, leftSets) ? rightSets : []),
    ]
  }

  return ofRelation
}

function ofTable({ indexes, columns, hasDescendants }: RawTable): UniqueSets {
  if (hasDescendants) return []
  const notNull = new Set(columns?.flatMap((column) => (column.notNull ? column.number : [])))
  return (indexes ?? [])
    .filter((index) => index.unique && !index.partial && index.columns.every((number) => notNull.has(number)))
    .map((index) => [...index.columns])
}

/** The number of a source and that of its column, as `1.2`, if the expression is a plain column. */
function addressOf(value: TreeValue): string | undefined {
  const node = value as TreeNode | undefined
  if (node?.type === 'RELABELTYPE' && node.resulttype === '25' && node.resultcollid === '100')
    return addressOf(node.arg)
  return node?.type === 'VAR' && node.varlevelsup === '0'
    ? `${Number(node.varno)}.${Number(node.varattno)}`
    : undefined
}

/** The pairs of columns that a join's condition makes equal, each both ways round. */
function equalPairs(condition: TreeNode | undefined): [string, string][] {
  if (condition?.boolop === 'and') return nodes(condition.args).flatMap(equalPairs)
  const isEquality =
    condition?.type === 'OPEXPR' &&
    equalities.includes(condition.opno as string) &&
    exactCollations.includes(condition.inputcollid as string)
  const [one, other] = isEquality ? nodes(condition.args).map(addressOf) : []
  return one && other
    ? [
        [one, other],
        [other, one],
      ]
    : []
}

function sourcesOf(source: TreeNode): number[] {
  if (source.type !== 'JOINEXPR') return [Number(source.rtindex)]
  return [source.larg, source.rarg].flatMap((side) => sourcesOf(side as TreeNode))
}
