import type { ModelSettings } from '../config/model.js'
import { SettingsError } from '../model/errors.js'
import type { Model } from '../model/model.js'
import { NameIndex, suggest } from '../model/names.js'
import { describeDistribution, markLinksAcrossShards } from './citus.js'
import { connectResources } from './connect.js'
import type { ConfiguredTable, Mutable, TableSettings } from './draft.js'
import { FunctionMembers, functionTables, isFunctionDraft } from './function-members.js'
import { FunctionCatalog } from './functions.js'
import { draftWithInheritance } from './inherited-policies.js'
import { applyNamingToAll, duplicates, findNamed } from './naming.js'
import { parseViewQueries } from './node-tree.js'
import type { RawCatalog } from './raw.js'
import { draftResource } from './resource.js'
import { collationTraits, findUnicodeCollation, TypeReader } from './types.js'
import { findUnguarded } from './unguarded.js'
import { findComputedOnRead } from './view-columns.js'
import { uniquenessFinder } from './view-uniqueness.js'
import { guardViews } from './views.js'

/**
 * Applies the settings to the catalog. Throws a `SettingsError` where they do not fit it.
 * @param onceGuarded The OIDs of the tables that had a policy or hidden data when the catalog was last loaded.
 */
export function buildModel(
  catalog: RawCatalog,
  modelSettings: ModelSettings,
  onceGuarded: ReadonlySet<number>,
): Model {
  const functions = new FunctionCatalog(catalog, modelSettings)
  const listings = listTables(
    { ...catalog, tables: [...catalog.tables, ...functionTables(functions)] },
    modelSettings,
  )
  const names = applyNamingToAll(
    listings.map(({ plainName }) => plainName),
    modelSettings.naming,
  )
  const viewQueries = parseViewQueries(catalog.views)
  const sources = {
    catalog,
    modelSettings,
    types: new TypeReader(catalog, modelSettings.naming),
    computedOnRead: findComputedOnRead(catalog, viewQueries),
    uniqueSetsOf: uniquenessFinder(catalog, viewQueries),
  }
  const allDrafts = draftWithInheritance(listings, catalog.inheritance, (listing, index) =>
    draftResource(listing, listing.settings?.name ?? names[index] ?? listing.plainName, sources),
  )
  const drafts = allDrafts.filter((draft) => !isFunctionDraft(draft))
  describeDistribution(drafts, catalog)
  guardViews(drafts, catalog, onceGuarded)

  const functionMembers = new FunctionMembers(functions, allDrafts, sources.types, modelSettings)
  const { inferable } = connectResources(allDrafts, { catalog, viewQueries, functionMembers }, modelSettings)
  functionMembers.finish()

  const allResources = allDrafts.map((draft) => draft.resource)
  if (catalog.citus) markLinksAcrossShards(allResources)
  const resources = allResources.filter((resource) => !resource.hidden)
  const [clash] = duplicates(resources.map((resource) => resource.name))
  if (clash !== undefined)
    throw new SettingsError('resources', `Two resources are called "${clash}".`, 'Give one a name.')
  return {
    resources,
    byName: new NameIndex(resources.map((resource) => [resource.name, resource])),
    allResources,
    unguarded: findUnguarded(allDrafts, catalog),
    functionsLeftOut: functions.leftOut,
    inferable,
    otherSchemas: catalog.readableSchemas.filter((schema) => !modelSettings.schemas.includes(schema)),
    hasWorkers: Boolean(catalog.citus?.tables.length),
    limits: modelSettings.limits,
    timeZone: modelSettings.timeZone,
    bigNumbers: modelSettings.bigNumbers,
    zeroKeyIsNew: modelSettings.zeroKeyIsNew,
    asciiTextSearch: catalog.asciiTextSearch,
    unicode: catalog.unicode,
    unicodeCollation: findUnicodeCollation(catalog),
    defaultCollation: collationTraits(catalog.collations.find(({ name }) => name === 'default')),
  }
}

/** The names of the types that computed fields declare, which the catalog must look up. */
export function declaredTypeNames({ resources }: ModelSettings): string[] {
  return Object.values(resources)
    .flatMap(({ computed }) => Object.values(computed ?? {}))
    .flatMap((definition) => ('sql' in definition ? [definition.type] : []))
}

/** Pairs each table with its entry under `resources`, and refuses a schema or an entry that names nothing. */
function listTables(catalog: RawCatalog, { schemas, resources }: ModelSettings): ConfiguredTable[] {
  for (const schema of schemas) {
    if (catalog.schemas.includes(schema)) continue
    const known = catalog.schemas.filter((name) => !/^pg_|^information_schema$/.test(name))
    throw new SettingsError('schemas', `There is no schema "${schema}".`, suggest(schema, known))
  }
  const listings = catalog.tables.map((table): Mutable<ConfiguredTable> => {
    const plainName = table.schema === schemas[0] ? table.name : `${table.schema}.${table.name}`
    return {
      table,
      plainName,
      settings: undefined,
      settingsKey: `resources.${plainName}`,
      hiddenIfPresent: [],
    }
  })
  const index = new NameIndex(listings.map((listing) => [listing.plainName, listing]))
  for (const [name, settings] of Object.entries<TableSettings>(resources)) {
    const key = `resources.${name}`
    const listing = findNamed(index, name, 'table or view', key)
    if (listing.settings) throw new SettingsError(key, `It repeats ${listing.settingsKey}.`, 'Merge the two.')
    Object.assign(listing, {
      settings,
      settingsKey: key,
      hiddenIfPresent: settings.droppedHiddenFields ?? [],
    })
  }
  return listings
}
