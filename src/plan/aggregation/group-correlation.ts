import { followSameLinks, joinsOf } from '../ir/hops.js'
import type { Alias, Expression, Hop } from '../ir/nodes.js'
import { always, and, compare, exists, isNull, or } from '../ir/predicates.js'
import { withAliases } from '../ir/walk.js'

/** One `groupBy` item. If its path is to-many, a row counts once in the group of each value that it reaches. */
export interface Group {
  readonly hops: readonly Hop[]
  readonly alias: Alias
  readonly expression: Expression
}

/**
 * Where a path starts along the same to-many relations as a group, keeps only that group's related rows. So the
 * `sum(pets.weight)` of the `pets.species` "dog" is that of the dogs, and not of their owners' cats too.
 */
export function withinGroups(hops: readonly Hop[], groups: readonly Group[]): readonly Hop[] {
  return groups.reduce(withinGroup, hops)
}

function withinGroup(hops: readonly Hop[], group: Group): readonly Hop[] {
  const parting = group.hops.findIndex(
    (hop, at) => hop.kind !== 'relation' || !followSameLinks(hop, hops[at]),
  )
  const shared = parting < 0 ? group.hops.length : parting
  const last = hops[shared - 1]
  const [ownJoins, groupJoins] = [joinsOf(hops.slice(0, shared)), joinsOf(group.hops.slice(0, shared))]
  const own = ownJoins.at(-1)
  if (last?.kind !== 'relation' || !own || !hops.slice(0, shared).some((hop) => hop.many)) return hops
  const key: Expression = { kind: 'derived', alias: group.alias, position: 0, type: group.expression.type }
  const isKey = or([compare(group.expression, '=', key), and([isNull(group.expression), isNull(key)])])
  const ownAliases = new Map(groupJoins.map(({ alias }, at) => [alias, ownJoins[at]?.alias ?? alias]))
  const inGroup = withAliases(exists(group.hops.slice(shared), isKey), ownAliases)
  return hops.with(shared - 1, {
    ...last,
    joins: last.joins.with(-1, { ...own, inGroup: and([own.inGroup ?? always, inGroup]) }),
  })
}
