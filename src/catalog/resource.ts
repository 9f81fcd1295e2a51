import type { ModelSettings } from '../config/model.js'
import { SettingsError } from '../model/errors.js'
import { NameIndex, suggest } from '../model/names.js'
import type { Column, ComputedField, Index, Resource } from '../model/resource.js'
import type { ConfiguredTable, Mutable, ResourceDraft } from './draft.js'
import { readIndexKeys } from './index-keys.js'
import { describeInheritance, type RequestRoles } from './inheritance.js'
import { applyNamingToAll, findNamed } from './naming.js'
import type { RawCatalog } from './raw.js'
import { withFillingConfigurations } from './text-search.js'
import type { TypeReader } from './types.js'
import type { ComputedOnRead } from './view-columns.js'

interface DraftInputs {
  readonly catalog: RawCatalog
  readonly modelSettings: ModelSettings & RequestRoles
  readonly types: TypeReader
  readonly computedOnRead: ComputedOnRead
  readonly uniqueSetsOf: (id: number) => number[][]
}

const kinds = {
  r: 'table',
  v: 'view',
  m: 'materializedView',
  f: 'foreignTable',
  p: 'partitionedTable',
} as const

/** A resource with its columns, key and computed fields. Its relations and members are added later. */
export function draftResource(listing: ConfiguredTable, name: string, sources: DraftInputs): ResourceDraft {
  const { table, settings, settingsKey } = listing
  const columnsByNumber = buildColumns(listing, sources)
  const allColumns = [...columnsByNumber.values()]
  const columnsByName = new NameIndex(allColumns.map((column) => [column.sqlName, column]))
  for (const column of allColumns) columnsByName.add(column.name, column)
  for (const [from, to] of Object.entries(settings?.rename ?? {})) {
    for (const column of columnsByName.find(from)) column.name = to
  }
  for (const column of allColumns) if (!columnsByName.has(column.name)) columnsByName.add(column.name, column)
  // A name that matches no column may be a relation's, and is checked in members.ts.
  for (const hidden of [...(settings?.hiddenFields ?? []), ...listing.hiddenIfPresent])
    for (const column of columnsByName.find(hidden)) column.hidden = true

  const indexes: Index[] = (table.indexes ?? []).map((index) => ({
    ...index,
    columns: index.columns.map((number) => columnsByNumber.get(number)),
    keys: readIndexKeys(index, columnsByNumber),
  }))
  const declaredKey = settings?.key?.map((field) =>
    findNamed(columnsByName, field, 'column', `${settingsKey}.key`),
  )
  const uniqueSets = [...(declaredKey?.length ? [declaredKey] : []), ...indexes.flatMap(uniqueColumns)]
  const key = uniqueSets.find((set) =>
    set.every(({ hidden, nullable }) => !hidden && (!nullable || set === declaredKey)),
  )

  const computed = buildComputedFields(listing, sources)
  applyTextSearch(listing, [...allColumns, ...computed], sources.catalog)

  const resource: Mutable<Resource> = {
    name,
    table: { schema: table.schema, name: table.name },
    oid: table.id,
    kind: kinds[table.kind],
    comment: table.comment ?? undefined,
    hidden: settings ? settings.hidden === true : sources.modelSettings.allowList,
    key: key ?? [],
    columns: allColumns.filter((column) => !column.hidden),
    computed,
    relations: [],
    members: new NameIndex(),
    fallbacks: new NameIndex(),
    allColumns,
    allMembers: new NameIndex(),
    allFallbacks: new NameIndex(),
    indexes,
    trigramSchema: sources.catalog.trigramSchema ?? undefined,
    uniqueColumnNumbers: table.kind === 'v' ? sources.uniqueSetsOf(table.id) : undefined,
    hasRowIds: table.hasRowIds,
    inheritance: describeInheritance(table, columnsByNumber, key ?? [], sources.modelSettings),
    estimatedRows: table.estimatedRows < 0 ? undefined : table.estimatedRows,
    restricted: table.rowSecurity || settings?.policy !== undefined,
    policies: [],
    searchFields: settings?.searchFields,
    writes:
      table.kind === 'm'
        ? []
        : (settings?.writes ?? (sources.modelSettings.writes ? ['insert', 'update', 'delete'] : [])),
    triggers: table.triggers,
    rules: table.rules,
    toJSON: () => listing.plainName,
  }
  if (settings?.policy) resource.policies = [{ filter: settings.policy, owner: resource }]
  return { ...listing, resource, columnsByNumber, columnsByName, uniqueSets }
}

function buildColumns(
  { table }: ConfiguredTable,
  { catalog, modelSettings, types, computedOnRead }: DraftInputs,
): Map<number, Mutable<Column>> {
  const rawColumns = table.columns ?? []
  const names = applyNamingToAll(
    rawColumns.map((column) => column.name),
    modelSettings.naming,
  )
  return new Map(
    rawColumns.map((raw, index) => [
      raw.number,
      {
        kind: 'column',
        name: names[index] ?? raw.name,
        sqlName: raw.name,
        number: raw.number,
        type: withFillingConfigurations(types.ofAttribute(raw), raw, table, catalog),
        // PostgreSQL does not enforce a foreign table's constraints.
        nullable: !raw.notNull || table.kind === 'f',
        hidden: false,
        generated: raw.generated ?? undefined,
        defaultSql: raw.defaultSql ?? undefined,
        computedOnRead: computedOnRead(table.id, raw.number),
        indexedAsJsonb: raw.indexedAsJsonb,
        comment: raw.comment ?? undefined,
        textSearch: undefined,
        toJSON: () => raw.name,
      },
    ]),
  )
}

function uniqueColumns({ unique, partial, columns }: Index): Column[][] {
  const known = columns.filter((column) => column !== undefined)
  return unique && !partial && known.length === columns.length ? [known] : []
}

function buildComputedFields(
  { settings, settingsKey }: ConfiguredTable,
  { catalog, types }: DraftInputs,
): Mutable<ComputedField>[] {
  return Object.entries(settings?.computed ?? {}).map(([name, definition]) => {
    const field = { kind: 'computed', name, textSearch: undefined } as const
    if (!('sql' in definition)) return { ...field, definition }
    const type = catalog.namedTypes[definition.type]
    if (!type) {
      const mistake = `There is no type "${definition.type}".`
      throw new SettingsError(
        `${settingsKey}.computed.${name}.type`,
        mistake,
        'Name a PostgreSQL type, such as text.',
      )
    }
    return { ...field, definition: { sql: definition.sql, type: types.of(type) } }
  })
}

function applyTextSearch(
  { settings, settingsKey }: ConfiguredTable,
  fields: readonly (Mutable<Column> | Mutable<ComputedField>)[],
  { textSearchConfigurations }: RawCatalog,
): void {
  const known = Object.values(textSearchConfigurations)
  for (const [name, configuration] of Object.entries(settings?.textSearch ?? {})) {
    const key = `${settingsKey}.textSearch.${name}`
    if (!known.includes(configuration)) {
      throw new SettingsError(
        key,
        `There is no text search configuration "${configuration}".`,
        suggest(configuration, known),
      )
    }
    const index = new NameIndex(fields.map((field) => [field.name, field]))
    for (const field of fields) if (field.kind === 'column') index.add(field.sqlName, field)
    findNamed(index, name, 'field', key).textSearch = configuration
  }
}
