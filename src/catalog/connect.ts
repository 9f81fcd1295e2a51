// Gives every resource its relations: from foreign keys, the settings, partitions, views and, if asked for, names.
import type { ModelSettings } from '../config/model.js'
import type { Model } from '../model/model.js'
import { NameIndex } from '../model/names.js'
import type { Column, Relation } from '../model/resource.js'
import type { ResourceDraft } from './draft.js'
import { type FunctionMembers, isFunctionDraft } from './function-members.js'
import { inferKeys } from './inferred-keys.js'
import { addFallbacks, addMembers } from './members.js'
import type { TreeNode } from './node-tree.js'
import { keysOfPartitions } from './partition-keys.js'
import type { RawCatalog } from './raw.js'
import { declaredRelations, findRelations, type KeyDefinition } from './relations.js'
import { ViewLineage } from './view-keys.js'

interface RelationSources {
  readonly catalog: RawCatalog
  readonly viewQueries: ReadonlyMap<number, TreeNode>
  readonly functionMembers: FunctionMembers
}

/** Completes the drafts' relations and members. */
export function connectResources(
  allDrafts: readonly ResourceDraft[],
  { catalog, viewQueries, functionMembers }: RelationSources,
  { naming, inferRelations }: ModelSettings,
): Pick<Model, 'inferable'> {
  const drafts = allDrafts.filter((draft) => !isFunctionDraft(draft))
  const known = [...catalog.foreignKeys, ...keysOfPartitions(catalog)]
  const inferred = inferKeys(drafts, known)
  const tableKeys = inferRelations ? [...known, ...inferred] : known
  const lineage = new ViewLineage(drafts, viewQueries)
  const keys = [...tableKeys, ...tableKeys.flatMap((key) => lineage.keysThroughViews(key))]

  const draftsByName = new NameIndex(drafts.map((draft) => [draft.plainName, draft]))
  for (const draft of drafts)
    if (!draftsByName.has(draft.resource.name)) draftsByName.add(draft.resource.name, draft)
  const relations = findRelations(drafts, keys)
  const named = allDrafts.map((draft) => {
    const candidates = [...declaredRelations(draft, draftsByName), ...(relations.get(draft) ?? [])]
    const byFunction = functionMembers.addTo(
      draft,
      candidates.filter(({ origin }) => !origin),
    )
    return { draft, ...addMembers(draft, [...candidates, ...byFunction], naming) }
  })

  const hiddenByName = named
    .flatMap(({ hiddenRelations }) => hiddenRelations)
    .filter(({ links }) => !links[0].function)
  const hidesAny =
    hiddenByName.length > 0 ||
    drafts.some(({ resource }) => resource.columns.length < resource.allColumns.length)
  for (const { draft, claims } of named) {
    for (const claim of hidesAny ? claims : [])
      claim.hidden ||=
        claim.relation.origin !== undefined && showsHidden(claim.relation, hiddenByName, lineage)
    addFallbacks(draft, claims, naming)
  }
  return { inferable: inferRelations ? [] : unusedKeyColumns(drafts, inferred) }
}

/** Whether the relation is a hidden one by another way, or joins on a hidden column that a view passes on. */
function showsHidden({ links }: Relation, hidden: readonly Relation[], lineage: ViewLineage): boolean {
  const behind = (columns: readonly Column[]): Column[] => columns.flatMap((column) => lineage.of(column))
  const ends = links.map(({ from, to }) => ({ from: behind(from), to: behind(to) }))
  if (ends.some(({ from, to }) => [...from, ...to].some((column) => column.hidden))) return true
  return hidden.some(
    (other) =>
      other.links.length === ends.length &&
      other.links.every(
        ({ from, to }, at) =>
          from.every((column) => ends[at]?.from.includes(column)) &&
          to.every((column) => ends[at]?.to.includes(column)),
      ),
  )
}

/** The visible columns, as `posts.user_id`, that would gain their first relation from these keys. */
function unusedKeyColumns(drafts: readonly ResourceDraft[], keys: readonly KeyDefinition[]): string[] {
  const visible = new Map(drafts.flatMap((draft) => (draft.resource.hidden ? [] : [[draft.table.id, draft]])))
  const names = keys.flatMap(({ table, columns: [number = 0], target }) => {
    const child = visible.get(table)
    const column = child?.columnsByNumber.get(number)
    if (!child || !column || column.hidden || !visible.has(target)) return []
    const { name, relations } = child.resource
    return relations.some(({ links }) => links[0].from.includes(column)) ? [] : `${name}.${column.name}`
  })
  return [...new Set(names)]
}
