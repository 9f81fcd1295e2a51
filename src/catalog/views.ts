import type { Draft } from './draft.js'
import type { RawDependency } from './raw.js'

/** Hides the unlisted views (and inheriting tables) that show hidden or policed data, and marks the restricted. */
export function guardViews(drafts: readonly Draft[], dependencies: readonly RawDependency[]): void {
  const byId = new Map(drafts.map((draft) => [draft.table.id, draft]))
  const readersOf = new Map<number, number[]>()
  for (const { reader, source } of dependencies) {
    if (!readersOf.get(source)?.push(reader)) readersOf.set(source, [reader])
  }

  /** The readers of the dependencies that pass the test, their readers, and so on. */
  function readers(test: (source: Draft, dependency: RawDependency) => boolean): Draft[] {
    const found = new Set<number>()
    for (const dependency of dependencies) {
      const source = byId.get(dependency.source)
      if (source && test(source, dependency)) found.add(dependency.reader)
    }
    for (const id of found) for (const reader of readersOf.get(id) ?? []) found.add(reader)
    return [...found].flatMap((id) => byId.get(id) ?? [])
  }

  for (const { resource, settings } of readers(showsGuardedData)) if (!settings) resource.hidden = true
  for (const { resource } of readers((source) => source.resource.restricted)) resource.restricted = true
}

function showsGuardedData({ resource, columnsByNumber }: Draft, { columns }: RawDependency): boolean {
  const shown = columns?.map((number) => columnsByNumber.get(number)) ?? resource.allColumns
  return resource.hidden || resource.policy !== undefined || shown.some((column) => column?.hidden)
}
