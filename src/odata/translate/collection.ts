// Applies transformations to an entity set, as far as one common request can express them: filters, then one
// grouping, then filters on the groups, a sort and a range. `$filter`, `$orderby` and the like are transformations too.
import { quoted } from '../../model/errors.js'
import type { SelectItem, SortItem } from '../../request/read.js'
import type { EntitySet } from '../entity-model.js'
import { invalid, notServed } from '../errors.js'
import type { AggregateItem, ComputeItem, Options, OrderItem, Path, Transformation } from '../syntax/tree.js'
import { isPrimitive } from '../types.js'
import { aggregateValue } from './aggregates.js'
import { translateCondition, translateValue } from './expression.js'
import type { Filter } from './filter.js'
import type { Frame, Scope } from './scope.js'
import { searchFilter } from './search.js'
import { comparable, fieldOf, quotedName, type Value } from './value.js'

export interface Collection {
  readonly set: EntitySet
  readonly scope: Scope
  readonly searchFields?: readonly string[] | undefined
  readonly filter: readonly Filter[]
  readonly groups?: Groups
  readonly sort: readonly SortItem[]
  readonly offset: number
  readonly limit?: number
  /** Set once the collection is replaced by one row that holds its size, under this name. */
  readonly sizeAlias?: string
}

interface Groups {
  /** By path with slashes. */
  readonly keys: ReadonlyMap<string, SelectItem & { as: string }>
  readonly having: readonly Filter[]
}

export function wholeCollection(scope: Scope, filter: readonly Filter[] = []): Collection {
  return { set: frameOf(scope).set!, scope, filter, sort: [], offset: 0 }
}

export function frameOf({ frames, current }: Scope): Frame {
  return frames[current]!
}

/** The options that choose and order rows, in the order in which OData applies them. */
export function transformationsOf({
  apply = [],
  compute,
  search,
  filter,
  orderby,
}: Options): Transformation[] {
  const steps = [...apply]
  if (compute) steps.push({ kind: 'compute', items: compute })
  if (search) steps.push({ kind: 'search', search })
  if (filter) steps.push({ kind: 'filter', condition: filter })
  if (orderby) steps.push({ kind: 'orderby', items: orderby })
  return steps
}

/** Gives one collection, or after a `concat` several. */
export function transform(start: Collection, steps: readonly Transformation[]): Collection[] {
  let collection = start
  for (const [index, step] of steps.entries()) {
    if (step.kind !== 'concat') collection = applyStep(collection, step)
    else if (index < steps.length - 1) throw notServed('A transformation or an option after concat')
    else return step.branches.flatMap((branch) => transform(collection, branch))
  }
  return [collection]
}

/** A part of the collection, as `skip` and then `top` leave it. */
export function slice(collection: Collection, skip = 0, top = Infinity): Collection {
  const { offset, limit = Infinity } = collection
  const left = Math.min(Math.max(limit - skip, 0), top)
  return {
    ...collection,
    offset: Math.min(offset + skip, Number.MAX_SAFE_INTEGER),
    ...(left < Infinity && { limit: left }),
  }
}

function applyStep(collection: Collection, step: Exclude<Transformation, { kind: 'concat' }>): Collection {
  const { scope, groups, filter } = collection
  if (step.kind === 'identity') return collection
  if (collection.sizeAlias) throw notServed(`${step.kind} after a count of groups or of a range`)
  if (step.kind === 'skip') return slice(collection, step.count)
  if (step.kind === 'top') return slice(collection, 0, step.count)
  if (step.kind === 'compute') return { ...collection, scope: withComputed(scope, step.items) }
  const isSliced = collection.offset > 0 || collection.limit !== undefined
  if (step.kind === 'groupby' && (groups || isSliced)) return counted(collection, step.paths, step.items)
  if (isSliced) throw notServed(`${step.kind} after top or skip`)
  switch (step.kind) {
    case 'groupby':
      return grouped(collection, step.paths, step.items)
    case 'orderby':
      // The sort is stable, so an earlier one breaks its ties.
      return {
        ...collection,
        sort: [...step.items.flatMap((item) => sortItems(scope, item)), ...collection.sort],
      }
    case 'search':
      if (groups) throw notServed('A search of groups', 'Put search(…) before groupby.')
      return {
        ...collection,
        filter: [...filter, searchFilter(collection.set, step.search, collection.searchFields)],
      }
    default: {
      const condition = translateCondition(
        scope,
        (step as Extract<Transformation, { kind: 'filter' }>).condition,
      )
      if (!groups) return { ...collection, filter: [...filter, condition] }
      return { ...collection, groups: { ...groups, having: [...groups.having, condition] } }
    }
  }
}

/** Null is OData's least value. */
function sortItems(scope: Scope, { expression, descending }: OrderItem): SortItem[] {
  const value = comparable(translateValue(scope, expression))
  if (!isPrimitive(value.type)) throw invalid(`A value of type ${value.type.name} has no order.`)
  if (value.literal) return []
  const nulls = descending ? 'last' : 'first'
  return [{ field: value.text, direction: descending ? 'desc' : 'asc', ...(value.nullable && { nulls }) }]
}

function withComputed(scope: Scope, items: readonly ComputeItem[]): Scope {
  const frame = frameOf(scope)
  const values = new Map(frame.values)
  for (const { alias, expression } of items)
    addAlias(values, frame.set, alias, translateValue(scope, expression))
  return { ...scope, frames: scope.frames.with(scope.current, { ...frame, values }) }
}

function addAlias(values: Map<string, Value>, set: EntitySet | undefined, alias: string, value: Value): void {
  const start = `${alias}/`
  const isTaken = values.has(alias) || [...values.keys()].some((path) => path.startsWith(start))
  if (isTaken || set?.properties.has(alias) || set?.navigations.has(alias))
    throw invalid(`There is a property ${quoted(alias)} already.`, 'Choose another name after "as".')
  values.set(alias, value)
}

function grouped(
  collection: Collection,
  paths: readonly Path[],
  items: readonly AggregateItem[],
): Collection {
  const { scope } = collection
  const keys = new Map<string, SelectItem & { as: string }>()
  const values = new Map<string, Value>()
  for (const path of paths) {
    const [name, as] = [path.join('/'), `group ${keys.size}`]
    if (keys.has(name)) continue
    const value = comparable(translateValue(scope, { kind: 'path', path }))
    if (!isPrimitive(value.type)) throw notServed('A group by a whole collection or complex value')
    keys.set(name, { field: fieldOf(value), as })
    values.set(name, { text: quotedName(as), type: value.type, nullable: value.nullable })
  }
  // The set's own names are gone by now, so `price with sum as price` is clear.
  for (const item of items) addAlias(values, undefined, item.alias, aggregateValue(scope, item))
  const frames = [{ set: undefined, values }]
  return { ...collection, scope: { ...scope, frames }, groups: { keys, having: [] }, sort: [] }
}

function counted(
  collection: Collection,
  paths: readonly Path[],
  items: readonly AggregateItem[],
): Collection {
  const [item] = items
  if (paths.length > 0 || items.length !== 1 || item?.method !== 'count' || item.path.length > 0)
    throw notServed('An aggregate of groups or of a range, other than $count,')
  return { ...collection, sizeAlias: item.alias }
}
