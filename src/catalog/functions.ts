// Decides which stored functions are served, and whether each is a resource, a field or a relation.

import type { ModelSettings } from '../config/model.js'
import { SettingsError } from '../model/errors.js'
import { NameIndex, suggest } from '../model/names.js'
import type { RawAttribute, RawCatalog, RawFunction, RawSlot, RawTable, RawType } from './raw.js'

export interface ServedFunction {
  readonly raw: RawFunction
  /** Its name in the settings: with its schema, unless that is the first one served. */
  readonly plainName: string
  readonly inputs: readonly RawSlot[]
  /** What it returns, or for several output parameters those. */
  readonly outputs: readonly RawSlot[]
  /** Set when it can be called with one row of a table or view alone. It is then a field or a relation of that. */
  readonly takesRowOf: number | undefined
  /** Set when it returns whole rows of a table or view. */
  readonly returnsRowsOf: number | undefined
}

/** The served functions. One that cannot be served stops the start if the settings list it, and else is reported. */
export class FunctionCatalog {
  /** Why each of the others is left out, for the start-up message. */
  readonly leftOut: string[] = []
  readonly served: readonly ServedFunction[]
  readonly #types: ReadonlyMap<number, RawType>
  readonly #tables: ReadonlyMap<number, RawTable>

  constructor(
    catalog: RawCatalog,
    private readonly settings: ModelSettings,
  ) {
    this.#types = new Map(catalog.types.map((type) => [type.id, type]))
    this.#tables = new Map(catalog.tables.map((table) => [table.id, table]))
    const all = catalog.functions.map((raw) => this.#describe(raw))
    const byName = new NameIndex(all.map((one) => [one.plainName, one]))
    const tableNames = new NameIndex(catalog.tables.map((table) => [this.#plainName(table), table]))
    this.served = this.#chosen(all, byName).filter((one) => {
      const reason = this.#obstacle(one, byName, tableNames)
      if (reason) this.leaveOut(one, reason)
      return !reason
    })
  }

  leaveOut({ plainName }: ServedFunction, reason: string): void {
    if (this.settings.functions !== true)
      throw new SettingsError('functions', `"${plainName}" cannot be served: it ${reason}.`)
    const line = `${plainName} ${reason}`
    if (!this.leftOut.includes(line)) this.leftOut.push(line)
  }

  /** The tables and views whose whole rows a value of this type may hold, at any depth. */
  tablesWithin(typeId: number): number[] {
    const type = this.#types.get(typeId)
    if (!type) return []
    const parts = [type.base, type.element, ...(type.attributes ?? []).map((attribute) => attribute.type)]
    return [...(type.rowOf ? [type.rowOf] : []), ...parts.flatMap((part) => this.tablesWithin(part))]
  }

  /** The columns that the function has in a `from` list. */
  columnsOf({ outputs }: ServedFunction): readonly RawAttribute[] {
    const [first, ...others] = outputs
    if (!first || others.length > 0)
      return outputs.map((output, at) => ({ ...output, name: output.name || `column${at + 1}` }))
    const type = this.#baseType(first.type)
    return type?.form === 'c' ? (type.attributes ?? []) : [{ ...first, name: first.name || 'value' }]
  }

  #chosen(all: readonly ServedFunction[], byName: NameIndex<ServedFunction>): ServedFunction[] {
    const { functions } = this.settings
    const isCallable = ({ raw }: ServedFunction): boolean => raw.isStable && raw.isGranted
    if (typeof functions === 'boolean') return all.filter((one) => isCallable(one) && !one.raw.inExtension)
    const listed = functions.flatMap((name) => {
      const found = byName.find(name).filter(({ raw }) => raw.isGranted)
      if (found.some(isCallable)) return found.filter(isCallable)
      if (found.length > 0) {
        const mend = 'If it changes nothing, declare it stable or immutable.'
        throw new SettingsError('functions', `"${name}" is volatile, or no plain function.`, mend)
      }
      const known = all.filter(isCallable).map(({ plainName }) => plainName)
      const mistake = `There is no function "${name}" that this role may call.`
      throw new SettingsError('functions', mistake, suggest(name, known))
    })
    return all.filter((one) => listed.includes(one))
  }

  #describe(raw: RawFunction): ServedFunction {
    const inputs = raw.slots.filter(({ mode }) => 'ibv'.includes(mode))
    const named = raw.slots.filter(({ mode }) => 'obt'.includes(mode))
    const outputs = named.length > 0 ? named : raw.slots.slice(0, 1)
    const takesOne = inputs[0] && inputs.length - raw.defaults <= 1
    return {
      raw,
      plainName: this.#plainName(raw),
      inputs,
      outputs,
      takesRowOf: (takesOne && this.#types.get(inputs[0]?.type ?? 0)?.rowOf) || undefined,
      returnsRowsOf: (outputs.length === 1 && this.#baseType(outputs[0]?.type ?? 0)?.rowOf) || undefined,
    }
  }

  #obstacle(
    one: ServedFunction,
    functions: NameIndex<ServedFunction>,
    tables: NameIndex<RawTable>,
  ): string | undefined {
    const { raw, plainName, inputs, outputs, takesRowOf, returnsRowsOf } = one
    const vague = [...inputs, ...outputs].find(({ type }) => this.#types.get(type)?.form === 'p')
    if (vague) return `takes or returns the pseudo-type ${vague.display}`
    if (returnsRowsOf && !this.#tables.has(returnsRowsOf)) return 'returns rows of a table that is not served'
    // PostgreSQL would choose among overloads by the arguments given, and might choose a volatile one.
    const isOverloaded = functions
      .find(plainName)
      .some((other) => other !== one && other.raw.name === raw.name && other.takesRowOf === takesRowOf)
    if (isOverloaded) return 'is overloaded'
    if (!takesRowOf) {
      if (tables.find(plainName).length > 0) return 'has the name of a table or view'
      return this.columnsOf(one).length === 0 ? 'returns no columns' : undefined
    }
    const readable = this.#tables.get(takesRowOf)?.columns?.length
    if (readable === undefined || readable !== this.#types.get(inputs[0]?.type ?? 0)?.attributes?.length)
      return 'takes a row of a table that is not served with all its columns'
    if (!returnsRowsOf && (raw.returnsSet || outputs.length > 1))
      return 'takes a row, and returns neither one value nor rows of a table'
    return undefined
  }

  #baseType(id: number): RawType | undefined {
    const type = this.#types.get(id)
    return type?.form === 'd' ? this.#baseType(type.base) : type
  }

  #plainName({ schema, name }: RawFunction | RawTable): string {
    return schema === this.settings.schemas[0] ? name : `${schema}.${name}`
  }
}
