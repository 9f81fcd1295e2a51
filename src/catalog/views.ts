// Keeps views and inheriting tables from showing what the settings withhold in the tables behind them.
import type { ResourceDraft } from './draft.js'
import type { RawCatalog, RawDependency } from './raw.js'

/**
 * Hides each view or child table that has no entry in the settings and would expose hidden data or bypass a policy.
 * Marks as `restricted` whatever selects from a restricted table.
 * @param onceGuarded The tables that had a policy or hidden data when the catalog was last loaded. They may have been
 * renamed since.
 */
export function guardViews(
  drafts: readonly ResourceDraft[],
  catalog: RawCatalog,
  onceGuarded: ReadonlySet<number>,
): void {
  const byId = new Map(drafts.map((draft) => [draft.table.id, draft]))
  // A parent shows its children's rows, and a child some of its parent's.
  const dependencies = [
    ...catalog.dependencies,
    ...catalog.inheritance.flatMap(({ child, parent, ended }) => [
      { reader: child, source: parent, columns: null },
      ...(ended ? [] : [{ reader: parent, source: child, columns: null }]),
    ]),
  ]
  const exposing = dependencies.filter((dependency) => {
    const source = byId.get(dependency.source)
    return source && showsGuardedData(source, dependency)
  })
  const leftRowSecurity = catalog.inheritance.flatMap(({ child, ended, underRowSecurity }) =>
    ended && underRowSecurity && !byId.get(child)?.table.rowSecurity ? [child] : [],
  )
  const unlisted = [...onceGuarded, ...leftRowSecurity].filter((id) => !byId.get(id)?.settings)
  for (const id of dependentsOf(dependencies, [...exposing.map(({ reader }) => reader), ...unlisted])) {
    const draft = byId.get(id)
    if (draft && !draft.settings) draft.resource.hidden = true
  }
  const restricted = drafts.filter(({ resource }) => resource.restricted).map(({ table }) => table.id)
  for (const id of dependentsOf(dependencies, restricted)) {
    const draft = byId.get(id)
    if (draft) draft.resource.restricted = true
  }
}

/** The given tables, and everything that selects from them, directly or through other views. */
export function dependentsOf(dependencies: readonly RawDependency[], tables: Iterable<number>): Set<number> {
  const direct = new Map<number, number[]>()
  for (const { reader, source } of dependencies) {
    if (!direct.get(source)?.push(reader)) direct.set(source, [reader])
  }
  const found = new Set(tables)
  for (const id of found) for (const reader of direct.get(id) ?? []) found.add(reader)
  return found
}

function showsGuardedData({ resource, columnsByNumber }: ResourceDraft, { columns }: RawDependency): boolean {
  const shown = columns?.map((number) => columnsByNumber.get(number)) ?? resource.allColumns
  return resource.hidden || resource.policies.length > 0 || shown.some((column) => column?.hidden)
}
