import type { Unguarded } from '../model/model.js'
import type { ResourceDraft } from './draft.js'
import type { RawCatalog } from './raw.js'
import { dependentsOf } from './views.js'

/** Finds the served resources that neither a policy nor row-level security restricts, for the start-up warnings. */
export function findUnguarded(drafts: readonly ResourceDraft[], catalog: RawCatalog): Unguarded {
  const served = drafts.filter(({ resource }) => !resource.hidden)
  const showsSecured = dependentsOf(
    catalog.dependencies,
    catalog.rowSecurity.map(({ id }) => id),
  )
  const materialized = catalog.views.filter(({ id, materialized }) => materialized && showsSecured.has(id))
  const bypassing = dependentsOf(catalog.dependencies, [
    ...catalog.rowSecurity.flatMap(({ bypassingViews }) => bypassingViews),
    ...materialized.map(({ id }) => id),
  ])
  const inactive = new Set(catalog.rowSecurity.filter(({ active }) => !active).map(({ id }) => id))
  const open = served.filter(({ resource }) => resource.policies.length === 0)
  const resourcesIn = (test: (id: number) => boolean): Unguarded['withoutPolicy'] =>
    open.filter(({ table }) => test(table.id)).map(({ resource }) => resource)
  return {
    withoutPolicy: resourcesIn((id) => !showsSecured.has(id)),
    bypassingViews: resourcesIn((id) => bypassing.has(id)),
    openToOwnRole: resourcesIn((id) => inactive.has(id)),
  }
}
