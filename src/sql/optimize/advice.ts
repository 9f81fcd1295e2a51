// Finds the indexes that a read lacks. It sees only the plan, which holds none of the request's values.
import type { Column, Resource } from '../../model/resource.js'
import type { Advice } from '../../model/statement.js'
import type { Output, RowSource, SortKey } from '../../plan/ir/nodes.js'
import { nodesOf } from '../../plan/ir/walk.js'
import type { Planning } from '../../plan/planning.js'
import { qualified } from '../fragment.js'
import { missingForConditions } from './advice/conditions.js'
import { missingForSort } from './advice/sort.js'
import { keySql, type MissingIndex } from './advice/wanted-keys.js'
import { isIndexed } from './indexes.js'

/** The parts of a read's plan that an index may serve. */
export interface AdvisedPlan {
  readonly rowSource: RowSource
  readonly order?: readonly SortKey[]
  readonly output?: Output
}

/** The missing indexes that would serve a read's relations, conditions and sort. */
export function adviseIndexes(plan: AdvisedPlan, sources: Planning['sources']): Advice[] {
  const sort = missingForSort(plan.rowSource, plan.order ?? [])
  // The sort's index also serves a comparison on its first key.
  const [sorted] = sort.flatMap(({ keys }) => keys)
  const isCovered = ({ resource, keys: [key], method }: MissingIndex): boolean =>
    resource === plan.rowSource.resource &&
    method !== 'gin' &&
    !!key &&
    !!sorted &&
    keySql(key) === keySql(sorted)
  const missing = [
    ...missingForRelations(plan, sources),
    ...missingForConditions(plan.rowSource.where, sources).filter((index) => !isCovered(index)),
    ...sort,
  ]
  const advice = new Map<string, Advice>()
  for (const index of missing.filter(canBeAdvised)) {
    const { resource, keys, need } = index
    const names = keys.map(({ column }) => column.name).join(', ')
    const sql = statements(index)
    if (!advice.has(sql))
      advice.set(sql, {
        resource: resource.name,
        reason: `No index serves ${need} ${resource.name} (${names}).`,
        sql,
      })
  }
  return [...advice.values()]
}

function canBeAdvised({ resource, keys }: MissingIndex): boolean {
  return (
    ['table', 'partitionedTable', 'materializedView'].includes(resource.kind) &&
    !resource.hidden &&
    keys.every(({ column }) => !column.hidden)
  )
}

function statements({ resource, keys, method, options = [] }: MissingIndex): string {
  const table = qualified(resource.table)
  const terms = keys.map((key, at) => `${keySql(key)}${options[at] ?? ''}`)
  return [
    ...(method === 'gin' && resource.trigramSchema === undefined
      ? ['create extension if not exists pg_trgm;']
      : []),
    `create index on ${table} ${method ? `using ${method} ` : ''}(${terms.join(', ')});`,
    // PostgreSQL knows nothing of an expression's values until then, and may pass the index by.
    ...(terms.some((term) => term.startsWith('(')) ? [`analyze ${table};`] : []),
  ].join(' ')
}

function missingForRelations(
  { rowSource, order = [], output }: AdvisedPlan,
  sources: Planning['sources'],
): MissingIndex[] {
  const foreignKey = (
    alias: number,
    resource: Resource | undefined,
    columns: readonly Column[],
  ): MissingIndex[] =>
    resource && columns.length > 0 && !isIndexed(resource, columns)
      ? [{ resource, keys: columns.map((column) => ({ alias, column })), need: 'the foreign key of' }]
      : []
  const choosing = [rowSource.where, ...order.map(({ expression }) => expression)].flatMap(nodesOf)
  // An included parent is found by its own key, but a filter or a sort may start from the parent's side.
  const upward = choosing.flatMap((node) =>
    node.kind === 'join' && node.link.holder === 'source'
      ? foreignKey(node.from, sources[node.from], node.link.from)
      : [],
  )
  const downward = [...choosing, ...(output ? nodesOf(output) : [])].flatMap((node) =>
    node.kind === 'join' ? foreignKey(node.alias, node.link.target, node.link.to) : [],
  )
  return [...upward, ...downward]
}
