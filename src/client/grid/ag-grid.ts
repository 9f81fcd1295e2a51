// AG Grid's options for a table.

import type { Client } from '../client.js'
import { connectionOf } from '../connection.js'
import { type AgGridBlock, type AgGridSource, agGridSource } from '../sources.js'
import { cellValue, editedRow, editorText, isEditedAsJson, type Row, shownText } from './cells.js'
import type { Column } from './columns.js'
import type { DomElement } from './dom.js'
import { type Editor, hasOwnEditor, ownEditor } from './editors.js'
import type { GridSettings } from './options.js'
import { openTable, type Table } from './table.js'

/** These fit AG Grid's `GridOptions`, which the client cannot import. */
export interface AgGridSetUp {
  rowModelType: 'infinite'
  datasource: AgGridSource<Row>
  columnDefs: { colId: string; field: string; headerName: string }[]
  defaultColDef: { flex: number; minWidth: number; floatingFilter: boolean }
  getRowId?: (params: { data: Row }) => string
  stopEditingWhenCellsLoseFocus: boolean
}

interface CellParams {
  data?: Row
  value?: unknown
}

interface EditorParams {
  data: Row
  value: unknown
  eventKey: string | null
  /** False for the other cells of a row that is edited as a whole. */
  cellStartedEdit: boolean
  stopEditing: () => void
}

interface SetterParams {
  data: Row
  newValue: unknown
  node: { data?: Row; updateData(row: Row): void }
}

/** Starts the key of an enum's label in a filter's list of options. */
const labelOption = 'label:'

/** AG Grid's whole options for a resource: columns, row ids, the data source, and editing where it is allowed. */
export async function agGridOptions<S>(
  client: Client<S>,
  resource: keyof S & string,
  settings: GridSettings = {},
): Promise<AgGridSetUp> {
  const connection = connectionOf(client)
  const table = await openTable(connection.send, resource, settings)
  const { filter, count, onCount } = settings
  const loader = connection.loader<AgGridBlock<Row>>('ag-grid', resource, {
    ...table.parameters,
    filter,
    count,
  })
  const load: typeof loader.load = (block, signal) => {
    const { filterModel } = block.body as { filterModel?: Record<string, FilterModel> | null }
    const models = Object.entries(filterModel ?? {}).map(
      ([id, model]) => [id, withSetFilters(model)] as const,
    )
    return loader.load({ ...block, body: { ...block.body, filterModel: Object.fromEntries(models) } }, signal)
  }
  return {
    rowModelType: 'infinite',
    datasource: agGridSource(
      { ...loader, load },
      {
        onError: table.onError,
        onLoad: ({ rowCount, rowCountIsExact = true }) => onCount?.({ rowCount, rowCountIsExact }),
      },
    ),
    columnDefs: table.columns.map((column) => columnDef(table, column)),
    defaultColDef: { flex: 1, minWidth: 150, floatingFilter: true },
    ...(table.hasKey && { getRowId: ({ data }) => String(table.rowId(data)) }),
    stopEditingWhenCellsLoseFocus: true,
  }
}

function columnDef(table: Table, column: Column): AgGridSetUp['columnDefs'][number] {
  const { field, header, comment, category, many, editable, reference, overrides } = column
  const definition = {
    colId: field,
    field,
    headerName: header,
    ...(comment && { headerTooltip: comment }),
    ...(category === 'number' && { type: 'numericColumn' }),
    ...(category === 'timestamp' && { minWidth: 200 }),
    // The grid's own types refuse a long number, which arrives as text, and read a timestamp in the browser's zone.
    cellDataType: category === 'boolean' && !reference && 'boolean',
    valueGetter: ({ data }: CellParams) => data && cellValue(column, data),
    valueFormatter: ({ value }: CellParams) => shownText(column, value, table.timeZone),
    ...(many && { sortable: false }),
    ...filterOf(column),
    editable: editable && (({ data }: CellParams) => data !== undefined),
    ...editorOf(table, column),
    valueSetter: (params: SetterParams) => setValue(table, column, params),
  }
  // The grid prefers a selector to a `cellEditor`.
  return { ...definition, ...('cellEditor' in overrides && { cellEditorSelector: undefined }), ...overrides }
}

