import { isRecord } from '../../model/values.js'
import { exactness, type Grid } from '../common/grid.js'
import { allOf } from '../common/logic.js'
import { caselessSortKey } from '../common/order.js'
import { unsupported } from '../common/parsing.js'
import { columnControl } from './column-control.js'
import { columnAt, fieldOf, parseColumn, shownFields } from './columns.js'
import { type DataTablesRequest, dataTablesRequest } from './request.js'
import { searchBuilder } from './search-builder.js'
import { searches } from './search.js'

export const dataTables: Grid<DataTablesRequest> = {
  schema: dataTablesRequest,
  needsCount: true,
  translate(request, context) {
    const { draw = 0, start = 0, length = -1 } = request
    refuseSearchPanes(request.searchPanes)
    const columns = context.each(request.columns, '/columns', parseColumn)
    const filter = allOf([
      ...searches(request, columns, context),
      ...columns.map((column) => columnControl(column, context)),
      searchBuilder(request.searchBuilder, context),
    ])
    return {
      filter,
      sort: context.each(request.order, '/order', ({ column: index, dir }, pointer) => {
        const column = columnAt(columns, index, `${pointer}/column`)
        // By default a table is ordered by its first column, even if that holds only buttons.
        return column.path && dir && caselessSortKey(fieldOf(column, context), dir)
      }),
      range: { offset: start, limit: length < 0 ? undefined : length, pointer: '/length' },
      select: shownFields(columns, context),
      countsUnfiltered: filter !== undefined,
      answer(found) {
        const counts = `"recordsTotal":${found.unfilteredTotal ?? found.total},"recordsFiltered":${found.total}`
        return `{"draw":${draw},${counts}${exactness(found)},"data":${found.rows}}`
      },
    }
  },
}

/** The extension sends an object of choices for each pane, which is empty until the user picks one. */
function refuseSearchPanes(panes: unknown): void {
  const hasChoice = (pane: unknown): boolean =>
    Array.isArray(pane) ? pane.length > 0 : isRecord(pane) ? Object.keys(pane).length > 0 : pane !== null
  if (panes && Object.values(typeof panes === 'object' ? panes : [panes]).some(hasChoice))
    throw unsupported('SearchPanes', '/searchPanes', "Use SearchBuilder, or ColumnControl's lists.")
}
