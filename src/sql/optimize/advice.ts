import type { Column, Resource } from '../../model/resource.js'
import type { Advice } from '../../model/statement.js'
import type { Output, RowSource, SortKey } from '../../plan/ir/nodes.js'
import { nodesOf } from '../../plan/ir/walk.js'
import { identifier, qualified } from '../fragment.js'
import { ownColumn } from '../paging/sorted-rows.js'
import { isIndexed, leadingIndex } from './indexes.js'

/** The parts of a read's plan that an index may serve. */
export interface AdvisedPlan {
  readonly rowSource: RowSource
  readonly order?: readonly SortKey[]
  readonly output?: Output
}

/** The missing indexes that would serve a read's relations, sort and substring searches. */
export function adviseIndexes(
  { rowSource, order = [], output }: AdvisedPlan,
  sources: readonly (Resource | undefined)[],
): Advice[] {
  const advice = new Map<string, Advice>()
  const advise = (resource: Resource, columns: readonly Column[], need: string, statement: string): void => {
    if (
      resource.kind === 'view' ||
      resource.kind === 'foreignTable' ||
      resource.kind === 'function' ||
      resource.hidden ||
      columns.some(({ hidden }) => hidden)
    )
      return
    const reason = `No index serves ${need} ${resource.name} (${columns.map(({ name }) => name).join(', ')}).`
    advice.set(statement, { resource: resource.name, reason, sql: statement })
  }
  const foreignKey = (resource: Resource | undefined, columns: readonly Column[]): void => {
    if (!resource || isIndexed(resource, columns)) return
    advise(
      resource,
      columns,
      'the foreign key of',
      createIndex(resource, `(${columns.map(quotedName).join(', ')})`),
    )
  }

  // An included parent is found by its own key, but a filter or a sort may start from the parent's side.
  const choosing = [rowSource.where, ...order.map(({ expression }) => expression)].flatMap(nodesOf)
  for (const node of choosing)
    if (node.kind === 'join' && node.link.holder === 'source') foreignKey(sources[node.from], node.link.from)
  ;[...choosing, ...(output ? nodesOf(output) : [])].forEach((node) => {
    if (node.kind === 'join') foreignKey(node.link.target, node.link.to)
    if (node.kind !== 'pattern' || node.negated || node.of.kind !== 'column' || node.of.type.kind !== 'text')
      return
    const [resource, { column }] = [sources[node.of.alias], node.of]
    if (!resource || node.folding.ignoreAccents || hasTrigramIndex(resource, column)) return
    const index = createIndex(resource, `using gin (${quotedName(column)} gin_trgm_ops)`)
    advise(resource, [column], 'the substring search in', `create extension if not exists pg_trgm; ${index}`)
  })

  const { resource } = rowSource
  const end = order.findIndex((key) => !ownColumn(key))
  const keys = order.slice(0, resource.key.length === 0 ? 1 : end < 0 ? undefined : end)
  const columns = keys.flatMap((key) => ownColumn(key) ?? [])
  if (columns.length > 0 && !leadingIndex(resource, columns.slice(0, 1))) {
    const terms = columns.map(
      (column, at) => `${quotedName(column)}${keys[at]?.descending === keys[0]?.descending ? '' : ' desc'}`,
    )
    advise(resource, columns, 'the sort of', createIndex(resource, `(${terms.join(', ')})`))
  }
  return [...advice.values()]
}

function hasTrigramIndex({ indexes }: Resource, column: Column): boolean {
  return indexes.some((index) => index.operatorClasses[index.columns.indexOf(column)]?.endsWith('_trgm_ops'))
}

function createIndex(resource: Resource, definition: string): string {
  return `create index on ${qualified(resource.table)} ${definition};`
}

function quotedName(column: Column): string {
  return identifier(column.sqlName)
}
