import {
  CellStyleModule,
  ColumnApiModule,
  createGrid,
  InfiniteRowModelModule,
  LargeTextEditorModule,
  RowApiModule,
  ScrollApiModule,
  SelectEditorModule,
  TextEditorModule,
  themeQuartz,
  TooltipModule,
  type CellEditRequestEvent,
  type GridApi,
  type IDatasource,
  type SuppressKeyboardEventParams,
} from 'ag-grid-community'
import type { JSX } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import { isEditable, type Row } from '../state/cells.js'
import { changesAnything, type Edit } from '../state/edit.js'
import { referenceOf, referredRow, singleReferenceOf } from '../state/labels.js'
import type { Query } from '../state/query.js'
import type { RowAddress } from '../state/view.js'
import { type CellActions, openerColumn, openerId } from './grid-cells.js'
import { columnDefs, fieldOf, idOf, widthsFor } from './grid-columns.js'

const modules = [
  CellStyleModule,
  ColumnApiModule,
  InfiniteRowModelModule,
  LargeTextEditorModule,
  RowApiModule,
  ScrollApiModule,
  SelectEditorModule,
  TextEditorModule,
  TooltipModule,
]

const theme = themeQuartz.withParams({
  accentColor: 'var(--accent)',
  backgroundColor: 'var(--surface)',
  foregroundColor: 'var(--text)',
  borderColor: 'var(--border)',
  headerBackgroundColor: 'var(--sunken)',
  browserColorScheme: 'inherit',
  fontFamily: 'inherit',
  fontSize: 13,
  headerFontSize: 13,
  headerFontWeight: 600,
  rowHeight: 34,
  headerHeight: 38,
  cellHorizontalPadding: 12,
  wrapperBorder: false,
  wrapperBorderRadius: 0,
})

export interface Cell {
  row: Row
  field: string
}

interface Props {
  query: Query
  datasource: IDatasource
  /** The rows are read again when this changes. */
  version: number
  /** Rows to size new columns by. */
  sample: Row[] | undefined
  onSort: (sort: string[]) => void
  onReorder: (columns: string[]) => void
  onOpenRow: CellActions['openRow']
  onFollow: (address: RowAddress) => void
  onFocus: (cell: Cell | undefined) => void
  onCopy: (cell: Cell) => void
  onEdit: (edit: Edit) => void
  onPickReference: (cell: Cell) => void
  onUndo: (() => void) | undefined
}

export function Grid(props: Props): JSX.Element {
  const { query, datasource, version, sample } = props
  const host = useRef<HTMLDivElement>(null)
  const grid = useRef<GridApi<Row> | null>(null)
  const latest = useRef(props)
  latest.current = props

  useLayoutEffect(() => {
    if (host.current) grid.current = open(host.current, () => latest.current)
    return () => grid.current?.destroy()
  }, [])

  useLayoutEffect(() => {
    const actions: CellActions = {
      openRow: (row, position) => latest.current.onOpenRow(row, position),
      follow: (address) => latest.current.onFollow(address),
    }
    grid.current?.updateGridOptions({
      columnDefs: [openerColumn(actions), ...columnDefs(query, actions)],
      datasource,
    })
  }, [datasource])

  // A column is sized once, so that it neither jumps with each filter nor undoes a resize.
  const sized = useRef<string[]>([])
  useLayoutEffect(() => {
    if (!sample?.length || !host.current) return
    const added = query.columns.filter((field) => !sized.current.includes(field))
    grid.current?.setColumnWidths(widthsFor({ ...query, columns: added }, sample, host.current))
    if (sized.current.length > 0 && added.length === 1)
      grid.current?.ensureColumnVisible(idOf(added[0] ?? ''))
    sized.current = query.columns
  }, [sample])

  useLayoutEffect(() => {
    if (version > 0) grid.current?.refreshInfiniteCache()
  }, [version])

  return <div class="grid" ref={host} />
}

