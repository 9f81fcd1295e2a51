// The forms that a table takes between the raw catalog and the finished `Resource`.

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
  /** The path of its entry in the settings, such as `resources.people`, for error messages. */
  readonly settingsKey: string
  /**
   * Like `hiddenFields`, but a name that matches no field is no error. These come from dropped columns and from a
   * parent table's settings.
   */
  readonly hiddenIfPresent: readonly string[]
}

/** A resource under construction. Its relations, and whether it is hidden, depend on all the other resources. */
export interface ResourceDraft extends ConfiguredTable {
  readonly resource: Mutable<Resource>
  readonly columnsByNumber: ReadonlyMap<number, Column>
  /** Finds a column by its SQL name or by its name in the API. */
  readonly columnsByName: NameIndex<Column>
  /** Every set of columns that no two rows share. */
  readonly uniqueSets: readonly (readonly Column[])[]
}
