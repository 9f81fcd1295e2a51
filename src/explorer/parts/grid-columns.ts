import type { CellEditorSelectorResult, ColDef } from 'ag-grid-community'
import { cellOf, displayText, exactText, isEditable, type Row, titleOf } from '../state/cells.js'
import { choicesOf } from '../state/choices.js'
import { type FieldType, isNumeric, resolve } from '../state/fields.js'
import { labelIn, referenceOf, singleReferenceOf } from '../state/labels.js'
import type { Query } from '../state/query.js'
import { type CellActions, referenceCell } from './grid-cells.js'

// AG Grid keeps columns in plain objects, where a field called `constructor` would find the wrong thing.
const idPrefix = 'field:'
export const idOf = (field: string): string => idPrefix + field
export const fieldOf = (id: string): string => id.slice(idPrefix.length)

export function columnDefs(
  { scope, columns, request }: Query,
  actions: CellActions,
): ColDef<Row, string | null>[] {
  return columns.map((field) => {
    const { type, many } = resolve(scope, field) ?? {}
    const title = titleOf(field)
    const reference = referenceOf(scope, field)
    const sortIndex = request.sort?.findIndex((item) => item === field || item === `-${field}`) ?? -1
    const shown = (row: Row | undefined): string => (row ? displayText(cellOf(row, field), type) : '')
    return {
      colId: idOf(field),
      headerName: title,
      headerTooltip: title,
      type: isNumeric(type) && !many && !reference ? 'rightAligned' : undefined,
      cellRenderer: reference && referenceCell(reference, field, actions),
      sortable: !many && (type?.operators?.includes('lt') ?? true),
      sort: sortIndex < 0 ? null : request.sort?.[sortIndex] === field ? 'asc' : 'desc',
      sortIndex: sortIndex < 0 ? null : sortIndex,
      valueGetter: ({ data }) => data && exactText(cellOf(data, field)),
      // The list editor has its choices formatted too, without a row.
      valueFormatter: ({ node, data, value }) => (node ? shown(data) : (value ?? 'null')),
      tooltipValueGetter: ({ data }) => shown(data).slice(0, 1000),
      cellClassRules: { null: ({ value }) => value === null, pending: ({ data }) => !data },
      // A foreign key is edited in a dialog, where it is picked by its label.
      editable:
        isEditable(scope, field) && !singleReferenceOf(scope, field) && (({ data }) => data !== undefined),
      cellEditorSelector: ({ value }) => editorFor(type, value),
    }
  })
}

const widestText = 300
const cellPadding = 28
const sortArrow = 26

/** AG Grid's own sizing sees only the columns that are scrolled into view. */
export function widthsFor(
  { scope, columns }: Query,
  rows: Row[],
  host: Element,
): { key: string; newWidth: number }[] {
  const canvas = document.createElement('canvas').getContext('2d')
  if (!canvas) return []
  const { fontSize, fontFamily } = getComputedStyle(host)
  const measure = (text: string, weight: number): number => {
    canvas.font = `${weight} ${fontSize} ${fontFamily}`
    return Math.min(canvas.measureText(text.slice(0, 100)).width, widestText)
  }
  return columns.map((field) => {
    const type = resolve(scope, field)?.type
    const cells = rows.map((row) =>
      measure([labelIn(row, field) ?? [], displayText(cellOf(row, field), type)].flat().join(' '), 400),
    )
    // Later rows tend to have longer numbers.
    const spare = isNumeric(type) ? measure('000', 400) : 0
    const newWidth =
      Math.max(Math.max(...cells) + spare, measure(titleOf(field), 600) + sortArrow) + cellPadding
    return { key: idOf(field), newWidth: Math.ceil(newWidth) }
  })
}

function editorFor(type: FieldType | undefined, text: string | null | undefined): CellEditorSelectorResult {
  const values = choicesOf(type)
  // Without a null among its values, this editor would show a null cell as the first of them.
  if (values)
    return { component: 'agSelectCellEditor', params: { values: text === null ? [null, ...values] : values } }
  // A one-line input would drop the line breaks.
  if (/[\r\n]/.test(text ?? ''))
    return { component: 'agLargeTextCellEditor', popup: true, params: { maxLength: 2 ** 30 } }
  return { component: 'agTextCellEditor' }
}