/** Handles a key on a cell, and says whether the grid should ignore it. */
function handleKey(
  props: Props,
  { event, editing, data: row, node, column }: SuppressKeyboardEventParams<Row>,
): boolean {
  if (editing) return false
  const { key } = event
  const isShortcut = event.ctrlKey || event.metaKey
  const { scope } = props.query
  const field = column.getId() === openerId ? undefined : fieldOf(column.getId())

  function action(): (() => void) | undefined {
    if (!row) return undefined
    if (isShortcut && key === 'z') return props.onUndo
    if (key === ' ' || (key === 'Enter' && !field)) return () => props.onOpenRow(row, node.rowIndex ?? 0)
    if (!field) return undefined
    if (isShortcut && key === 'c' && !getSelection()?.toString()) return () => props.onCopy({ row, field })
    if (key !== 'Enter' && key !== 'F2') return undefined
    if (isEditable(scope, field))
      return singleReferenceOf(scope, field) && (() => props.onPickReference({ row, field }))
    const reference = key === 'Enter' ? referenceOf(scope, field) : undefined
    const address = reference && referredRow(reference, row)
    return address && (() => props.onFollow(address))
  }

  const act = event.type === 'keydown' ? action() : undefined
  if (act) event.preventDefault()
  act?.()
  // Left to itself, the grid would overwrite a cell at any letter, and clear it at Delete or Backspace.
  return act !== undefined || !/^(Arrow\w+|Page\w+|Home|End|Tab|Enter|F2|Escape)$/.test(key)
}

function reportFocus(props: Props, api: GridApi<Row>): void {
  const cell = api.getFocusedCell()
  const row = cell && api.getDisplayedRowAtIndex(cell.rowIndex)?.data
  const id = cell?.column.getId() ?? openerId
  props.onFocus(row && id !== openerId ? { row, field: fieldOf(id) } : undefined)
}

function open(host: HTMLElement, props: () => Props): GridApi<Row> {
  // A reload may change the row under an open editor, so the edit is checked against the row as it was when editing
  // began.
  let opened: Row | undefined
  return createGrid<Row>(
    host,
    {
      theme,
      styleNonce: document.querySelector<HTMLElement>('link[nonce]')?.nonce,
      rowModelType: 'infinite',
      cacheBlockSize: 50,
      maxBlocksInCache: 40,
      blockLoadDebounceMillis: 40,
      defaultColDef: {
        cellDataType: false,
        lockPinned: true,
        minWidth: 50,
        initialWidth: 150,
        suppressKeyboardEvent: (parameters) => handleKey(props(), parameters),
      },
      suppressDragLeaveHidesColumns: true,
      suppressOverlays: ['loading', 'noRows', 'noMatchingRows'],
      animateRows: false,
      enableCellTextSelection: true,
      ensureDomOrder: true,
      tooltipShowMode: 'whenTruncated',
      tooltipShowDelay: 400,
      // Arrows move within the grid, and Tab leaves it: there may be a million cells before the next control.
      tabToNextCell: () => false,
      tabToNextHeader: () => false,
      readOnlyEdit: true,
      stopEditingWhenCellsLoseFocus: true,
      onCellEditingStarted: ({ data }) => (opened = data),
      onCellFocused: ({ api }) => reportFocus(props(), api),
      onModelUpdated: ({ api }) => reportFocus(props(), api),
      onCellDoubleClicked: ({ data: row, column }) => {
        const { scope } = props().query
        const field = fieldOf(column.getId())
        if (row && singleReferenceOf(scope, field) && isEditable(scope, field))
          props().onPickReference({ row, field })
      },
      onColumnMoved: ({ api, finished, source }) => {
        if (!finished || source !== 'uiColumnMoved') return
        const ids = api.getAllGridColumns().map((column) => column.getId())
        props().onReorder(ids.filter((id) => id !== openerId).map(fieldOf))
      },
      onCellEditRequest: ({ column, newValue }: CellEditRequestEvent<Row>) => {
        const row = opened
        const edit = row && { row, field: fieldOf(column.getId()), text: (newValue ?? null) as string | null }
        if (edit && changesAnything(edit)) props().onEdit(edit)
      },
      onSortChanged: ({ api, source }) => {
        if (source !== 'uiColumnSorted') return
        const sorted = api
          .getColumnState()
          .filter(({ sort }) => sort)
          .sort((a, b) => (a.sortIndex ?? 0) - (b.sortIndex ?? 0))
        props().onSort(sorted.map(({ colId, sort }) => (sort === 'desc' ? '-' : '') + fieldOf(colId)))
      },
    },
    { modules },
  )
}
