import { PgwhereError, pointerTo, quoted } from '../../model/errors.js'
import { limitExceeded, type Limits } from '../../model/limits.js'
import { interned } from '../../model/long-text.js'
import { fold, forItems, itself, once, unsliced } from '../../model/slices.js'
import { maxBuilt, maxLazyLength } from '../../request/json-parser.js'
import { lazyJson } from '../../request/lazy-json.js'
import { addMember } from '../../request/members.js'
import type { Pair } from '../../request/url.js'

/** What a key's next segment leads to: a value, or the positions of the pairs that go on below it. */
type Children = Map<string, string | number[]>

const pastLastSegment = -1

/** The most brackets that a key may have: two for each level of DataTables' SearchBuilder, and five for the rest. */
const bracketsFor = (depth: number): number => Math.min(depth, 100) * 2 + 5

/**
 * Builds the object that keys such as `order[0][dir]` and `columns[]` spell out. It groups the pairs by one segment
 * at a time, depth first, so that finished branches can be kept as text: a built list or object takes many times
 * the memory of its brackets.
 */
export function parseBracketKeys(pairs: readonly Pair[], limits: Limits): Record<string, unknown> {
  const tree = once(() => ({
    /** For each pair, where the next segment of its key starts. */
    offsets: new Int32Array(pairs.length),
    built: 0,
    gapsLeft: limits.conditions,
    lazyJson: interned((text) => lazyJson(text, JSON.parse)),
  }))

  function nextSegment(position: number, key: string): string {
    const start = tree.offsets[position] as number
    const end = start > 0 ? key.indexOf('][', start) : key.endsWith(']') ? key.indexOf('[') : -1
    tree.offsets[position] = end < 0 ? pastLastSegment : end + (start > 0 ? 2 : 1)
    return start > 0 || end >= 0 ? key.slice(start, end) : key
  }

  function groupBySegment(positions: readonly number[], depth: number): Children {
    const add = (children: Children, position: number): void => {
      const [key, value] = pairs[position] as Pair
      const segment = nextSegment(position, key)
      const name = segment === '' && depth > 0 ? String(children.size) : segment
      const known = children.get(name)
      const isLast = tree.offsets[position] === pastLastSegment
      if (known === undefined) children.set(name, isLast ? value : [position])
      else if (typeof known !== 'string' && !isLast) known.push(position)
      else {
        const pointer = pathOf(key, limits)
          .slice(0, depth + 1)
          .reduce(pointerTo, '')
        throw new PgwhereError('invalid_request', `${quoted(key)} is given twice.`, { pointer })
      }
    }
    return fold(positions, (): Children => new Map(), add, itself)
  }

  function isShort(positions: readonly number[]): boolean {
    let length = 0
    return positions.every((position) => {
      const [key, value] = pairs[position] as Pair
      return (length += key.length + value.length) <= maxLazyLength
    })
  }

  /** @param inShort Whether it lies within a short branch, which is kept as text whole or not at all. */
  function toValue(child: string | number[], depth: number, inShort: boolean): unknown {
    if (typeof child === 'string') return child
    if (inShort || !isShort(child)) return toBranch(child, depth, inShort)
    const branch = unsliced(() => toBranch(child, depth, true))
    return tree.built > maxBuilt ? tree.lazyJson(JSON.stringify(branch)) : branch
  }

  /** Tabulator leaves out a list's nulls, so a gap in the indexes is one. */
  function toBranch(positions: readonly number[], depth: number, inShort: boolean): object {
    const children = groupBySegment(positions, depth)
    const items = once(() => {
      tree.built++
      return depth > 0 ? emptyList(children) : undefined
    })
    if (items) {
      forItems(items, (_, index) => {
        const child = children.get(String(index))
        if (child !== undefined) items[index] = toValue(child, depth + 1, inShort)
      })
      return items
    }
    const add = (members: Record<string, unknown>, name: string): void =>
      addMember(members, name, toValue(children.get(name) ?? '', depth + 1, inShort))
    const names = once(() => [...children.keys()])
    return fold(names, () => ({}), add, itself)
  }

  /** A list of nulls to fill in, if all the names are indexes. Undefined if the node is an object. */
  function emptyList(node: Children): unknown[] | undefined {
    let length = 0
    for (const name of node.keys()) {
      if (!/^(0|[1-9]\d*)$/.test(name)) return undefined
      length = Math.max(length, Number(name) + 1)
    }
    tree.gapsLeft -= length - node.size
    if (tree.gapsLeft < 0) throw limitExceeded(limits, 'conditions', 'The number of skipped indexes')
    return new Array<unknown>(length).fill(null)
  }

  // Refuses a key that is too deep, before anything recurses.
  forItems(pairs, ([key]) => pathOf(key, limits))
  const positions = once(() => pairs.map((_, position) => position))
  return toBranch(positions, 0, false) as Record<string, unknown>
}

function pathOf(key: string, limits: Limits): string[] {
  const opening = key.indexOf('[')
  if (opening < 0 || !key.endsWith(']')) return [key]
  const maxSegments = bracketsFor(limits.depth)
  const segments = key.slice(opening + 1, -1).split('][', maxSegments + 1)
  const name = key.slice(0, opening)
  if (segments.length > maxSegments) throw limitExceeded(limits, 'depth', 'The nesting', pointerTo('', name))
  return [name, ...segments]
}
