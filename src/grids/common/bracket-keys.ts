import { PgwhereError, pointerTo, quoted } from '../../model/errors.js'
import { limitExceeded, type Limits } from '../../model/limits.js'
import { fold, forItems, itself, once } from '../../model/slices.js'
import { addMember } from '../../request/members.js'
import { refuseTooManyParts } from '../../request/size.js'
import type { Pair } from '../../request/url.js'

type Branch = Map<string, Branch | string>

/** The most brackets that a key may have: two for each level of DataTables' SearchBuilder, and five for the rest. */
const bracketsFor = (depth: number): number => Math.min(depth, 100) * 2 + 5

/** Builds the object that keys such as `order[0][dir]` and `columns[]` spell out. */
export function parseBracketKeys(pairs: readonly Pair[], limits: Limits): Record<string, unknown> {
  const tree = once(() => ({ root: new Map() as Branch, branches: 0, gapsLeft: limits.conditions }))
  forItems(pairs, ([key, value]) => {
    const path = pathOf(key, limits)
    let branch = tree.root
    for (const [index, segment] of path.entries()) {
      const name = segment === '' && index > 0 ? String(branch.size) : segment
      const known = branch.get(name)
      const isLast = index === path.length - 1
      if (typeof known === 'string' || (isLast && known)) {
        const pointer = path.slice(0, index + 1).reduce(pointerTo, '')
        throw new PgwhereError('invalid_request', `${quoted(key)} is given twice.`, { pointer })
      }
      // A branch takes a hundred times the memory of its brackets, so they are counted as they are built.
      if (!isLast && !known) refuseTooManyParts(++tree.branches - limits.listValues, limits)
      const child = isLast ? value : (known ?? (new Map() as Branch))
      branch.set(name, child)
      if (typeof child !== 'string') branch = child
    }
  })

  function toObject(branch: Branch): Record<string, unknown> {
    const add = (members: Record<string, unknown>, name: string): void =>
      addMember(members, name, toValue(branch.get(name) ?? ''))
    return fold(
      once(() => [...branch.keys()]),
      () => ({}),
      add,
      itself,
    )
  }

  /** Tabulator leaves out a list's nulls, so a gap in the indexes is one. */
  function toValue(node: Branch | string): unknown {
    if (typeof node === 'string') return node
    const items = once(() => emptyList(node))
    if (!items) return toObject(node)
    forItems(items, (_, index) => {
      const item = node.get(String(index))
      if (item !== undefined) items[index] = toValue(item)
    })
    return items
  }

  /** A list of nulls to fill in, if all the names are indexes. Undefined if the node is an object. */
  function emptyList(node: Branch): unknown[] | undefined {
    let length = 0
    for (const name of node.keys()) {
      if (!/^(0|[1-9]\d*)$/.test(name)) return undefined
      length = Math.max(length, Number(name) + 1)
    }
    tree.gapsLeft -= length - node.size
    if (tree.gapsLeft < 0) throw limitExceeded(limits, 'conditions', 'The number of skipped indexes')
    return new Array<unknown>(length).fill(null)
  }

  return toObject(tree.root)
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
