import type { TableSettings } from '../catalog/draft.js'
import type { RawCatalog, RawInheritance } from '../catalog/raw.js'
import { dependentsOf } from '../catalog/views.js'
import type { ModelSettings } from '../config/model.js'
import { PgwhereError } from '../model/errors.js'
import type { Model } from '../model/model.js'
import { looseName, NameIndex } from '../model/names.js'
import type { Column, Resource } from '../model/resource.js'
import { nodesOf } from '../plan/ir/walk.js'
import { anyCaller, Planning } from '../plan/planning.js'
import { resolveField } from '../plan/resolve/field.js'

interface ColumnIdentity {
  readonly table: number
  readonly number: number
  readonly name: string
}

/**
 * What a running server has seen of the schema, and a later catalog no longer tells: which tables held guarded
 * rows, and which columns the settings' names stood for.
 */
export class SchemaHistory {
  /** The OIDs of the listed tables that have had a policy or a hidden part. */
  readonly guardedTables = new Set<number>()
  /** The settings that name a column which has been dropped, as of the last `adapt`. */
  outdated: string[] = []
  readonly #inheritance = new Map<string, RawInheritance>()
  readonly #columns = new Map<string, ColumnIdentity[]>()

  /**
   * Completes a new catalog with the inheritance that has ended, so that a detached partition stays guarded, and
   * relieves the settings of the names of dropped columns. A renamed column still stops the load.
   */
  adapt(
    catalog: RawCatalog,
    modelSettings: ModelSettings,
  ): { catalog: RawCatalog; modelSettings: ModelSettings } {
    for (const [key, link] of this.#inheritance) this.#inheritance.set(key, { ...link, ended: true })
    const secured = dependentsOf(
      catalog.inheritance.map(({ child, parent }) => ({ reader: child, source: parent, columns: null })),
      catalog.rowSecurity.map(({ id }) => id),
    )
    for (const link of catalog.inheritance)
      this.#inheritance.set(`${link.child} ${link.parent}`, {
        ...link,
        underRowSecurity: secured.has(link.parent),
      })
    this.outdated = []
    const resources = Object.entries(modelSettings.resources).map(([resource, settings]) => {
      const stands = (field: string): boolean => {
        const key = settingKey(resource, field)
        if (!this.#columns.get(key)?.some((column) => isDropped(column, catalog))) return true
        if (!this.outdated.includes(key)) this.outdated.push(key)
        return false
      }
      return [resource, keepingFields(settings, stands)] as const
    })
    return {
      catalog: { ...catalog, inheritance: [...this.#inheritance.values()] },
      modelSettings: { ...modelSettings, resources: Object.fromEntries(resources) },
    }
  }

  remember(model: Model, { resources }: ModelSettings): void {
    const byPlainName = new NameIndex(model.allResources.map((resource) => [resource.toJSON(), resource]))
    for (const [name, settings] of Object.entries(resources)) {
      const [resource] = byPlainName.find(name)
      if (!resource) continue
      if (resource.hidden || resource.policies.length > 0 || resource.allColumns.some(({ hidden }) => hidden))
        this.guardedTables.add(resource.oid)
      const { hiddenFields = [], searchFields = [], textSearch = {}, rename = {} } = settings
      for (const field of [...hiddenFields, ...searchFields, ...Object.keys({ ...textSearch, ...rename })]) {
        const columns = columnsBehind(model, resource, field)
        if (columns) this.#columns.set(settingKey(name, field), columns)
      }
    }
  }
}

function settingKey(resource: string, field: string): string {
  return `resources.${resource}: ${field}`
}

function keepingFields(settings: TableSettings, stands: (field: string) => boolean): TableSettings {
  const { hiddenFields, searchFields, textSearch, rename } = settings
  const standing = (names: Record<string, string> = {}): Record<string, string> =>
    Object.fromEntries(Object.entries(names).filter(([field]) => stands(field)))
  return {
    ...settings,
    hiddenFields: hiddenFields?.filter(stands),
    // Whatever takes the name later is hidden again.
    droppedHiddenFields: hiddenFields?.filter((field) => !stands(field)),
    searchFields: searchFields?.filter(stands),
    textSearch: standing(textSearch),
    rename: standing(rename),
  }
}

function isDropped({ table, number, name }: ColumnIdentity, { tables }: RawCatalog): boolean {
  const columns = tables.find(({ id }) => id === table)?.columns
  return !!columns?.every((column) => column.number !== number && looseName(column.name) !== looseName(name))
}

/** The columns that a field reads or joins by, or undefined if it names nothing. */
function columnsBehind(model: Model, resource: Resource, field: string): ColumnIdentity[] | undefined {
  const planning = new Planning(model, anyCaller)
  const identify = (alias: number, { number, sqlName }: Column): ColumnIdentity => ({
    table: planning.sources[alias]?.oid ?? 0,
    number,
    name: sqlName,
  })
  try {
    const { hops, expression } = resolveField(
      { ...planning.scope(resource), expanding: [resource] },
      { field },
      '',
    )
    return [...hops, ...(expression ? [expression] : [])].flatMap(nodesOf).flatMap((node) => {
      if (node.kind === 'column') return [identify(node.alias, node.column)]
      if (node.kind !== 'join') return []
      const { link, from, alias } = node
      return [...link.from.map((one) => identify(from, one)), ...link.to.map((one) => identify(alias, one))]
    })
  } catch (error) {
    if (error instanceof PgwhereError) return undefined
    throw error
  }
}
