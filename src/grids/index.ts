import { agGrid } from './ag-grid/index.js'
import type { Grid } from './common/grid.js'
import { dataTables } from './datatables/index.js'
import { mui } from './mui/index.js'
import { tabulator } from './tabulator/index.js'
import { tanstack } from './tanstack/index.js'

/** The grids, by the last segment of their routes. */
export const grids = { 'ag-grid': agGrid, mui, tanstack, datatables: dataTables, tabulator } satisfies Record<
  string,
  Grid
>

export type GridName = keyof typeof grids
