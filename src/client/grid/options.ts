// What `agGridOptions` and `muiProps` take.

import type { RowCount } from '../row-counter.js'
import type { SourceRequest } from '../sources.js'

/** A column's field. Its other keys go into the grid's own definition of the column, over those made for it. */
export interface GridField {
  /** A column, a path, an aggregate or an expression. A relation is shown by its label. */
  field: string
  /** For a relation or a foreign key's column: the related resource's field that names its rows. */
  label?: string
  [key: string]: unknown
}

export interface GridSettings extends Pick<SourceRequest, 'filter' | 'timeZone' | 'count'> {
  /** By default the resource's own columns, with a label in place of each foreign key. */
  fields?: readonly (string | GridField)[] | undefined
  /** With false, nothing can be edited. By default, whatever the server allows. */
  editable?: boolean | undefined
  /** Hears the number of matching rows after each load, and whether it is an estimate. */
  onCount?: ((count: RowCount) => void) | undefined
  /** Hears why rows were not loaded, or an edit was not saved. By default that goes to the console. */
  onError?: ((error: Error) => void) | undefined
}
