import { isList, isRecord } from '../model/values.js'
import { and, compare, exists, isNull, or } from './logic.js'
import type { Alias, Hop, Join, Value } from './nodes.js'
import { modelKeys } from './walk.js'

/** Over to-many hops, a row belongs once to the group of each value that it reaches. */
export interface Group {
  readonly hops: readonly Hop[]
  readonly alias: Alias
  readonly value: Value
}

/**
 * Where a path starts along the same to-many relations as a group, keeps only that group's related rows. So the
 * `sum(pets.weight)` of the `pets.species` "dog" is that of the dogs, and not of their owners' cats too.
 */
export function withinGroups(hops: readonly Hop[], groups: readonly Group[]): readonly Hop[] {
  return groups.reduce(withinGroup, hops)
}

function withinGroup(hops: readonly Hop[], group: Group): readonly Hop[] {
  const parting = group.hops.findIndex((hop, at) => !isSameRelation(hop, hops[at]))
  const shared = parting < 0 ? group.hops.length : parting
  const last = hops[shared - 1]
  const [own, groups] = [lastJoin(last), lastJoin(group.hops[shared - 1])]
  if (last?.kind !== 'relation' || !own || !groups || !hops.slice(0, shared).some((hop) => hop.many))
    return hops
  const key: Value = { kind: 'derived', alias: group.alias, position: 0, type: group.value.type }
  const isKey = or([compare(group.value, '=', key), and([isNull(group.value), isNull(key)])])
  const inGroup = renamed(exists(group.hops.slice(shared), isKey), groups.alias, own.alias)
  return hops.with(shared - 1, {
    ...last,
    joins: last.joins.with(-1, { ...own, policy: and([own.policy, inGroup]) }),
  })
}

function isSameRelation(one: Hop, other: Hop | undefined): boolean {
  if (one.kind !== 'relation' || other?.kind !== 'relation') return false
  return (
    one.joins.length === other.joins.length &&
    one.joins.every(({ link }, at) => link === other.joins[at]?.link)
  )
}

function lastJoin(hop: Hop | undefined): Join | undefined {
  return hop?.kind === 'relation' ? hop.joins.at(-1) : undefined
}

/** A copy of a part of a plan that reads one use of a table in place of another. */
function renamed<Part>(part: Part, from: Alias, to: Alias): Part {
  if (isList(part)) return part.map((item) => renamed(item, from, to)) as Part
  if (!isRecord(part)) return part
  const entries = Object.entries(part).map(([key, child]) => {
    if (key === 'alias' || key === 'from') return [key, child === from ? to : child]
    return [key, modelKeys.has(key) ? child : renamed(child, from, to)]
  })
  return Object.fromEntries(entries) as Part
}
