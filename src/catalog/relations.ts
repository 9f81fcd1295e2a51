import type { RelationOrigin } from '../language/answers.js'
import { SettingsError } from '../model/errors.js'
import type { NameIndex } from '../model/names.js'
import type { Column, Link, Relation } from '../model/resource.js'
import type { ResourceDraft } from './draft.js'
import { withoutIdSuffix } from './guessed-names.js'
import { duplicates, findNamed } from './naming.js'
import type { RawForeignKey } from './raw.js'

/** A relation before its names are settled. */
export interface RelationCandidate {
  readonly links: Relation['links']
  readonly shortName: string
  /** Builds the long name. `spell` gives a table's name, with its schema if the bare names would collide. */
  readonly longName: (spell: (table: ResourceDraft) => string) => string
  readonly declared?: boolean
  readonly origin?: RelationOrigin | undefined
  /** It leads to a view that stands in for the foreign key's table. */
  readonly toView?: boolean
  /** The column of its own foreign key that says what it is for: `author_id` of `(tenant_id, author_id)`. */
  readonly namingColumn?: Column | undefined
}

/** A foreign key, or with an `origin` one that the catalog does not hold as such. */
export interface KeyDefinition extends RawForeignKey {
  readonly origin?: RelationOrigin
  /** For a key to or from a view, the key between the tables behind it. */
  readonly base?: KeyDefinition
}

interface ForeignKey {
  readonly child: ResourceDraft
  readonly parent: ResourceDraft
  readonly up: Link
  readonly down: Link
  readonly origin: RelationOrigin | undefined
  readonly base: KeyDefinition
}

export function keyIdentity({ table, columns, target, targetColumns }: RawForeignKey): string {
  return [table, columns, target, targetColumns].join(' ')
}

/** Every resource's relations that follow from foreign keys. */
export function findRelations(
  drafts: readonly ResourceDraft[],
  definitions: readonly KeyDefinition[],
): Map<ResourceDraft, RelationCandidate[]> {
  const byId = new Map(drafts.map((draft) => [draft.table.id, draft]))
  const keys = definitions.flatMap((definition) => resolveForeignKey(definition, byId))
  const candidates = new Map(drafts.map((draft): [ResourceDraft, RelationCandidate[]] => [draft, []]))
  const keysOf = new Map(drafts.map((draft): [ResourceDraft, ForeignKey[]] => [draft, []]))
  const viewColumns = viewColumnSuffixes(keys)
  for (const key of keys) {
    const { child, parent, up, origin } = key
    const toView = leadsToView(key)
    if (mayJoinTwoTables(key)) keysOf.get(child)?.push(key)
    candidates.get(child)?.push({
      links: [up],
      shortName: toView || up.from.length > 1 ? parent.table.name : withoutIdSuffix(joined(up.from)),
      longName: (spell) => `${joined(up.from)}_${spell(parent)}${viewColumns(key)}`,
      origin,
      toView,
      namingColumn: toView ? undefined : namingColumn(key, byId),
    })
  }
  for (const near of keys) {
    const { child, parent, down, origin, base } = near
    candidates.get(parent)?.push({
      links: [down],
      shortName: child.table.name,
      longName: (spell) => `${spell(child)}_by_${joined(down.to)}${viewColumns(near)}`,
      origin,
      toView: child.table.id !== base.table,
    })
    for (const far of mayJoinTwoTables(near) ? (keysOf.get(child) ?? []) : []) {
      if (!formJunction(near, far)) continue
      const suffix = far.base.target === base.target ? `_${joined(far.up.from)}` : ''
      candidates.get(parent)?.push({
        links: [down, far.up],
        shortName: far.parent.table.name,
        longName: (spell) =>
          `${spell(far.parent)}_via_${spell(child)}${suffix}${viewColumns(near)}${viewColumns(far)}`,
        origin: origin ?? far.origin,
        toView: leadsToView(far),
      })
    }
  }
  return candidates
}

function leadsToView({ parent, base }: ForeignKey): boolean {
  return parent.table.id !== base.target
}

/** A view that joins a table twice shows its key twice, and only the view's columns tell the two relations apart. */
function viewColumnSuffixes(keys: readonly ForeignKey[]): (key: ForeignKey) => string {
  const ends = ({ child, parent, up }: ForeignKey): string =>
    `${child.table.id} ${parent.table.id} ${joined(up.from)}`
  const repeated = duplicates(keys.filter(leadsToView).map(ends))
  return (key) => (repeated.size > 0 && repeated.has(ends(key)) ? `_on_${joined(key.up.to)}` : '')
}

/** The only column, or the only one that has different names in the two tables. */
function namingColumn(
  { up, base }: ForeignKey,
  drafts: ReadonlyMap<number, ResourceDraft>,
): Column | undefined {
  if (up.from.length === 1) return up.from[0]
  const inTable = (at: number): Column | undefined =>
    drafts.get(base.table)?.columnsByNumber.get(base.columns[at] ?? 0)
  const own = up.from.filter((column, at) => (inTable(at) ?? column).sqlName !== up.to[at]?.sqlName)
  return own.length === 1 ? own[0] : undefined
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

function resolveForeignKey(raw: KeyDefinition, drafts: ReadonlyMap<number, ResourceDraft>): ForeignKey[] {
  const [child, parent] = [drafts.get(raw.table), drafts.get(raw.target)]
  if (!child || !parent) return []
  const from = raw.columns.flatMap((number) => child.columnsByNumber.get(number) ?? [])
  const to = raw.targetColumns.flatMap((number) => parent.columnsByNumber.get(number) ?? [])
  if (from.length < raw.columns.length || to.length < raw.columns.length) return []
  const many = !isUnique(child, from)
  const { enforced, origin, base = raw } = raw
  // A view may repeat the rows of the table behind it.
  const parentRepeats = raw.target !== base.target && !isUnique(parent, to)
  const up: Link = {
    from,
    target: parent.resource,
    to,
    holder: 'source',
    many: parentRepeats,
    shared: many || child.table.hasDescendants,
    enforced,
  }
  const down: Link = {
    from: to,
    target: child.resource,
    to: from,
    holder: 'target',
    many,
    shared: parentRepeats || parent.table.hasDescendants,
    enforced,
  }
  return [{ child, parent, up, down, origin, base }]
}

/** A quick test before `formJunction`. A view over a junction is none, or every such relation would come twice. */
function mayJoinTwoTables({ child, up: { from }, base }: ForeignKey): boolean {
  return (
    child.table.id === base.table &&
    child.uniqueSets.some((set) => set.length > from.length && from.every((column) => set.includes(column)))
  )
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
