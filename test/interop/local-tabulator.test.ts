import fc from 'fast-check'
import t from 'tap'
import { pick, sample, some, sorts, startComparison, upTo } from './support/local-grid.js'

const source = `
  import { TabulatorFull } from 'tabulator-tables'
  const table = new TabulatorFull('#grid', {
    data: rows,
    pagination: true,
    paginationSize: 1,
    columns: [{ field: 'word', sorter: 'string' }, { field: 'day', sorter: 'string' }, { field: 'amount', sorter: 'number' }],
  })
  table.on('tableBuilt', () => {
    window.localIds = ({ filter, sort }) => {
      table.setFilter(filter)
      table.setSort(sort.map(({ field, dir }) => ({ column: field, dir })))
      return table.getData('active').map(({ id }) => id)
    }
  })`

const item = (field, types, value) => fc.record({ field: pick(field), type: pick(...types), value })
const numberOrText = fc.oneof(some.number, some.number.map(String))
const smartText = pick('.', '!', 'p', 'PIE app', '=apple', ' ä ', '%')
const smartNumber = fc.tuple(pick('<', '<=', '>', '>= ', '=', ''), some.number).map((parts) => parts.join(''))
const chain = (term) =>
  fc
    .tuple(term, fc.array(fc.tuple(pick('AND', 'OR'), term), { maxLength: 3 }))
    .map((parts) => parts.flat(2).join(' '))

const anyItem = fc.oneof(
  item('label', ['=', '!=', 'like', 'starts', 'ends'], fc.option(some.text, { freq: 10 })),
  item(
    'label',
    ['keywords'],
    upTo(2, some.text).map((words) => words.join(' ')),
  ),
  item('label', ['in'], fc.array(fc.option(some.label), { maxLength: 3 })),
  item('label', ['smart'], smartText),
  item('label', ['smarter'], chain(smartText)),
  item('mood', ['=', '!=', 'like'], pick('Happy', 'happy', 'a')),
  item('amount', ['=', '!=', 'like'], fc.oneof(some.number.map(String), pick('ten'))),
  item('amount', ['in'], fc.array(some.number, { maxLength: 3 })),
  item('score', ['<', '<=', '>', '>='], fc.oneof(numberOrText, pick('ten'))),
  item('score', ['smart', 'smarter'], smartNumber),
  item('score', ['smarter'], chain(smartNumber)),
  item('done', ['=', '!='], fc.boolean()),
  item('day', ['=', '<', '>=', 'starts'], some.day),
)

const request = fc.record({
  size: pick(true),
  filter: upTo(2, fc.oneof(anyItem, upTo(3, anyItem))),
  sort: sorts(2, 'word', 'amount', 'day').map((items) => items.map(([field, dir]) => ({ field, dir }))),
})

t.test('filters and sorts', async (t) => {
  const { compare } = await startComparison(t, { route: 'tabulator', source })
  await compare(t, sample(request, 250), { sortedBy: ({ sort }) => sort.map(({ field }) => field) })
})
