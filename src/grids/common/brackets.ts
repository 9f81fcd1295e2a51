import { PgwhereError, pointerTo, quoted } from '../../model/errors.js'
import { limitExceeded, type Limits } from '../../model/limits.js'
import type { Pair } from '../../request/url.js'

type Branch = Map<string, Branch | string>

/** A level of SearchBuilder takes two brackets, and its leaves three more. */
const bracketsFor = (depth: number): number => Math.min(depth, 100) * 2 + 5

/** Builds the object that keys such as `order[0][dir]` and `columns[]` spell out. */
export function readBrackets(pairs: readonly Pair[], limits: Limits): Record<string, unknown> {
  const root: Branch = new Map()
  for (const [key, value] of pairs) {
    const path = pathOf(key, limits)
    let branch = root
    for (const [index, segment] of path.entries()) {
      const name = segment === '' && index > 0 ? String(branch.size) : segment
      const known = branch.get(name)
      const isLast = index === path.length - 1
      if (typeof known === 'string' || (isLast && known)) {
        const pointer = path.slice(0, index + 1).reduce(pointerTo, '')
        throw new PgwhereError('invalid_request', `${quoted(key)} is given twice.`, { pointer })
      }
      const child = isLast ? value : (known ?? (new Map() as Branch))
      branch.set(name, child)
      if (typeof child !== 'string') branch = child
    }
  }

  let gapsLeft = limits.conditions
  const toObject = (branch: Branch): Record<string, unknown> =>
    Object.fromEntries([...branch].map(([name, child]) => [name, toValue(child)]))

  /** Tabulator leaves out a list's nulls, so a gap in the indexes is one. */
  function toValue(node: Branch | string): unknown {
    if (typeof node === 'string') return node
    const names = [...node.keys()]
    if (!names.every((name) => /^(0|[1-9]\d*)$/.test(name))) return toObject(node)
    const length = names.reduce((most, name) => Math.max(most, Number(name) + 1), 0)
    gapsLeft -= length - names.length
    if (gapsLeft < 0) throw limitExceeded(limits, 'conditions', 'The number of skipped indexes')
    return Array.from({ length }, (_, index) => {
      const item = node.get(String(index))
      return item === undefined ? null : toValue(item)
    })
  }

  return toObject(root)
}

function pathOf(key: string, limits: Limits): string[] {
  const opening = key.indexOf('[')
  if (opening < 0 || !key.endsWith(']')) return [key]
  const most = bracketsFor(limits.depth)
  const segments = key.slice(opening + 1, -1).split('][', most + 1)
  const name = key.slice(0, opening)
  if (segments.length > most) throw limitExceeded(limits, 'depth', 'The nesting', pointerTo('', name))
  return [name, ...segments]
}
