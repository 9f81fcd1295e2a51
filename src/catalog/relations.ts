import { SettingsError } from '../model/errors.js'
import type { NameIndex } from '../model/names.js'
import type { Column, Link, Relation } from '../model/resource.js'
import type { ResourceDraft } from './draft.js'
import { findNamed } from './naming.js'
import type { RawForeignKey } from './raw.js'

/** A relation before its names are settled. */
export interface RelationCandidate {
  readonly links: Relation['links']
  readonly shortName: string
  /** Builds the long name. `spell` gives a table's name, with its schema if the bare names would collide. */
  readonly longName: (spell: (table: ResourceDraft) => string) => string
  readonly declared?: boolean
}

interface ForeignKey {
  readonly child: ResourceDraft
  readonly parent: ResourceDraft
  readonly up: Link
  readonly down: Link
}

/** Every resource's relations that follow from foreign keys. */
export function findRelations(
  drafts: readonly ResourceDraft[],
  rawKeys: readonly RawForeignKey[],
): Map<ResourceDraft, RelationCandidate[]> {
  const byId = new Map(drafts.map((draft) => [draft.table.id, draft]))
  const keys = rawKeys.flatMap((raw) => resolveForeignKey(raw, byId))
  const candidates = new Map(drafts.map((draft): [ResourceDraft, RelationCandidate[]] => [draft, []]))
  const keysOf = new Map(drafts.map((draft): [ResourceDraft, ForeignKey[]] => [draft, []]))
  for (const key of keys) {
    const { child, parent, up } = key
    keysOf.get(child)?.push(key)
    candidates.get(child)?.push({
      links: [up],
      shortName: up.from.length > 1 ? parent.table.name : joined(up.from).replace(/_id$|_?I[dD]$/, ''),
      longName: (spell) => `${joined(up.from)}_${spell(parent)}`,
    })
  }
  for (const near of keys) {
    const { child, parent, down } = near
    candidates.get(parent)?.push({
      links: [down],
      shortName: child.table.name,
      longName: (spell) => `${spell(child)}_by_${joined(down.to)}`,
    })
    for (const far of keysOf.get(child) ?? []) {
      if (!formJunction(near, far)) continue
      const suffix = far.parent === parent ? `_${joined(far.up.from)}` : ''
      candidates.get(parent)?.push({
        links: [down, far.up],
        shortName: far.parent.table.name,
        longName: (spell) => `${spell(far.parent)}_via_${spell(child)}${suffix}`,
      })
    }
  }
  return candidates
}

/** The relations that the settings give a resource. */
export function declaredRelations(
  draft: ResourceDraft,
  drafts: NameIndex<ResourceDraft>,
): RelationCandidate[] {
  return Object.entries(draft.settings?.relations ?? {}).map(([name, { resource, on, many }]) => {
    const key = `${draft.settingsKey}.relations.${name}`
    const other = findNamed(drafts, resource, 'resource', `${key}.resource`)
    const from = Object.keys(on).map((column) =>
      findNamed(draft.columnsByName, column, 'column', `${key}.on`),
    )
    const to = Object.values(on).map((column) =>
      findNamed(other.columnsByName, column, 'column', `${key}.on`),
    )
    if (from.length === 0)
      throw new SettingsError(`${key}.on`, 'It names no columns.', 'Write it as {id: person_id}.')
    if (!many && other.resource.kind === 'table' && other.uniqueSets.length > 0 && !isUnique(other, to)) {
      const mistake = `Several rows of "${resource}" may share these columns.`
      throw new SettingsError(key, mistake, "Add many: true, or declare them as that resource's key.")
    }
    const shared = !isUnique(draft, from)
    const holder = many || (!shared && !sameSet(other.resource.key, to)) ? 'target' : 'source'
    const link: Link = {
      from,
      target: other.resource,
      to,
      holder,
      many,
      shared: shared || draft.table.hasDescendants,
      enforced: false,
    }
    return { links: [link], shortName: name, longName: () => name, declared: true }
  })
}

function resolveForeignKey(raw: RawForeignKey, drafts: ReadonlyMap<number, ResourceDraft>): ForeignKey[] {
  const [child, parent] = [drafts.get(raw.table), drafts.get(raw.target)]
  if (!child || !parent) return []
  const from = raw.columns.flatMap((number) => child.columnsByNumber.get(number) ?? [])
  const to = raw.targetColumns.flatMap((number) => parent.columnsByNumber.get(number) ?? [])
  if (from.length < raw.columns.length || to.length < raw.columns.length) return []
  const many = !isUnique(child, from)
  const { enforced } = raw
  const up: Link = {
    from,
    target: parent.resource,
    to,
    holder: 'source',
    many: false,
    shared: many || child.table.hasDescendants,
    enforced,
  }
  const down: Link = {
    from: to,
    target: child.resource,
    to: from,
    holder: 'target',
    many,
    shared: parent.table.hasDescendants,
    enforced,
  }
  return [{ child, parent, up, down }]
}

/** Whether two foreign keys of one table make it a junction table: together, their columns are a unique key. */
function formJunction({ child, up: { from: near } }: ForeignKey, { up: { from: far } }: ForeignKey): boolean {
  const both = [...new Set([...near, ...far])]
  return both.length > Math.max(near.length, far.length) && child.uniqueSets.some((set) => sameSet(set, both))
}

function isUnique(draft: ResourceDraft, columns: readonly Column[]): boolean {
  return draft.uniqueSets.some((set) => set.every((column) => columns.includes(column)))
}

function sameSet(some: readonly Column[], others: readonly Column[]): boolean {
  return some.length === others.length && some.every((column) => others.includes(column))
}

function joined(columns: readonly Column[]): string {
  return columns.map((column) => column.sqlName).join('_')
}
