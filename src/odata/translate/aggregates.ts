import type { EntitySet } from '../entity-model.js'
import { invalid, notServed } from '../errors.js'
import type { AggregateItem, Path } from '../syntax/tree.js'
import { isNumber, isPrimitive, primitive } from '../types.js'
import { translateValue } from './expression.js'
import { misfit } from './functions.js'
import { follow, type Scope } from './scope.js'
import { comparable, fieldOf, quotedName, type Value } from './value.js'

/** An aggregate of `$apply`, as an item of an aggregation's `select`. */
export function aggregateValue(scope: Scope, item: AggregateItem): Value {
  const count = (text: string): Value => ({ text, type: primitive('decimal'), nullable: false })
  if (item.method === 'count') {
    if (item.path.length === 0) return count('count()')
    const { prefix, rest, isShared } = throughRelations(scope, item.path)
    if (rest.length > 0 || isShared) throw sharedRows('$count')
    return count(`count(${prefix.slice(0, -1)})`)
  }
  const { method, expression } = item
  const [value, isShared] =
    expression.kind === 'path'
      ? pathValue(scope, expression.path)
      : [translateValue(scope, expression), false]
  if (!isPrimitive(value.type)) throw notServed('An aggregate of an array or a complex value')
  const subject = comparable(value)
  const field = fieldOf(subject)
  if (method === 'countdistinct') return count(`countDistinct(${field})`)
  if (method === 'min' || method === 'max')
    return { text: `${method}(${field})`, type: subject.type, nullable: true }
  if (!isNumber(value.type)) throw misfit(method, [value.type])
  if (isShared) throw sharedRows(method)
  const type = primitive(value.type.kind === 'float' ? 'float' : 'decimal')
  // Over no values pgwhere's sum is 0, and OData's is null.
  const text = method === 'sum' ? `if(count(${field}) = 0, null, sum(${field}))` : `avg(${field})`
  return { text, type, nullable: true }
}

/** Unlike other paths, an aggregate's may pass through collections. */
function pathValue(scope: Scope, path: Path): [Value, isShared: boolean] {
  const { prefix, set, rest, isShared } = throughRelations(scope, path)
  if (prefix === '') return [translateValue(scope, { kind: 'path', path }), false]
  if (rest.length === 0)
    throw notServed('An aggregate of whole entities', 'Follow the path with a key property.')
  const value = follow({ set, values: new Map() }, rest)
  if (!('type' in value)) throw invalid('An aggregate needs a value.')
  return [{ ...value, text: prefix + value.text }, isShared]
}

/** Follows the navigation properties that a path starts with. */
function throughRelations(
  { frames, current }: Scope,
  path: Path,
): { set: EntitySet | undefined; prefix: string; rest: Path; isShared: boolean } {
  let [set, prefix, rest, isShared] = [frames[current]?.set, '', path, false]
  for (let next; (next = set?.navigations.get(rest[0] ?? '')); rest = rest.slice(1)) {
    prefix += `${quotedName(next.relation.name)}.`
    isShared ||= next.relation.links.some(({ shared }) => shared)
    set = next.target
  }
  return { set, prefix, rest, isShared }
}

/** OData counts a related row once, and pgwhere once for each row that reaches it. */
function sharedRows(method: string): Error {
  return notServed(
    `${method} over rows that several entities may share, or over an array,`,
    'Start from the related set.',
  )
}
