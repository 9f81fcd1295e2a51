// Adds stored functions to the model, as resources, computed fields and relations.

import type { ModelSettings } from '../config/model.js'
import { SettingsError } from '../model/errors.js'
import { NameIndex } from '../model/names.js'
import type { Link, Resource, StoredFunction } from '../model/resource.js'
import type { ResourceDraft } from './draft.js'
import { asFunctionRows, functionColumn, functionTraits } from './function-rows.js'
import type { FunctionCatalog, ServedFunction } from './functions.js'
import { applyNaming, applyNamingToAll } from './naming.js'
import type { RawTable } from './raw.js'
import type { RelationCandidate } from './relations.js'
import type { TypeReader } from './types.js'

/** A table for each function that is a resource, so that it is named, configured and drafted like any other. */
export function functionTables(functions: FunctionCatalog): RawTable[] {
  return functions.served
    .filter(({ takesRowOf }) => !takesRowOf)
    .map((one) => ({
      // No table has a negative OID.
      id: -one.raw.id,
      schema: one.raw.schema,
      name: one.raw.name,
      kind: 'v',
      comment: one.raw.comment,
      rowSecurity: false,
      hasRowIds: false,
      hasDescendants: false,
      columnGrants: null,
      estimatedRows: -1,
      triggers: false,
      rules: false,
      indexes: null,
      columns: functions.columnsOf(one).map((column, at) => ({
        ...column,
        number: at + 1,
        notNull: false,
        generated: null,
        virtual: false,
        defaultSql: null,
        comment: null,
      })),
    }))
}

export function isFunctionDraft({ table }: ResourceDraft): boolean {
  return table.id < 0
}

/** Works in two steps: `addTo` before a table's members are named, and `finish` after all have been. */
export class FunctionMembers {
  readonly #drafts: ReadonlyMap<number, ResourceDraft>
  /** The targets of relations. They are filled in last, as their own members may lead back to them. */
  readonly #targets = new Map<ResourceDraft, Resource>()

  constructor(
    private readonly functions: FunctionCatalog,
    drafts: readonly ResourceDraft[],
    private readonly types: TypeReader,
    private readonly settings: ModelSettings,
  ) {
    this.#drafts = new Map(drafts.map((draft) => [draft.table.id, draft]))
  }

  /** Adds a table's function fields, and gives its function relations. Neither takes a name that is in use. */
  addTo(draft: ResourceDraft, others: readonly RelationCandidate[]): RelationCandidate[] {
    const { resource, table, settings } = draft
    const own = this.functions.served.filter(({ takesRowOf }) => takesRowOf === table.id)
    if (own.length === 0) return []
    const names = [
      ...resource.allColumns.flatMap(({ name, sqlName }) => [name, sqlName]),
      ...resource.computed.map(({ name }) => name),
      ...others.flatMap(({ shortName, longName }) => [shortName, longName(({ table }) => table.name)]),
    ]
    const taken = new NameIndex(names.map((name) => [name, name]))
    return own.flatMap((one): RelationCandidate[] => {
      const { raw, inputs, outputs, returnsRowsOf } = one
      const name = applyNaming(raw.name, this.settings.naming)
      const target = this.#drafts.get(returnsRowsOf ?? 0)
      const isTaken = taken.find(name).length > 0 || Object.values(settings?.rename ?? {}).includes(name)
      if (isTaken || (!target && this.#showsGuardedRows(one))) {
        this.functions.leaveOut(one, isTaken ? `has a name that ${resource.name} uses` : guardedReason)
        return []
      }
      taken.add(name, name)
      const call = { schema: raw.schema, name: raw.name, rowType: this.types.of(inputs[0]?.type ?? 0) }
      if (target) {
        const link: Link = {
          from: [],
          target: this.#rowsOf(target),
          to: [],
          holder: 'target',
          many: raw.returnsSet,
          shared: true,
          enforced: false,
          function: call,
        }
        return [{ links: [link], shortName: name, longName: () => name, declared: true }]
      }
      const fields = outputs.map((output) => ({
        kind: 'computed' as const,
        name,
        definition: { function: call, type: this.types.ofAttribute(output) },
        textSearch: undefined,
      }))
      resource.computed = [...resource.computed, ...fields]
      return []
    })
  }

  finish(): void {
    for (const [draft, target] of this.#targets) Object.assign(target, asFunctionRows(draft.resource))
    for (const one of this.functions.served) {
      const draft = this.#drafts.get(-one.raw.id)
      if (draft) this.#finishResource(draft, one)
    }
  }

  #finishResource({ resource, settings, settingsKey }: ResourceDraft, one: ServedFunction): void {
    const table = this.#drafts.get(one.returnsRowsOf ?? 0)?.resource
    const allowed = (key: string): boolean => (table ? key === 'name' || key === 'hidden' : key !== 'writes')
    const [refused] =
      Object.entries(settings ?? {}).find(([key, value]) => isSet(value) && !allowed(key)) ?? []
    if (refused) {
      const reason = table ? `It takes its rules from ${table.name}.` : 'A function cannot be written.'
      throw new SettingsError(`${settingsKey}.${refused}`, 'is not for this function.', reason)
    }
    // To name it under `functions` is to list it, for `allowList` too.
    if (!settings && this.settings.functions !== true) resource.hidden = false
    if (table) {
      const { name, table: functionName, oid, comment, hidden } = resource
      const identity = { name, table: functionName, oid, comment, toJSON: () => one.plainName }
      Object.assign(resource, asFunctionRows(table), identity, { hidden: hidden || table.hidden })
    } else {
      Object.assign(resource, functionTraits(resource.columns))
      for (const column of resource.allColumns) Object.assign(column, functionColumn)
      // Like a view over guarded data, it is served once the settings list it.
      if (!settings && !resource.hidden && this.#showsGuardedRows(one)) {
        this.functions.leaveOut(one, `${guardedReason}, and is not listed under resources`)
        resource.hidden = true
      }
    }
    resource.function = this.#signature(one)
  }

  #signature(one: ServedFunction): StoredFunction {
    const { raw, inputs } = one
    const names = applyNamingToAll(
      inputs.map(({ name }, at) => name || `arg${at + 1}`),
      this.settings.naming,
    )
    return {
      parameters: inputs.map((input, at) => ({
        name: names[at] ?? '',
        sqlName: input.mode === 'v' ? undefined : input.name || undefined,
        type: this.types.ofAttribute(input),
        hasDefault: at >= inputs.length - raw.defaults,
        variadic: input.mode === 'v',
      })),
      columnNames: this.functions.columnsOf(one).map(({ name }) => name),
      returnsSet: raw.returnsSet,
    }
  }

  #rowsOf(draft: ResourceDraft): Resource {
    const target = this.#targets.get(draft) ?? { ...draft.resource }
    this.#targets.set(draft, target)
    return target
  }

  /** A row inside a value is beyond the reach of its table's policy and hidden fields. */
  #showsGuardedRows({ outputs }: ServedFunction): boolean {
    return outputs
      .flatMap(({ type }) => this.functions.tablesWithin(type))
      .map((id) => this.#drafts.get(id)?.resource)
      .some(
        (table) =>
          !table ||
          table.hidden ||
          table.policies.length > 0 ||
          table.allColumns.some(({ hidden }) => hidden),
      )
  }
}

const guardedReason = 'returns values that hold rows of a guarded table'

/** A reload fills in some settings as empty. */
function isSet(value: unknown): boolean {
  return (
    value !== undefined && !(typeof value === 'object' && value !== null && Object.keys(value).length === 0)
  )
}
