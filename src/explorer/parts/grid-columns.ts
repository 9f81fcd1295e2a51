import type { CellEditorSelectorResult, ColDef } from 'ag-grid-community'
import { cellOf, displayText, exactText, isEditable, titleOf, type Row } from '../state/cells.js'
import { isNumeric, resolve, type FieldType } from '../state/fields.js'
import type { Query } from '../state/query.js'
import { choicesOf } from './value-input.js'

// AG Grid keeps columns in plain objects, where a field called `constructor` would find the wrong thing.
const idPrefix = 'field:'
export const idOf = (field: string): string => idPrefix + field
export const fieldOf = (id: string): string => id.slice(idPrefix.length)

const widths: Record<string, number> = {
  integer: 80,
  boolean: 90,
  decimal: 110,
  float: 110,
  enum: 110,
  date: 120,
  timestamp: 190,
  timestamptz: 215,
  uuid: 300,
  json: 240,
}

export function columnDefs({ scope, columns, request }: Query): ColDef<Row, string | null>[] {
  return columns.map((field) => {
    const { type, many } = resolve(scope, field) ?? {}
    const title = titleOf(field)
    const sortIndex = request.sort?.findIndex((item) => item === field || item === `-${field}`) ?? -1
    const shown = (row: Row | undefined): string => (row ? displayText(cellOf(row, field), type) : '')
    const width = Math.max((!many && widths[type?.kind ?? '']) || 170, Math.min(title.length * 7.5 + 48, 320))
    return {
      colId: idOf(field),
      headerName: title,
      headerTooltip: type?.type,
      type: isNumeric(type) && !many ? 'rightAligned' : undefined,
      initialWidth: width,
      sortable: !many && (type?.operators?.includes('lt') ?? true),
      sort: sortIndex < 0 ? null : request.sort?.[sortIndex] === field ? 'asc' : 'desc',
      sortIndex: sortIndex < 0 ? null : sortIndex,
      valueGetter: ({ data }) => data && exactText(cellOf(data, field)),
      valueFormatter: ({ data }) => shown(data),
      tooltipValueGetter: ({ data }) => shown(data).slice(0, 1000),
      cellClassRules: { null: ({ value }) => value === null, pending: ({ data }) => !data },
      editable: isEditable(scope, field) && (({ data }) => data !== undefined),
      cellEditorSelector: ({ value }) => editorFor(type, value),
    }
  })
}

function editorFor(type: FieldType | undefined, text: string | null | undefined): CellEditorSelectorResult {
  const values = choicesOf(type)
  // Without a null among its values, this editor would open on the first one and save it.
  if (values)
    return { component: 'agSelectCellEditor', params: { values: text === null ? [null, ...values] : values } }
  // A one-line input would drop the line breaks.
  if (/[\r\n]/.test(text ?? ''))
    return { component: 'agLargeTextCellEditor', popup: true, params: { maxLength: 2 ** 30 } }
  return { component: 'agTextCellEditor' }
}
