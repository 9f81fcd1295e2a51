import fc from 'fast-check'
import t from 'tap'
import { inUtc, pick, sample, some, sorts, startComparison, upTo } from './support/local-grid.js'

// The free edition takes one item and one sort key.
const source = `
  import { DataGrid, gridFilteredSortedRowIdsSelector } from '@mui/x-data-grid'
  import { flushSync } from 'react-dom'
  import { createRoot } from 'react-dom/client'
  const apiRef = { current: null }
  const dated = rows.map((row) => ({ ...row, day: row.day && new Date(row.day + 'T00:00'), at: row.at && new Date(row.at) }))
  const columns = [
    { field: 'label' },
    { field: 'word' },
    { field: 'mood', type: 'singleSelect', valueOptions: ['Fine', 'Happy', 'Sad'] },
    { field: 'amount', type: 'number' },
    { field: 'done', type: 'boolean' },
    { field: 'day', type: 'date', getApplyQuickFilterFn: () => null },
    { field: 'at', type: 'dateTime', getApplyQuickFilterFn: () => null },
  ]
  flushSync(() => createRoot(document.querySelector('#grid')).render(<DataGrid apiRef={apiRef} rows={dated} columns={columns} />))
  window.localIds = ({ filterModel, sortModel }) => {
    apiRef.current.setFilterModel(filterModel)
    apiRef.current.setSortModel(sortModel)
    return gridFilteredSortedRowIdsSelector(apiRef)
  }`

const item = (field, operators, value) =>
  fc.record({ field: pick(field), operator: pick(...operators), value })
const orBlank = (value) => fc.oneof({ arbitrary: value, weight: 9 }, pick(undefined, null, ''))
const emptiness = ['isEmpty', 'isNotEmpty']
const dateOperators = ['is', 'not', 'after', 'onOrAfter', 'before', 'onOrBefore', ...emptiness]
// The browser's collator also passes over control characters, such as a tab.
const text = some.text.filter((value) => value.trim() !== '')

const anyItem = fc.oneof(
  item('label', ['contains', 'doesNotContain', 'startsWith', 'endsWith', ...emptiness], orBlank(some.text)),
  item('label', ['equals', 'doesNotEqual'], orBlank(text)),
  item('label', ['isAnyOf'], fc.array(text, { maxLength: 3 })),
  item(
    'amount',
    ['=', '!=', '>', '>=', '<', '<=', ...emptiness],
    orBlank(fc.oneof(some.number, some.number.map(String))),
  ),
  item('amount', ['isAnyOf'], fc.array(some.number.map(String), { maxLength: 3 })),
  item('done', ['is'], orBlank(pick(true, false, 'true', 'false'))),
  item('mood', ['is', 'not'], orBlank(some.mood)),
  item('mood', ['isAnyOf'], fc.array(some.mood, { maxLength: 2 })),
  item('day', dateOperators, orBlank(some.day.map((day) => `${day}T00:00:00.000Z`))),
  item('at', dateOperators, orBlank(some.localTime.map(inUtc))),
)

const request = fc.record({
  filterModel: fc.record({
    items: upTo(1, anyItem),
    quickFilterValues: fc.oneof(pick([]), upTo(2, pick('p', 'APP', 'ä', 'e', '5', '10', '0.5', '%', 'hap'))),
    quickFilterLogicOperator: pick('and', 'or'),
  }),
  sortModel: sorts(1, 'word', 'amount', 'done', 'day', 'at').map((items) =>
    items.map(([field, sort]) => ({ field, sort })),
  ),
})

t.test('filters and sorts', async (t) => {
  const { compare } = await startComparison(t, { route: 'mui', source })
  await compare(t, sample(request, 250), {
    query: 'searchFields=label,word,mood,amount',
    sortedBy: ({ sortModel }) => sortModel.map(({ field }) => field),
  })
})
