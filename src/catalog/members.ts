import { SettingsError } from '../model/errors.js'
import { NameIndex } from '../model/names.js'
import type { Member, Relation } from '../model/resource.js'
import type { Mutable, ResourceDraft } from './draft.js'
import { findNamed, type Naming, duplicates, applyNaming } from './naming.js'
import type { RelationCandidate } from './relations.js'

/** A relation and the short name that it would like. It gets that name only if nothing else has it. */
interface RelationNaming {
  readonly relation: Mutable<Relation>
  shortName: string
  /** Set when `rename` chose the short name, which then wins over equal short names. */
  pinned?: boolean
  hidden: boolean
}

/** Names a resource's relations, and indexes everything that a field may start with. */
export function addMembers(
  draft: ResourceDraft,
  candidates: readonly RelationCandidate[],
  naming: Naming,
): void {
  const { resource, settings, settingsKey } = draft
  const claims = claimNames(candidates, naming)
  const fields = [...resource.allColumns, ...resource.computed]
  const beforeSettings = indexMembers(fields, claims)
  for (const column of resource.allColumns) beforeSettings.add(column.sqlName, column)

  for (const [from, to] of Object.entries(settings?.rename ?? {})) {
    const member = findNamed(beforeSettings, from, 'column or relation', `${settingsKey}.rename`)
    for (const claim of claims)
      if (claim.relation === member) Object.assign(claim, { shortName: to, pinned: true })
    if (
      member.kind === 'computed' ||
      (member.kind === 'relation' && fields.some(({ name }) => name === to))
    ) {
      throw new SettingsError(
        `${settingsKey}.rename`,
        `"${from}" cannot take the name "${to}".`,
        'Choose another.',
      )
    }
    beforeSettings.add(to, member)
  }
  const hidden = (settings?.hiddenFields ?? []).map((name) =>
    findNamed(beforeSettings, name, 'field', `${settingsKey}.hiddenFields`),
  )
  hidden.push(...draft.hiddenIfPresent.flatMap((name) => beforeSettings.find(name)))
  for (const claim of claims) claim.hidden ||= hidden.includes(claim.relation)

  const [clash] = duplicates([...fields.map(({ name }) => name), ...Object.keys(settings?.relations ?? {})])
  if (clash !== undefined)
    throw new SettingsError(settingsKey, `Two fields are called "${clash}".`, 'Rename one.')

  resource.allMembers = indexMembers(fields, claims)
  for (const column of resource.allColumns) {
    if (!resource.allMembers.has(column.sqlName)) resource.allMembers.add(column.sqlName, column)
  }
  const visible = claims.filter((claim) => !claim.hidden)
  resource.computed = resource.computed.filter((field) => !hidden.includes(field))
  resource.members = indexMembers([...resource.columns, ...resource.computed], visible)
  resource.relations = visible.map(({ relation, shortName }) => {
    const found = resource.members.find(shortName)
    if (found.length === 1 && found[0] === relation) relation.name = shortName
    return relation
  })
}

function claimNames(candidates: readonly RelationCandidate[], naming: Naming): RelationNaming[] {
  const bare = ({ table }: ResourceDraft): string => table.name
  const qualified = ({ table }: ResourceDraft): string => `${table.schema}_${table.name}`
  const clashing = duplicates(candidates.map((candidate) => candidate.longName(bare)))
  return candidates.map(({ links, shortName, longName: spell, declared }) => {
    const plain = spell(clashing.has(spell(bare)) ? qualified : bare)
    const longName = declared ? plain : applyNaming(plain, naming)
    const { target } = links[1] ?? links[0]
    return {
      relation: {
        kind: 'relation',
        name: longName,
        longName,
        target,
        many: links.some((link) => link.many),
        links,
      },
      shortName: declared ? shortName : applyNaming(shortName, naming),
      // Joining on a hidden column would reveal its values.
      hidden: links.some(
        (link) => link.target.hidden || [...link.from, ...link.to].some((column) => column.hidden),
      ),
    }
  })
}

/**
 * When names collide, a field wins over a relation's long name, and that over a short name. Equal short names are all
 * kept, so that using one is reported as ambiguous.
 */
function indexMembers(fields: readonly Member[], claims: readonly RelationNaming[]): NameIndex<Member> {
  const index = new NameIndex<Member>(fields.map((field) => [field.name, field]))
  const taken = new Set(index.names())
  for (const { relation } of claims) if (!taken.has(relation.longName)) index.add(relation.longName, relation)
  for (const { relation } of claims) taken.add(relation.longName)
  const pinned = new Set(claims.filter((claim) => claim.pinned).map((claim) => claim.shortName))
  for (const claim of claims) {
    const { relation, shortName } = claim
    if (shortName && !taken.has(shortName) && (claim.pinned || !pinned.has(shortName)))
      index.add(shortName, relation)
  }
  return index
}
