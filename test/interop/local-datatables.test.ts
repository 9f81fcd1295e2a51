import fc from 'fast-check'
import t from 'tap'
import { pick, sample, some, sorts, startComparison, upTo } from './support/local-grid.js'

const types = { label: 'string', word: 'string', mood: 'string', amount: 'num', score: 'num' }
const fields = Object.keys(types)

// A second table, in server-side mode, spells out the request for the same searches.
const source = `
  import DataTable from 'datatables.net'
  import 'datatables.net-searchbuilder'
  const options = () => ({
    columns: Object.entries(${JSON.stringify(types)}).map(([data, type]) => ({ data, title: data, type, searchBuilderType: type })),
    layout: { top1: 'searchBuilder' },
    pageLength: 1,
  })
  let sent
  const local = new DataTable('#local', { ...options(), data: rows })
  const remote = new DataTable('#remote', {
    ...options(),
    serverSide: true,
    ajax(request, answer) {
      sent = request
      answer({ recordsTotal: 0, recordsFiltered: 0, data: [] })
    },
  })
  window.localIds = ({ search, columnSearch, order, criteria, logic }) => {
    for (const table of [local, remote]) {
      table.searchBuilder.rebuild({ logic, criteria: structuredClone(criteria) })
      table.column(0).search(columnSearch)
      table.search(search).order(order).draw()
    }
    const ids = local.rows({ search: 'applied' }).data().toArray().map(({ id }) => id)
    return { ids, sent: { ...sent, length: -1 } }
  }`

const term = fc.oneof(
  { arbitrary: pick(''), weight: 2 },
  upTo(
    2,
    pick('p', 'APPLE', 'ä', 'emile', '5', '.2', '%', '_', '"le p"', '!app', '!a', '!"le p"', 'hap'),
  ).map((words) => words.join(' ')),
)

const criterion = (field, conditions, value) =>
  fc.record({
    origData: pick(field),
    data: pick(field),
    type: pick(types[field]),
    condition: pick(...conditions),
    value,
  })
const one = (value) => value.map((only) => [String(only)])

const anyCriterion = fc.oneof(
  criterion('label', ['=', '!='], one(pick('Apple', 'apple', 'Emile'))),
  criterion(
    'label',
    ['starts', '!starts', 'contains', '!contains', 'ends', '!ends'],
    one(pick('p', 'APP', 'le', '%', 'emi')),
  ),
  criterion('label', ['null', '!null'], pick([])),
  criterion('amount', ['null', '!null'], pick([])),
  criterion('score', ['=', '!=', '<', '<=', '>', '>='], one(some.number)),
  criterion('score', ['between', '!between'], fc.tuple(some.number.map(String), some.number.map(String))),
)
const logic = pick('AND', 'OR')

const request = fc.record({
  search: term,
  columnSearch: fc.oneof(pick(''), term),
  order: sorts(2, 'word', 'amount').map((items) => items.map(([field, dir]) => [fields.indexOf(field), dir])),
  logic,
  criteria: fc.array(fc.oneof(anyCriterion, fc.record({ logic, criteria: upTo(2, anyCriterion) })), {
    maxLength: 2,
  }),
})

const body = '<table id="local"></table><table id="remote"></table>'
t.test('filters and sorts', async (t) => {
  const { compare } = await startComparison(t, { route: 'datatables', source, body })
  await compare(t, sample(request, 150), { sortedBy: ({ order }) => order.map(([index]) => fields[index]) })
})
