// What can be told of a path from its hops.
import type { Hop, Join } from './nodes.js'

export function joinsOf(hops: readonly Hop[]): Join[] {
  return hops.flatMap((hop) => (hop.kind === 'unnest' ? [] : hop.joins))
}

/** Whether two hops are of one kind, and follow one relation. */
export function followSameLinks(one: Hop, other: Hop | undefined): boolean {
  if (one.kind === 'unnest' || other?.kind !== one.kind) return false
  return (
    one.joins.length === other.joins.length &&
    one.joins.every(({ link }, at) => link === other.joins[at]?.link)
  )
}

/** Whether a path may reach one row along several ways, as `pets.vet` does when two pets have one vet. */
export function fansIn(hops: readonly Hop[]): boolean {
  const afterMany = hops.slice(hops.findIndex((hop) => hop.many) + 1)
  return (
    hops.some((hop) => hop.many) &&
    afterMany.some((hop) => hop.kind !== 'unnest' && hop.joins.some(({ link }) => link.shared))
  )
}
