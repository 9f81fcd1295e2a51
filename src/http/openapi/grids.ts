import { z } from 'zod'
import type { Grid } from '../../grids/common/grid.js'
import { type GridName, grids } from '../../grids/index.js'
import { commonShape } from '../../grids/input.js'
import { count } from './answers.js'
import { type JsonObject, type RouteDoc, row, type Sample } from './route-doc.js'

const rows = z.array(row)
/** Not declared nullable, which would break the generated types of programs that never send `count=none`. */
const rowCount = count.describe('Under `count=none` alone, it is null until the last row is reached.')
const rowCountIsExact = z
  .boolean()
  .optional()
  .describe('With `count=estimate`: whether every count here is exact.')
const rowsAndCount = z.object({ rows, rowCount, rowCountIsExact })

function urlKeys({ needsCount }: Grid): z.ZodType {
  return z.object({
    ...commonShape,
    count: z
      .enum(needsCount ? ['exact', 'estimate'] : ['exact', 'estimate', 'none'])
      .optional()
      .describe('How to count the rows; `exact` by default.'),
    explain: z
      .boolean()
      .optional()
      .describe(
        "Answers as `/query/{resource}/explain` does, under the same setting, in place of the grid's response.",
      ),
  })
}

/** A route as it stands where `explain` is off. */
export function withoutExplain(route: RouteDoc): RouteDoc {
  const { url } = route
  return url instanceof z.ZodObject && 'explain' in url.shape
    ? { ...route, url: url.omit({ explain: true }) }
    : route
}

function gridDoc(
  grid: GridName,
  product: string,
  answer: z.ZodType,
  example: (sample: Sample) => JsonObject,
): RouteDoc {
  return {
    path: `/query/{resource}/${grid}`,
    methods: ['post', 'get'],
    name: grid.replace('-grid', 'Grid'),
    tag: 'Grids',
    summary: `Answer ${product}`,
    description:
      "Takes the grid's own request, with its meaning of operators, nulls and order, and ignores keys that it does " +
      'not know. In a URL or a form, a list or an object is JSON or bracketed keys such as `sort[0][field]`.',
    request: grids[grid].schema,
    url: urlKeys(grids[grid]),
    answers: { 200: { description: "The grid's own response.", schema: answer } },
    example,
  }
}

export const gridDocs: readonly RouteDoc[] = [
  gridDoc(
    'ag-grid',
    'AG Grid',
    z.object({
      rowData: rows.describe('Rows, or the groups of one level.'),
      rowCount,
      rowCountIsExact,
      grandTotalData: row.optional().describe('With `needsGrandTotal`.'),
    }),
    ({ field, limit }) => ({
      startRow: 0,
      endRow: limit,
      ...(field && {
        sortModel: [{ colId: field, sort: 'desc' }],
        filterModel: { [field]: { filterType: 'text', type: 'notBlank' } },
      }),
    }),
  ),
  gridDoc('mui', 'MUI X Data Grid', rowsAndCount, ({ field, limit }) => ({
    start: 0,
    end: limit - 1,
    ...(field && {
      sortModel: [{ field, sort: 'desc' }],
      filterModel: { items: [{ field, operator: 'isNotEmpty' }] },
    }),
  })),
  gridDoc('tanstack', 'TanStack Table', rowsAndCount, ({ field, limit }) => ({
    pagination: { pageIndex: 0, pageSize: limit },
    ...(field && { sorting: [{ id: field, desc: true }] }),
  })),
  gridDoc(
    'datatables',
    'DataTables',
    z.object({
      draw: count,
      recordsTotal: count.describe("Before the table's own searches."),
      recordsFiltered: count,
      rowCountIsExact,
      data: rows,
    }),
    ({ field, limit }) => ({
      draw: 1,
      start: 0,
      length: limit,
      ...(field && { columns: [{ data: field, searchable: true }], order: [{ column: 0, dir: 'desc' }] }),
    }),
  ),
  gridDoc(
    'tabulator',
    'Tabulator',
    z.union([z.object({ data: rows, last_page: count, last_row: count, rowCountIsExact }), rows]),
    ({ field, limit }) => ({ page: 1, size: limit, ...(field && { sort: [{ field, dir: 'desc' }] }) }),
  ),
]
