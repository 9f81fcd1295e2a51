import type { ResourceSettings } from '../config/model.js'
import type { NameIndex } from '../model/names.js'
import type { Column, Resource } from '../model/resource.js'
import type { RawTable } from './raw.js'

export type Mutable<T> = { -readonly [Key in keyof T]: T[Key] }

export type TableSettings = ResourceSettings & {
  /** The names taken out of `hiddenFields` because their columns have been dropped. */
  readonly droppedHiddenFields?: readonly string[] | undefined
}

/** A table with its entry in the settings. */
export interface ConfiguredTable {
  readonly table: RawTable
  /** Its name before the settings change it. */
  readonly plainName: string
  /** Undefined when the settings do not list it. */
  readonly settings: TableSettings | undefined
  /** Where its settings stand, for messages. */
  readonly settingsKey: string
  /** Like `hiddenFields`, for names that may find nothing: those of dropped columns, and a parent table's. */
  readonly hiddenIfPresent: readonly string[]
}

/** A resource while it is being built: relations and hiding need all the others first. */
export interface ResourceDraft extends ConfiguredTable {
  readonly resource: Mutable<Resource>
  readonly columnsByNumber: ReadonlyMap<number, Column>
  /** By the table's names and the callers'. */
  readonly columnsByName: NameIndex<Column>
  /** Every set of columns that no two rows share. */
  readonly uniqueSets: readonly (readonly Column[])[]
}
