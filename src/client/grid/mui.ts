// MUI X Data Grid's props for a table.

import type { Client } from '../client.js'
import { connectionOf } from '../connection.js'
import { type GridPage, type MuiSource, muiSource } from '../sources.js'
import { cellValue, editedRow, editorText, isEditedAsJson, type Row, shownText } from './cells.js'
import type { Column } from './columns.js'
import type { DomElement } from './dom.js'
import { type Editor, type EditorHost, hasOwnEditor, ownEditor } from './editors.js'
import type { GridSettings } from './options.js'
import { openTable, type Table } from './table.js'

export interface MuiSettings extends GridSettings {
  /** React's own. The editors for dates and foreign keys need it, and the client cannot import it. */
  createElement: (type: 'div', props: object) => unknown
  /** What the quick filter searches. By default the shown text, enum and number columns. */
  searchFields?: readonly string[] | undefined
}

/** These fit MUI's `DataGridProps`, which the client cannot import. */
export interface MuiSetUp {
  columns: { field: string; headerName: string }[]
  dataSource: MuiSource<Row>
  dataSourceCache: null
  onDataSourceError: (error: Error) => void
  getRowId: (row: Row) => string | number
  isCellEditable: (params: { field: string; value?: unknown }) => boolean
  processRowUpdate: (after: Row, before: Row) => Promise<Row>
  initialState: { pagination: { paginationModel: { pageSize: number }; rowCount: number } }
  showToolbar: boolean
  localeText?: { paginationDisplayedRows: (shown: ShownRows) => string }
}

interface ShownRows {
  from: number
  to: number
  count: number
}

interface EditCellParams {
  id: string | number
  field: string
  hasFocus: boolean
  api: {
    getRow(id: string | number): Row
    getCellMode(id: string | number, field: string): string
    getRowMode(id: string | number): string
    setEditCellValue(params: object): unknown
    stopCellEditMode(params: object): void
  }
}

interface GridRef {
  current: { getRow(id: string | number): Row | null; updateRows(rows: Row[]): void } | null
}

/** The grid tells a `valueSetter` who it is, but not `processRowUpdate`. */
const gridOfEdit = new WeakMap<Row, GridRef>()

const columnTypes: Partial<Record<Column['category'], string>> = {
  number: 'number',
  boolean: 'boolean',
  date: 'date',
  timestamp: 'dateTime',
  enum: 'singleSelect',
}

/** MUI X Data Grid's whole props for a resource. Make them once, not on each render. */
export async function muiProps<S>(
  client: Client<S>,
  resource: keyof S & string,
  settings: MuiSettings,
): Promise<MuiSetUp> {
  if (typeof settings?.createElement !== 'function')
    throw new TypeError("muiProps needs React's createElement in its settings.")
  const { send, loader } = connectionOf(client)
  const table = await openTable(send, resource, settings)
  const { createElement, filter, count, onCount, searchFields = quickFilterFields(table) } = settings
  const source = muiSource(
    loader<GridPage<Row>>('mui', resource, { ...table.parameters, filter, searchFields, count }),
    {},
  )
  let isExact = true
  // The grid needs ids even for rows without a key.
  const serials = new WeakMap<Row, number>()
  let lastSerial = 0
  const serialOf = (row: Row): number => serials.get(row) ?? (serials.set(row, ++lastSerial), lastSerial)
  return {
    columns: table.columns.map((column) => columnDef(table, column, createElement)),
    dataSource: {
      async getRows(params) {
        const page = await source.getRows(params)
        isExact = page.rowCountIsExact ?? true
        // Apart from the load, so that a handler which throws cannot fail it.
        const counted = { rowCount: page.rowCount, rowCountIsExact: isExact }
        queueMicrotask(() => onCount?.(counted))
        return page
      },
    },
    // The grid's own `estimatedRowCount` is a prop, and so could not follow the filter.
    ...(count === 'estimate' && {
      localeText: { paginationDisplayedRows: (shown) => displayedRows(shown, isExact) },
    }),
    // A page from the cache would show a row as it was before an edit.
    dataSourceCache: null,
    onDataSourceError(error) {
      const cause = error.cause instanceof Error ? error.cause : error
      if (cause.name !== 'AbortError') table.onError(cause)
    },
    getRowId: (row) => (table.hasKey ? table.rowId(row) : serialOf(row)),
    // The grid's input has one line, and would drop the breaks.
    isCellEditable({ field, value }) {
      const column = table.columns.find((known) => known.field === field)
      const hasPlainInput =
        column && !column.reference && !column.overrides.renderEditCell && !column.overrides.type
      return !(hasPlainInput && typeof value === 'string' && /[\r\n]/.test(value))
    },
    // Not `dataSource.updateRow`, after whose failure the cell stays in edit mode with the refused value.
    processRowUpdate: (after, before) => saveRow(table, before, after),
    initialState: { pagination: { paginationModel: { pageSize: 25 }, rowCount: 0 } },
    showToolbar: true,
  }
}

