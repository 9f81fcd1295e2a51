import { SettingsError } from '../model/errors.js'
import { NameIndex } from '../model/names.js'
import type { Member, Relation } from '../model/resource.js'
import type { ResourceDraft } from './draft.js'
import { indexFallbacks, isMember, type RelationNaming } from './fallback-names.js'
import { withoutIdSuffix } from './guessed-names.js'
import { applyNaming, duplicates, findNamed, type Naming } from './naming.js'
import type { RelationCandidate } from './relations.js'

/** Names a resource's relations, and indexes its members. `addFallbacks` then lists the relations. */
export function addMembers(
  draft: ResourceDraft,
  candidates: readonly RelationCandidate[],
  naming: Naming,
): { claims: RelationNaming[]; hiddenRelations: Relation[] } {
  const { resource, settings, settingsKey } = draft
  // Named apart, so that a relation with an origin changes no long name of the others.
  const claims = [true, false].flatMap((plain) =>
    claimNames(
      candidates.filter(({ origin }) => !origin === plain),
      naming,
    ),
  )
  const fields = [...resource.allColumns, ...resource.computed]
  const beforeSettings = indexMembers(fields, claims)
  for (const column of resource.allColumns) beforeSettings.add(column.sqlName, column)
  const indexFor = (name: string): NameIndex<Member> => {
    if (beforeSettings.find(name).length > 0) return beforeSettings
    const { index } = indexFallbacks(beforeSettings, claims, naming)
    return index.find(name).length > 0 ? index : beforeSettings
  }

  for (const [from, to] of Object.entries(settings?.rename ?? {})) {
    const member = findNamed(indexFor(from), from, 'column or relation', `${settingsKey}.rename`)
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
    findNamed(indexFor(name), name, 'field', `${settingsKey}.hiddenFields`),
  )
  hidden.push(...draft.hiddenIfPresent.flatMap((name) => indexFor(name).find(name)))
  for (const claim of claims) claim.hidden ||= hidden.includes(claim.relation)

  const [clash] = duplicates([...fields.map(({ name }) => name), ...Object.keys(settings?.relations ?? {})])
  if (clash !== undefined)
    throw new SettingsError(settingsKey, `Two fields are called "${clash}".`, 'Rename one.')

  resource.allMembers = indexMembers(fields, claims)
  for (const column of resource.allColumns) {
    if (!resource.allMembers.has(column.sqlName)) resource.allMembers.add(column.sqlName, column)
  }
  resource.computed = resource.computed.filter((field) => !hidden.includes(field))
  return { claims, hiddenRelations: hidden.filter((member) => member.kind === 'relation') }
}

/** Indexes what callers may see, once it is settled which relations are hidden. */
export function addFallbacks(
  { resource }: ResourceDraft,
  claims: readonly RelationNaming[],
  naming: Naming,
): void {
  const visible = claims.filter((claim) => !claim.hidden)
  resource.members = indexMembers([...resource.columns, ...resource.computed], visible)
  const { index, advertised, unadvertised } = indexFallbacks(resource.members, visible, naming)
  resource.fallbacks = index
  resource.allFallbacks =
    visible.length === claims.length ? index : indexFallbacks(resource.allMembers, claims, naming).index

  resource.relations = visible.flatMap((claim) => {
    const { relation, shortName } = claim
    const names = new Set(advertised.get(relation))
    if (isMember(claim)) {
      const found = resource.members.find(shortName)
      if (found.length === 1 && found[0] === relation) relation.name = shortName
    } else {
      // A member may have taken any of its names, and a key column's name works only in some places.
      const usable = [...names].filter((name) => name !== relation.keyColumn?.name)
      if (usable[0] === undefined) return []
      relation.longName = usable[0]
      relation.name = usable.includes(shortName) ? shortName : usable[0]
    }
    relation.aliases = [...names].filter((name) => name !== relation.name && name !== relation.longName)
    relation.unlistedAliases = unadvertised.get(relation) ?? []
    return relation
  })
}

function claimNames(candidates: readonly RelationCandidate[], naming: Naming): RelationNaming[] {
  const bare = ({ table }: ResourceDraft): string => table.name
  const qualified = ({ table }: ResourceDraft): string => `${table.schema}_${table.name}`
  const clashing = duplicates(candidates.map((candidate) => candidate.longName(bare)))
  return candidates.map((candidate) => {
    const { links, shortName, longName: spell, declared, origin, namingColumn } = candidate
    const plain = spell(clashing.has(spell(bare)) ? qualified : bare)
    const longName = declared ? plain : applyNaming(plain, naming)
    const { target } = links[1] ?? links[0]
    const isKeyColumn = namingColumn && withoutIdSuffix(namingColumn.sqlName) === namingColumn.sqlName
    return {
      candidate,
      relation: {
        kind: 'relation',
        name: longName,
        longName,
        aliases: [],
        unlistedAliases: [],
        keyColumn: isKeyColumn ? namingColumn : undefined,
        origin,
        toView: candidate.toView,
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
function indexMembers(fields: readonly Member[], allClaims: readonly RelationNaming[]): NameIndex<Member> {
  const claims = allClaims.filter(isMember)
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
