// The names of relations that are tried only after a resource's members, and so can never change what a request means.
import { looseName, NameIndex } from '../model/names.js'
import type { Member, Relation } from '../model/resource.js'
import type { Mutable } from './draft.js'
import { tableSpellings, withoutIdSuffix, withoutLowerCaseId } from './guessed-names.js'
import { applyNaming, type Naming } from './naming.js'
import type { RelationCandidate } from './relations.js'

/** A relation and the short name that it would like. It gets that name only if nothing else has it. */
export interface RelationNaming {
  readonly relation: Mutable<Relation>
  readonly candidate: RelationCandidate
  shortName: string
  /** Set when `rename` chose the short name, which then wins over equal short names. */
  pinned?: boolean
  hidden: boolean
}

/** Whether the relation's short and long names are members. Those of the others are fallbacks. */
export function isMember({ candidate, pinned }: RelationNaming): boolean {
  return candidate.origin === undefined || pinned === true
}

type Name = readonly [string, Relation]

export interface FallbackNames {
  readonly index: NameIndex<Relation>
  /** The names in the index that lead to one relation, and are worth showing. */
  readonly advertised: ReadonlyMap<Relation, readonly string[]>
  readonly unadvertised: ReadonlyMap<Relation, readonly string[]>
}

/** A name of an earlier rank wins. Equal names of one rank are all kept, so that using one is reported as ambiguous. */
export function indexFallbacks(
  members: NameIndex<Member>,
  claims: readonly RelationNaming[],
  naming: Naming,
): FallbackNames {
  const added = claims.filter((claim) => !isMember(claim))
  const guessable = claims.filter(
    ({ candidate, pinned }) => !candidate.declared && !candidate.toView && !pinned,
  )
  const spelt = (names: readonly (string | undefined)[], { relation }: RelationNaming): Name[] =>
    names.flatMap((name) => (name ? [[applyNaming(name, naming), relation] as const] : []))
  const shortNames = (toView: boolean): Name[] =>
    added.flatMap(({ candidate, shortName, relation }) =>
      shortName && !!candidate.toView === toView ? [[shortName, relation] as const] : [],
    )
  const alone = aloneToTheirTable(guessable, claims).map(
    (claim) => [claim, tableSpellings(claim.relation.target.table.name)] as const,
  )
  const unadvertised = alone.flatMap(([claim, { possible }]) => spelt(possible, claim))
  const ranks: Name[][] = [
    added.map(({ relation }) => [relation.longName, relation]),
    [...shortNames(false), ...guessable.flatMap((claim) => spelt(fromColumn(claim), claim))],
    shortNames(true),
    alone.flatMap(([claim, { likely }]) => spelt(likely, claim)),
    unadvertised,
  ]

  const index = new NameIndex<Relation>()
  const names: Name[] = []
  // A column that is its relation's name is found among the members, and then here.
  for (const { relation } of claims) if (relation.keyColumn) names.push([relation.keyColumn.name, relation])
  for (const [name, relation] of names) index.add(name, relation)
  for (const rank of ranks) {
    const free = rank.filter(
      ([name]) => looseName(name) && members.find(name).length === 0 && index.find(name).length === 0,
    )
    for (const [name, relation] of free) index.add(name, relation)
    if (rank !== unadvertised) for (const name of free) names.push(name)
  }
  return {
    index,
    advertised: byRelation(names.filter(([name]) => index.find(name).length === 1)),
    unadvertised: byRelation(unadvertised),
  }
}

function byRelation(names: readonly Name[]): Map<Relation, string[]> {
  const grouped = new Map<Relation, string[]>()
  for (const [name, relation] of names) if (!grouped.get(relation)?.push(name)) grouped.set(relation, [name])
  return grouped
}

function fromColumn({ candidate: { namingColumn } }: RelationNaming): (string | undefined)[] {
  const name = namingColumn?.sqlName ?? ''
  const stem = withoutIdSuffix(name)
  return [stem === name ? withoutLowerCaseId(name) : stem]
}

/** The relations among `some` to whose table no other relation leads. */
function aloneToTheirTable(
  some: readonly RelationNaming[],
  all: readonly RelationNaming[],
): RelationNaming[] {
  const counts = new Map<Relation['target'], number>()
  for (const { relation } of all) counts.set(relation.target, (counts.get(relation.target) ?? 0) + 1)
  return some.filter(({ relation }) => counts.get(relation.target) === 1)
}
