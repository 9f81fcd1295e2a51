// Translates `$select` and `$expand` to `select` and `include`, and says how to write each row that comes back.
import { quoted } from '../../model/errors.js'
import type { IncludeItem, SelectItem } from '../../request/read.js'
import type { Member } from '../answer.js'
import type { Navigation } from '../entity-model.js'
import { invalid, notServed } from '../errors.js'
import { unknownProperty } from '../names.js'
import { allowOnly } from '../syntax/options.js'
import type { ExpandItem, Options, Path } from '../syntax/tree.js'
import { type EdmType, primitive, type Property } from '../types.js'
import { type Collection, frameOf, transform, transformationsOf, wholeCollection } from './collection.js'
import { allOf } from './filter.js'
import { enter, type Scope } from './scope.js'
import { fieldOf, quotedName, type Value } from './value.js'

export interface Projection {
  readonly select: SelectItem[]
  readonly include: IncludeItem[]
  readonly members: Member[]
  /** The select list of the context URL. It is empty where the rows are whole entities and no more. */
  readonly context: string[]
}

export function project(collection: Collection, options: Options): Projection {
  return collection.groups ? projectGroups(collection, options) : projectEntities(collection, options)
}

function projectEntities(
  { set, scope }: Collection,
  { select: paths = [['*']], expand = [] }: Options,
): Projection {
  const { values } = frameOf(scope)
  const isAll = paths.some(([name]) => name === '*')
  for (const [name = '', ...rest] of paths) {
    if (name === '*' || set.properties.has(name)) continue
    if (!values.has(name) && !set.navigations.has(name))
      throw unknownProperty(name, quoted(set.name), [...set.properties.keys(), ...values.keys()])
    if (rest.length > 0)
      throw invalid(
        `$select cannot reach into ${quoted(name)}.`,
        `Use $expand=${name}($select=${rest.join('/')}).`,
      )
  }
  const projection: Projection = { select: [], include: [], members: [], context: [] }
  const { select, members, context } = projection
  for (const property of set.properties.values()) {
    const type = selectedPart(property, paths)
    // The key is always given, as clients tell entities apart by it.
    if (!type && !isAll && !set.key.includes(property)) continue
    select.push({ field: property.field })
    members.push({ name: property.name, key: property.field, type: (!isAll && type) || property.type })
  }
  const computed = [...values].filter(([name]) => isAll || paths.some(([first]) => first === name))
  for (const [name, value] of computed) addComputed(projection, name, value)
  const selected = isAll ? ['*', ...computed.map(([name]) => name)] : paths.map((path) => path.join('/'))
  context.push(...new Set([...(isAll ? [] : set.key.map(({ name }) => name)), ...selected]))
  for (const [navigation, item] of expanded(scope, expand)) addExpanded(projection, scope, navigation, item)
  if (context.join() === '*') context.pop()
  return projection
}

function addComputed({ select, members }: Projection, name: string, value: Value): void {
  const key = `@value ${select.length}`
  // A null of no type is left out of the request, and a missing key is written as null.
  if (value.type.kind !== 'null') select.push({ field: fieldOf(value), as: key })
  members.push({ name, key: value.type.kind === 'null' ? '' : key, type: value.type, isDynamic: true })
}

/** The type of a property, cut down to the parts that the paths name. Undefined if they name none. */
function selectedPart({ name, type }: Property, paths: readonly Path[]): EdmType | undefined {
  const rests = paths.filter(([first]) => first === name).map((path) => path.slice(1))
  if (rests.length === 0) return undefined
  const item = type.kind === 'collection' ? type.element : type
  const parts = item.kind === 'complex' ? item.properties : new Map<string, Property>()
  for (const [part] of rests)
    if (part !== undefined && !parts.has(part)) throw unknownProperty(part, quoted(name), parts.keys())
  const properties = new Map<string, Property>()
  for (const part of parts.values()) {
    const partType = selectedPart(part, rests)
    if (partType) properties.set(part.name, { ...part, type: partType })
  }
  if (item.kind !== 'complex' || rests.some((rest) => rest.length === 0)) return type
  return type.kind === 'collection' ? { ...type, element: { ...item, properties } } : { ...item, properties }
}

