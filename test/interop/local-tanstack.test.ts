import fc from 'fast-check'
import t from 'tap'
import { inUtc, pick, sample, some, sorts, startComparison } from './support/local-grid.js'

const source = `
  import * as core from '@tanstack/table-core'
  import { storeReactivityBindings } from '@tanstack/table-core/store-reactivity-bindings'
  const data = rows.map((row) => ({ ...row, day: row.day && new Date(row.day + 'T00:00'), at: row.at && new Date(row.at) }))
  window.localIds = ({ filterFns, sorting, columnFilters, globalFilter }) => {
    const table = core.constructTable({
      features: {
        coreReactivityFeature: storeReactivityBindings(),
        columnFilteringFeature: core.columnFilteringFeature,
        globalFilteringFeature: core.globalFilteringFeature,
        rowSortingFeature: core.rowSortingFeature,
        filteredRowModel: core.createFilteredRowModel(),
        sortedRowModel: core.createSortedRowModel(),
        filterFns: core.filterFns,
        sortFns: core.sortFns,
      },
      data,
      columns: Object.keys(rows[0]).map((id) => ({ accessorKey: id, filterFn: core['filterFn_' + filterFns[id]] ?? 'auto' })),
      initialState: { sorting, globalFilter },
    })
    for (const { id, value } of columnFilters) table.getColumn(id).setFilterValue(value)
    return table.getRowModel().rows.map((row) => row.original.id)
  }`

const filter = (id, functions, value) => fc.record({ id: pick(id), filterFn: pick(...functions), value })
const range = (end) =>
  fc.array(fc.oneof({ arbitrary: end, weight: 3 }, pick(null, '')), { minLength: 2, maxLength: 2 })
const ordered = fc.tuple(some.number, some.number).filter(([min, max]) => min <= max)

const anyFilter = fc.oneof(
  filter('label', ['auto'], some.text),
  filter(
    'label',
    ['includesStringSensitive', 'equalsString', 'equalsStringSensitive', 'startsWith', 'endsWith', 'equals'],
    some.text,
  ),
  filter('label', ['empty', 'notEmpty'], fc.boolean()),
  filter('label', ['arrHas'], fc.array(some.label, { maxLength: 3 })),
  filter('mood', ['auto', 'equalsString'], pick('a', 'HAPPY', 'Sad', '')),
  filter('amount', ['auto'], range(fc.oneof(some.number, some.number.map(String)))),
  filter('amount', ['equals', 'weakEquals'], some.number),
  filter('score', ['between', 'betweenInclusive'], ordered),
  filter('score', ['greaterThan', 'greaterThanOrEqualTo', 'lessThan', 'lessThanOrEqualTo'], some.number),
  filter('done', ['auto'], fc.boolean()),
  filter('tags', ['auto', 'arrIncludesAll', 'arrIncludesSome'], some.tags),
  filter('at', ['auto'], range(some.localTime.map(inUtc))),
  filter('day', ['auto'], range(some.localTime.map(inUtc))),
)

const state = fc
  .record({
    filters: fc.uniqueArray(anyFilter, { minLength: 1, maxLength: 2, selector: ({ id }) => id }),
    globalFilter: fc.oneof(
      { arbitrary: pick(undefined), weight: 2 },
      pick('p', 'APP', '5', '.2', '-', 'le p'),
    ),
    sorting: sorts(2, 'word', 'score').map((items) =>
      items.map(([id, sort]) => ({ id, desc: sort === 'desc' })),
    ),
  })
  .map(({ filters, ...rest }) => ({
    ...rest,
    columnFilters: filters.map(({ id, value }) => ({ id, value })),
    filterFns: Object.fromEntries(filters.map(({ id, filterFn }) => [id, filterFn])),
  }))

t.test('filters and sorts', async (t) => {
  const { compare } = await startComparison(t, { route: 'tanstack', source })
  await compare(t, sample(state, 250), { sortedBy: ({ sorting }) => sorting.map(({ id }) => id) })
})
