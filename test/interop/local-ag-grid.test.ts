import fc from 'fast-check'
import t from 'tap'
import { periods } from '../../src/grids/ag-grid/relative-dates.js'
import { travelTo } from '../grids/support.js'
import { pick, sample, some, sorts, startComparison, upTo } from './support/local-grid.js'

const source = `
  import { AllCommunityModule, createGrid, ModuleRegistry } from 'ag-grid-community'
  ModuleRegistry.registerModules([AllCommunityModule])
  const scalar = 'equals notEqual lessThan lessThanOrEqual greaterThan greaterThanOrEqual inRange blank notBlank'
  const filterParams = { filterOptions: [...scalar.split(' '), ...${JSON.stringify(Object.keys(periods))}] }
  const grid = createGrid(document.querySelector('#grid'), {
    rowData: rows.map((row) => ({ ...row, at: row.at && new Date(row.at) })),
    defaultColDef: { filter: true },
    columnDefs: [
      ...['label', 'word', 'mood'].map((field) => ({ field, cellDataType: 'text' })),
      { field: 'amount', cellDataType: 'number' },
      { field: 'score', cellDataType: 'number', filter: 'agTextColumnFilter' },
      { field: 'done', cellDataType: 'boolean' },
      { field: 'day', cellDataType: 'dateString', filterParams },
      { field: 'at', cellDataType: 'dateTime', filterParams },
    ],
  })
  window.localIds = async ({ filterModel, sortModel = [] }) => {
    await Promise.all(grid.getColumns().map((column) => grid.setColumnFilterModel(column, filterModel[column.getId()] ?? null)))
    grid.onFilterChanged()
    grid.applyColumnState({ state: sortModel.map((item, sortIndex) => ({ ...item, sortIndex })), defaultState: { sort: null } })
    const ids = []
    grid.forEachNodeAfterFilterAndSort(({ data }) => ids.push(data.id))
    return ids
  }`

const textTypes = pick(
  'contains',
  'notContains',
  'equals',
  'notEqual',
  'startsWith',
  'endsWith',
  'blank',
  'notBlank',
)
const scalarTypes = pick(
  'equals',
  'notEqual',
  'lessThan',
  'lessThanOrEqual',
  'greaterThan',
  'greaterThanOrEqual',
  'inRange',
  'blank',
  'notBlank',
)

const text = (filter) => fc.record({ filterType: pick('text'), type: textTypes, filter })

/** The grid's inputs refuse a range whose ends are not in order. */
const scalar = (filterType, value, [from, to]) =>
  fc
    .tuple(scalarTypes, value, value)
    .filter(([type, low, high]) => type !== 'inRange' || low < high)
    .map(([type, low, high]) => ({
      filterType,
      type,
      [from]: low,
      ...(type === 'inRange' && { [to]: high }),
    }))

const combinable = (condition) =>
  fc.oneof(
    condition,
    fc
      .tuple(pick('AND', 'OR'), condition, condition)
      .map(([operator, ...conditions]) => ({ filterType: conditions[0].filterType, operator, conditions })),
  )

const columnFilters = {
  label: combinable(text(some.text)),
  mood: combinable(text(pick('happy', 'SAD', 'a', 'Fine'))),
  score: combinable(text(pick('5', '0', '12.25', '.', 'five'))),
  amount: combinable(scalar('number', some.number, ['filter', 'filterTo'])),
  done: fc.record({ filterType: pick('text'), type: pick('true', 'false') }),
  day: combinable(scalar('date', some.day, ['dateFrom', 'dateTo'])),
  at: combinable(
    scalar(
      'date',
      some.localTime.map((time) => time.replace('T', ' ')),
      ['dateFrom', 'dateTo'],
    ),
  ),
}

t.test('filters and sorts', async (t) => {
  const { compare } = await startComparison(t, { route: 'ag-grid', source })
  const entry = fc.oneof(
    ...Object.entries(columnFilters).map(([field, model]) => fc.tuple(pick(field), model)),
  )
  const request = fc.record({
    filterModel: upTo(2, entry).map(Object.fromEntries),
    sortModel: sorts(2, 'word', 'amount', 'done', 'day', 'at').map((items) =>
      items.map(([colId, sort]) => ({ colId, sort })),
    ),
  })
  await compare(t, sample(request, 250), { sortedBy: ({ sortModel }) => sortModel.map(({ colId }) => colId) })
})

t.test('relative dates', async (t) => {
  const rows = Array.from({ length: 1000 }, (_, index) => {
    // Late in the evening in New York, when it is the next day in UTC.
    const at = new Date(Date.UTC(2022, 9, index, 3, 30))
    return { at, day: at.toISOString().slice(0, 10) }
  })
  const { page, compare } = await startComparison(t, { route: 'ag-grid', source, rows })
  const requests = Object.keys(periods).flatMap((type) =>
    ['day', 'at'].map((field) => ({
      filterModel: { [field]: { filterType: 'date', type, dateFrom: null, dateTo: null } },
    })),
  )
  for (const now of ['2024-01-01T02:00Z', '2024-03-10T12:00Z', '2024-11-04T12:00Z']) {
    await t.test(now, async (t) => {
      travelTo(t, now)
      await page.clock.setFixedTime(now)
      await compare(t, requests)
    })
  }
})
