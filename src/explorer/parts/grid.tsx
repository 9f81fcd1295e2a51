import {
  CellStyleModule,
  ColumnApiModule,
  createGrid,
  InfiniteRowModelModule,
  LargeTextEditorModule,
  ScrollApiModule,
  SelectEditorModule,
  TextEditorModule,
  themeQuartz,
  TooltipModule,
  type CellEditRequestEvent,
  type GridApi,
  type IDatasource,
} from 'ag-grid-community'
import type { JSX } from 'preact'
import { useLayoutEffect, useRef } from 'preact/hooks'
import type { Row } from '../state/cells.js'
import { changesAnything, type Edit } from '../state/edit.js'
import type { Query } from '../state/query.js'
import { columnDefs, fieldOf, idOf, widthsFor } from './grid-columns.js'

const modules = [
  CellStyleModule,
  ColumnApiModule,
  InfiniteRowModelModule,
  LargeTextEditorModule,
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

interface Props {
  query: Query
  datasource: IDatasource
  /** The rows are read again when this changes. */
  version: number
  /** Rows to size new columns by. */
  sample: Row[] | undefined
  onSort: (sort: string[]) => void
  onEdit: (edit: Edit) => void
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
    grid.current?.updateGridOptions({ columnDefs: columnDefs(query), datasource })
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
      defaultColDef: { cellDataType: false, suppressMovable: true, minWidth: 50, initialWidth: 150 },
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
      onCellEditRequest: ({ data, column, newValue, source }: CellEditRequestEvent<Row>) => {
        const row = source === 'cellClear' ? data : opened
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
