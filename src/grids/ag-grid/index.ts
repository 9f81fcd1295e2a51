import type { SortItem } from '../../request/read.js'
import type { GridContext } from '../common/context.js'
import { exactness, type Grid } from '../common/grid.js'
import { allOf } from '../common/logic.js'
import { sortKey } from '../common/order.js'
import { unsupported } from '../common/parsing.js'
import { rowsBetween } from '../common/row-range.js'
import { fieldOfColumn, showsGroups } from './columns.js'
import { agFilter } from './filter.js'
import { groupRow, groupSort, keyCell, openGroupsFilter, valueCells } from './groups.js'
import { type AgGridRequest, agGridRequest } from './request.js'

export const agGrid: Grid<AgGridRequest> = {
  schema: agGridRequest,
  translate(request, context) {
    if (request.pivotMode)
      throw unsupported('Pivoting', '/pivotMode', 'Turn pivot mode off, or group by both columns instead.')
    const filter = agFilter(request, context)
    const key = keyCell(request, context)
    const values = key || request.needsGrandTotal ? valueCells(request, context) : []
    const select = values.length > 0 ? values.map(({ item }) => item) : [{ field: 'count()' }]
    return {
      filter: allOf([filter, openGroupsFilter(request, context)]),
      sort: key ? groupSort(request, key, values, context) : rowSort(request, context),
      range: rowsBetween(request.startRow ?? 0, request.endRow, '/endRow'),
      groups: key && { groupBy: [key.item], select },
      totals: request.needsGrandTotal ? { filter, select } : undefined,
      answer(found) {
        const { rows, total, totals } = found
        const groups = key && (JSON.parse(rows) as Record<string, unknown>[])
        const rowData = groups ? JSON.stringify(groups.map((group) => groupRow(group, values, key))) : rows
        const grandTotal = totals ? `,"grandTotalData":${JSON.stringify(groupRow(totals, values))}` : ''
        return `{"rowData":${rowData},"rowCount":${total}${exactness(found)}${grandTotal}}`
      },
    }
  },
}

function rowSort(request: AgGridRequest, context: GridContext): SortItem[] {
  return context.each(request.sortModel, '/sortModel', ({ colId, sort, type }, pointer) => {
    if (!sort || showsGroups(colId)) return undefined
    const field = context.field(fieldOfColumn(request, colId), { field: `${pointer}/colId` })
    return sortKey(type === 'absolute' && field.category === 'number' ? field.wrappedIn('abs') : field, sort)
  })
}
