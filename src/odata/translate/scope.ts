// Finds what a path names.
import { quoted } from '../../model/errors.js'
import type { Budget } from '../budget.js'
import type { EntitySet } from '../entity-model.js'
import { invalid, notServed } from '../errors.js'
import { unknownProperty } from '../names.js'
import type { Path } from '../syntax/tree.js'
import type { ComplexType, EdmType } from '../types.js'
import { quotedName, type Value } from './value.js'

/** A row that paths can start from. Each one after the first is a related row, one `outer` further in. */
export interface Frame {
  /** Undefined for a group, and for an item of an array. */
  readonly set: EntitySet | undefined
  readonly variable?: string | undefined
  /** What `$compute` or `$apply` has named, by its path with slashes. An array's item has the empty path. */
  readonly values: ReadonlyMap<string, Value>
}

export interface Scope {
  readonly frames: readonly Frame[]
  /** The frame of a path that starts with no variable. */
  readonly current: number
  /** The variables that are in scope to OData, but that `outer` cannot reach from here. */
  readonly unreachable: readonly string[]
  readonly budget: Budget
}

export interface RelatedRows {
  readonly text: string
  readonly set: EntitySet
  readonly many: boolean
  /** The to-one path that leads up to the last step. Where its row is missing, the collection is null. */
  readonly owner: string | undefined
}

export function scopeOf(set: EntitySet, budget: Budget): Scope {
  return { frames: [{ set, values: new Map() }], current: 0, unreachable: [], budget }
}

/** The scope of a related row. Unless it has a variable, bare names are its own. */
export function enter(scope: Scope, frame: Frame): Scope {
  const current = frame.variable === undefined ? scope.frames.length : scope.current
  const unreachable = scope.unreachable.filter((variable) => variable !== frame.variable)
  return { ...scope, frames: [...scope.frames, frame], current, unreachable }
}

/** Steps out to the frame at `index`, to follow a collection of that row. */
export function leave(scope: Scope, index: number): Scope {
  const left = scope.frames.slice(index + 1).flatMap(({ variable }) => variable ?? [])
  return {
    ...scope,
    frames: scope.frames.slice(0, index + 1),
    current: scope.current > index ? -1 : scope.current,
    unreachable: [...scope.unreachable, ...left],
  }
}

/** The index of the frame that a path starts from, and the rest of the path. */
export function startOf({ frames, current, unreachable }: Scope, path: Path): [number, Path] {
  const [first = '', ...rest] = path
  if (first === '$it') return [0, rest]
  const index = frames.findLastIndex(({ variable }) => variable === first)
  if (unreachable.includes(first) || (index < 0 && current < 0))
    throw notServed("A lambda or a count over an outer row's collection that reads an inner row")
  return index >= 0 ? [index, rest] : [current, first === '$this' ? rest : path]
}

/** Reads a text of the frame at `index` from the innermost frame. */
export function fromFrame({ frames }: Scope, index: number, text: string): string {
  const levels = frames.length - 1 - index
  return 'outer('.repeat(levels) + text + ')'.repeat(levels)
}

/** Follows a path from a frame. The result's text is as that frame would spell it. */
export function follow({ set: start, values }: Frame, path: Path): Value | RelatedRows {
  const named = values.get(path.join('/'))
  if (named) return named
  if (!start) throw unknownProperty(path.join('/'), 'what is left at this point', values.keys())
  const names: string[] = []
  let set: EntitySet = start
  for (const [index, name] of path.entries()) {
    const navigation = set.navigations.get(name)
    if (!navigation) return followProperties(set, path.slice(index), names, index === 0 ? values.keys() : [])
    const [owner, { many }] = [names.join('.') || undefined, navigation.relation]
    names.push(quotedName(navigation.relation.name))
    set = navigation.target
    if (index === path.length - 1) return { text: names.join('.'), set, many, owner }
    if (many) throw pastCollection(name)
  }
  throw invalid('A variable alone stands for a whole entity.', 'Follow it with a slash and a property.')
}

function followProperties(set: EntitySet, path: Path, names: string[], aliases: Iterable<string>): Value {
  const [first = '', ...rest] = path
  let property = set.properties.get(first)
  if (!property)
    throw unknownProperty(first, quoted(set.name), [
      ...set.properties.keys(),
      ...set.navigations.keys(),
      ...aliases,
    ])
  names.push(quotedName(property.field))
  for (const name of rest) {
    const type: EdmType = property.type
    if (type.kind === 'collection') throw pastCollection(property.name)
    const parts: ComplexType['properties'] | undefined = type.kind === 'complex' ? type.properties : undefined
    const owner: string = property.name
    property = parts?.get(name)
    if (!property)
      throw unknownProperty(name, `${quoted(owner)}, which is of type ${type.name}`, parts?.keys() ?? [])
    names.push(quotedName(property.field))
  }
  return { text: names.join('.'), type: property.type, nullable: property.nullable || names.length > 1 }
}

function pastCollection(name: string): Error {
  return invalid(
    `${quoted(name)} is a collection.`,
    `Use ${name}/any(x:…), ${name}/all(x:…) or ${name}/$count.`,
  )
}
