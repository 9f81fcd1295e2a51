// Each grid's own request, filtering by one text field and one number field and sorting by a third.
import fc from 'fast-check'
import { among } from './common.js'
import { fragments, values } from './comparisons.js'
import { isOrdered, manyField, singleField } from './fields.js'

const requests = {
  'ag-grid': ({ text, word, number, bound, sorted, direction }) => ({
    startRow: 0,
    endRow: 5,
    sortModel: [{ colId: sorted, sort: direction }],
    filterModel: {
      [text]: { filterType: 'text', type: 'notContains', filter: word },
      [number]: { filterType: 'number', type: 'lessThan', filter: bound },
    },
  }),
  mui: ({ text, word, number, bound, sorted, direction }) => ({
    start: 0,
    end: 4,
    sortModel: [{ field: sorted, sort: direction }],
    filterModel: {
      items: [
        { field: text, operator: 'isEmpty' },
        { field: number, operator: '!=', value: bound },
      ],
      logicOperator: 'or',
      quickFilterValues: [word],
    },
  }),
  tanstack: ({ word, number, bound, sorted, direction }) => ({
    pagination: { pageIndex: 0, pageSize: 5 },
    sorting: [{ id: sorted, desc: direction === 'desc' }],
    columnFilters: [{ id: number, value: [null, bound] }],
    globalFilter: word,
  }),
  datatables: ({ text, word, sorted, direction }) => ({
    draw: 1,
    start: 0,
    length: 5,
    search: { value: word, regex: false },
    order: [{ column: 1, dir: direction }],
    columns: [
      { data: text, searchable: true, orderable: false },
      { data: sorted, searchable: false, orderable: true },
    ],
  }),
  tabulator: ({ text, word, number, bound, sorted, direction }) => ({
    page: 1,
    size: 5,
    sort: [{ field: sorted, dir: direction }],
    filter: [
      [
        { field: text, type: 'like', value: word },
        { field: number, type: '>', value: bound },
      ],
    ],
  }),
}

export const grids = Object.keys(requests)

export function gridRequest(grid, table) {
  const fieldOf = (wanted) =>
    fc
      .oneof(singleField(table), manyField(table))
      .filter(({ type, field }) => type === wanted && !/\.\d|\(/.test(field))
      .map(({ field }) => field)
  return fc
    .record({
      text: fieldOf('text'),
      word: fragments,
      number: fieldOf('int'),
      bound: values.int,
      sorted: singleField(table)
        .filter(isOrdered)
        .map(({ field }) => field),
      direction: among(['asc', 'desc']),
    })
    .map(requests[grid])
}