/** Shows an edit at once, and the outcome of saving it later. */
function setValue(table: Table, column: Column, { data, newValue, node }: SetterParams): boolean {
  const before = { ...data }
  try {
    const after = editedRow(column, before, newValue, table.timeZone)
    if (after === before) return false
    Object.assign(data, after)
    void table.save(before, after).then((row) => {
      // After a reload, the node may hold another row.
      if (node.data && table.rowId(node.data) === table.rowId(row)) node.updateData({ ...row })
    })
    return true
  } catch (error) {
    table.onError(error as Error)
    return false
  }
}

function filterOf({ category, kind, type, enum: labels = [] }: Column): object {
  if (category === 'date' || category === 'timestamp')
    return { filter: 'agDateColumnFilter', filterParams: { includeTime: false } }
  if (category === 'number')
    return {
      filter: kind === 'integer' && type === 'bigint' ? 'agBigIntColumnFilter' : 'agNumberColumnFilter',
    }
  if (category !== 'enum') return { filter: 'agTextColumnFilter' }
  // The set filter is commercial, so each label is an option of a text filter.
  const options = labels.map((label) => ({
    displayKey: labelOption + label,
    displayName: label,
    numberOfInputs: 0,
    predicate: () => true,
  }))
  return {
    filter: 'agTextColumnFilter',
    filterParams: { filterOptions: ['empty', ...options, 'blank', 'notBlank'], defaultJoinOperator: 'OR' },
  }
}

interface FilterModel {
  type?: string
  conditions?: FilterModel[]
}

/** Turns those options into the set filters that the server knows. */
function withSetFilters(model: FilterModel): object {
  if (model.conditions) return { ...model, conditions: model.conditions.map(withSetFilters) }
  return model.type?.startsWith(labelOption)
    ? { filterType: 'set', values: [model.type.slice(labelOption.length)] }
    : model
}

function editorOf(table: Table, column: Column): object {
  if (hasOwnEditor(column)) return { cellEditor: ownCellEditor(table, column) }
  if (column.category === 'boolean') return {}
  if (column.category === 'enum') {
    const values = [...(column.nullable ? [null] : []), ...(column.enum ?? [])]
    return { cellEditor: 'agSelectCellEditor', cellEditorParams: { values } }
  }
  // The number editor would round what a double cannot hold.
  const digits = Number(/^numeric\((\d+)/.exec(column.type)?.[1])
  if (column.kind === 'float' || /^(integer|smallint)$/.test(column.type) || digits <= 15)
    return { cellEditor: 'agNumberCellEditor' }
  return {
    cellEditorSelector({ data = {} }: CellParams) {
      const value = editorText(column, cellValue(column, data), table.timeZone)
      // An input of one line drops line breaks, and the large editor takes only 200 characters by default.
      return isEditedAsJson(column) || /[\r\n]/.test(value)
        ? { component: 'agLargeTextCellEditor', popup: true, params: { value, maxLength: 2 ** 31 - 1 } }
        : { component: 'agTextCellEditor' }
    },
  }
}

function ownCellEditor(table: Table, column: Column): unknown {
  return class {
    #editor!: Editor
    #params!: EditorParams
    #value: unknown

    init(params: EditorParams): void {
      const { data, value, stopEditing } = (this.#params = params)
      this.#value = value
      const change = (changed: unknown): void => void (this.#value = changed === undefined ? value : changed)
      this.#editor = ownEditor(table, column, data, { change, commit: () => stopEditing() })
    }

    getGui(): DomElement {
      return this.#editor.element
    }

    afterGuiAttached(): void {
      const { cellStartedEdit, eventKey } = this.#params
      if (cellStartedEdit) this.#editor.focus(eventKey?.length === 1 ? eventKey : undefined)
    }

    focusIn(): void {
      this.#editor.focus()
    }

    getValue(): unknown {
      return this.#value
    }
  }
}
