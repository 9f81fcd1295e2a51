// Guesses what an unknown name in a path was meant to be. It reads only what callers may see.
import { pathSegment } from '../language/field.js'
import type { Segment } from '../language/syntax-tree.js'
import { didYouMean, listed, looseName, resembling } from './names.js'
import type { Relation, Resource } from './resource.js'

/** Past this many relations, a guess takes longer than it is worth. */
const relationsSearched = 100

/** @param segments The unknown name, and the rest of its path. */
export function memberHint(resource: Resource, segments: readonly Segment[]): string | undefined {
  const [name = '', next = ''] = segments.slice(0, 2).map((segment) => segment.name.slice(0, 100))
  if (looseName(name) === looseName(resource.name) && resource.members.find(next).length > 0)
    return `A path starts inside the resource, so leave out ${JSON.stringify(`${name}.`)}.`

  const own = namesIn(resource)
  const likely = likelyFields(resource, name)
  const holdingNext = resource.relations
    .filter(({ target }) => target.members.find(next).length > 0)
    .sort(singleFirst)
    .map((relation) => relation.name)
  const guesses = [
    () => likely.filter((guess) => holdingNext.includes(guess)),
    () => (likely.length > 0 ? likely : resembling(name, own).distant),
    () => holdingNext,
    () => inNeighbours(resource.relations, (names) => resembling(name, names).misspelt),
    () => inNeighbours(resource.relations, (names) => resembling(name, names).overlapping),
  ]
  for (const guess of guesses) {
    const hint = didYouMean(guess())
    if (hint) return hint
  }
  return listed(name, own)
}

/** The members, and paths over one relation, that an unknown name closely resembles, the likeliest first. */
export function likelyFields(resource: Resource, name: string): string[] {
  const { relations, key } = resource
  const wanted = looseName(name)
  const { misspelt, overlapping } = resembling(name, namesIn(resource))
  // `shipper` for the relation `ship_via_shippers`.
  const byTarget = relations.filter(({ target }) => resembling(name, [target.name]).misspelt.length > 0)
  const close = [...(wanted === 'id' ? key : []), ...byTarget].map((member) => member.name)
  if (misspelt.length + close.length > 0) return [...misspelt, ...close]
  return [
    ...overlapping.filter((own) => looseName(own).includes(wanted)),
    ...inNeighbours(relations, (names) => names.filter((other) => looseName(other) === wanted)),
    ...relations.flatMap((relation) => afterRelationName(relation, wanted)),
    ...overlapping,
  ]
}

/** For a path that goes on after a foreign key's column, or includes one: the relation that the column holds. */
export function relationHint(resource: Resource, column: string): string | undefined {
  const held = resource.relations.find(
    ({ links: [link] }) => link.holder === 'source' && link.from.some(({ name }) => name === column),
  )
  return held && `The row that it refers to is the relation "${held.name}".`
}

function namesIn({ columns, computed, relations }: Resource): string[] {
  return [...columns, ...computed, ...relations].map((member) => member.name)
}

function singleFirst(one: Relation, other: Relation): number {
  return Number(one.many) - Number(other.many)
}

/** Paths to the chosen members of related resources. */
function inNeighbours(relations: readonly Relation[], choose: (names: string[]) => string[]): string[] {
  return relations
    .toSorted(singleFirst)
    .slice(0, relationsSearched)
    .flatMap(({ name, target }) =>
      choose(namesIn(target)).map((found) => `${pathSegment(name)}.${pathSegment(found)}`),
    )
}

/** `customer.company_name` for `customername`. */
function afterRelationName(relation: Relation, wanted: string): string[] {
  const prefix = [relation.name, relation.target.name]
    .flatMap((start) => [looseName(start), looseName(start).replace(/s$/, '')])
    .find((start) => wanted.startsWith(start) && wanted.length > start.length)
  if (!prefix) return []
  return inNeighbours([relation], (names) => {
    const { misspelt, overlapping } = resembling(wanted.slice(prefix.length), names)
    return misspelt.length > 0 ? misspelt : overlapping
  })
}