/** `*` stands for the navigation properties that no other item names. */
function expanded(scope: Scope, items: readonly ExpandItem[]): Map<Navigation, ExpandItem> {
  const { name: owner, navigations } = frameOf(scope).set!
  const found = new Map<Navigation, ExpandItem>()
  for (const item of items.filter(({ name }) => name !== '*')) {
    const navigation = navigations.get(item.name)
    if (!navigation)
      throw unknownProperty(item.name, `the navigation properties of ${quoted(owner)}`, navigations.keys())
    if (found.has(navigation)) throw invalid(`${quoted(item.name)} is expanded twice.`)
    found.set(navigation, item)
  }
  const star = items.find(({ name }) => name === '*')
  for (const navigation of navigations.values())
    if (star && !found.has(navigation)) found.set(navigation, star)
  return found
}

function addExpanded(parent: Projection, outer: Scope, navigation: Navigation, item: ExpandItem): void {
  const { name, relation, target } = navigation
  const { options, onlyCount } = item
  if (onlyCount && !relation.many) throw invalid(`${quoted(name)} is no collection.`)
  if (onlyCount) allowOnly(options, ['filter', 'search'], 'a count')
  const forOne = ['select', 'expand', 'compute', 'filter'] as const
  allowOnly(
    options,
    relation.many ? [...forOne, 'search', 'orderby', 'skip', 'top', 'count'] : forOne,
    quoted(name),
  )
  const start = wholeCollection(enter(outer, { set: target, values: new Map() }))
  const [rows = start] = transform(start, transformationsOf(options))
  const filter = rows.filter.length > 0 ? allOf(rows.filter) : undefined
  if (onlyCount || options.count) {
    const key = `@count ${parent.select.length}`
    parent.select.push({ field: `count(${quotedName(relation.name)})`, where: filter, as: key })
    parent.members.push({ name: `${name}@odata.count`, key, type: primitive('integer') })
  }
  if (onlyCount) return
  const { select, include, members, context } = projectEntities(rows, options)
  const key = `@rows ${parent.include.length}`
  const sort = rows.sort.length > 0 ? [...rows.sort] : undefined
  parent.include.push({
    field: relation.name,
    as: key,
    filter,
    sort,
    limit: options.top,
    offset: options.skip,
    select,
    include,
  })
  parent.members.push({ name, key, rows: members })
  if (context.length > 0) parent.context.push(`${name}(${context.join()})`)
}

/** An aggregation's rows are flat, and OData nests a grouped path again. */
function projectGroups(
  { scope, groups }: Collection,
  { select: paths = [['*']], expand }: Options,
): Projection {
  if (expand) throw notServed('$expand of groups', 'Group by the paths that you need.')
  const { values } = frameOf(scope)
  const wanted = paths.map((path) => path.join('/'))
  const covers = (path: string, name: string): boolean => path === '*' || `${name}/`.startsWith(`${path}/`)
  for (const path of wanted)
    if (![...values.keys()].some((name) => covers(path, name)))
      throw unknownProperty(path, 'the groups', values.keys())
  const projection: Projection = { select: [], include: [], members: [], context: [] }
  for (const [name, value] of values) {
    if (!wanted.some((path) => covers(path, name))) continue
    const key = groups?.keys.get(name)?.as
    if (key === undefined) addComputed(projection, name, value)
    else nest(projection.members, name.split('/'), key, value.type)
  }
  return { ...projection, context: projection.members.map(contextOf) }
}

function nest(members: Member[], [name = '', ...rest]: Path, key: string, type: EdmType): void {
  if (rest.length === 0) return void members.push({ name, key, type })
  let owner = members.find((member) => member.name === name)
  if (!owner) members.push((owner = { name, parts: [] }))
  if ('parts' in owner) nest(owner.parts, rest, key, type)
}

function contextOf(member: Member): string {
  return 'parts' in member ? `${member.name}(${member.parts.map(contextOf).join()})` : member.name
}