/** An estimate always reaches beyond the page, so a count that ends with it is exact. */
function displayedRows({ from, to, count }: ShownRows, isExact: boolean): string {
  const about = isExact || to >= count ? '' : 'about '
  return `${from.toLocaleString()}–${to.toLocaleString()} of ${about}${count.toLocaleString()}`
}

/**
 * Shows an edit at once, and the outcome of saving it later. A grid that waited for the save would then move the focus,
 * and so end the user's next edit half typed.
 */
async function saveRow(table: Table, before: Row, after: Row): Promise<Row> {
  const saving = table.save(before, after)
  const grid = gridOfEdit.get(after)
  if (!grid) return saving
  const show = (row: Row): void => {
    if (grid.current?.getRow(table.rowId(row))) grid.current.updateRows([row])
  }
  // The timer puts even an immediate outcome after the edit.
  void saving.then((row) => setTimeout(show, 0, row))
  return after
}

function quickFilterFields({ columns }: Table): string[] | undefined {
  const searched = columns.filter(({ category }) => ['text', 'enum', 'number'].includes(category))
  return searched.length > 0 ? searched.map(({ field }) => field) : undefined
}

function columnDef(
  table: Table,
  column: Column,
  createElement: MuiSettings['createElement'],
): MuiSetUp['columns'][number] {
  const { field, header, comment, category, many, editable, nullable, overrides } = column
  const { timeZone } = table
  const labels = column.enum ?? []
  const definition = {
    field,
    headerName: header,
    ...(comment && { description: comment }),
    type: columnTypes[category] ?? 'string',
    ...(!('width' in overrides) && { flex: 1, minWidth: category === 'timestamp' ? 180 : 130 }),
    valueGetter(_: unknown, row: Row) {
      const value = cellValue(column, row)
      // The grid edits what it is given here, and its select knows no null.
      return isEditedAsJson(column) && !many
        ? editorText(column, value, timeZone)
        : category === 'enum'
          ? (value ?? '')
          : value
    },
    ...(category !== 'boolean' && {
      valueFormatter: (_: unknown, row: Row) => shownText(column, cellValue(column, row), timeZone),
    }),
    ...(many && { sortable: false }),
    editable,
    ...(category === 'enum' && {
      valueOptions: ({ row }: { row?: Row }) => [
        ...(row && nullable ? [{ value: '', label: '—' }] : []),
        ...labels.map((label) => ({ value: label, label })),
      ],
    }),
    // The grid's own parser would round a long number.
    ...(category === 'number' && { valueParser: (typed: unknown) => typed }),
    ...(hasOwnEditor(column) && {
      renderEditCell: (params: EditCellParams) => createElement('div', editorProps(table, column, params)),
    }),
    valueSetter(value: unknown, row: Row, _: unknown, grid?: GridRef): Row {
      try {
        // Backspace empties a number to undefined, which from our own editors means no change.
        const edited = editedRow(column, row, hasOwnEditor(column) ? value : (value ?? null), timeZone)
        if (grid) gridOfEdit.set(edited, grid)
        return edited
      } catch (error) {
        table.onError(error as Error)
        return row
      }
    },
  }
  return { ...definition, ...overrides }
}

const editors = new WeakMap<DomElement, Editor>()

/** The props of an element that React leaves empty, and that is filled with the editor once. */
function editorProps(table: Table, column: Column, params: EditCellParams): object {
  return {
    style: { width: '100%', height: '100%' },
    ref(holder: DomElement | null) {
      if (!holder) return
      let editor = editors.get(holder)
      if (!editor) {
        editor = ownEditor(table, column, params.api.getRow(params.id), editorHost(params))
        editors.set(holder, editor)
        holder.append(editor.element)
      }
      if (params.hasFocus) editor.focus()
    },
  }
}

function editorHost({ id, field, api }: EditCellParams): EditorHost {
  // A key may come up after it has ended the edit.
  const isEditing = (): boolean => api.getCellMode(id, field) === 'edit'
  let changing: unknown
  return {
    change(value) {
      if (isEditing()) changing = api.setEditCellValue({ id, field, value })
    },
    commit() {
      void Promise.resolve(changing).then(() => {
        if (isEditing() && api.getRowMode(id) !== 'edit') api.stopCellEditMode({ id, field })
      })
    },
  }
}
