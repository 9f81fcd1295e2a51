import type { ConfiguredTable, ResourceDraft } from './draft.js'
import type { RawInheritance } from './raw.js'

/**
 * Drafts every table, parents before their children. A table that inherits from others takes their policies
 * unless it sets its own, and their hidden fields unless it sets its own.
 */
export function draftWithInheritance(
  listings: readonly ConfiguredTable[],
  inheritance: readonly RawInheritance[],
  draftOne: (listing: ConfiguredTable, index: number) => ResourceDraft,
): ResourceDraft[] {
  const positions = new Map(listings.map(({ table }, index) => [table.id, index]))
  const parentIds = new Map<number, number[]>()
  for (const { child, parent } of inheritance) parentIds.set(child, [...(parentIds.get(child) ?? []), parent])
  const nearest = new Map<number, ResourceDraft[]>()

  /** The table's own draft, or those of its nearest ancestors if it is not served itself. */
  function draftsAt(id: number): ResourceDraft[] {
    const known = nearest.get(id)
    if (known) return known
    // Marked as visited first: former inheritance links are remembered, and can form a cycle with the current ones.
    nearest.set(id, [])
    const parents = (parentIds.get(id) ?? []).flatMap(draftsAt)
    const index = positions.get(id) ?? -1
    const listing = listings[index]
    const drafts = listing ? [inherit(listing, parents, (own) => draftOne(own, index))] : parents
    nearest.set(id, drafts)
    return drafts
  }

  return listings.flatMap(({ table }) => draftsAt(table.id))
}

function inherit(
  listing: ConfiguredTable,
  parents: readonly ResourceDraft[],
  draftOne: (listing: ConfiguredTable) => ResourceDraft,
): ResourceDraft {
  const { settings } = listing
  const draft = draftOne(
    settings?.hiddenFields ? listing : { ...listing, hiddenIfPresent: parents.flatMap(hiddenNames) },
  )
  const { resource } = draft
  if (!settings?.policy)
    resource.policies = [...new Set(parents.flatMap((parent) => parent.resource.policies))]
  return draft
}

/** The fields that a parent hides. Columns are given by their SQL names, as a child does not inherit renames. */
function hiddenNames({ resource, settings, hiddenIfPresent, columnsByName }: ResourceDraft): string[] {
  const names = [...(settings?.hiddenFields ?? []), ...hiddenIfPresent]
  return [
    ...resource.allColumns.filter(({ hidden }) => hidden).map(({ sqlName }) => sqlName),
    ...names.filter((name) => columnsByName.find(name).length === 0),
  ]
}
