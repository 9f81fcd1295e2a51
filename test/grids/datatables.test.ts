import t from 'tap'
import { bracketed, gridChecks, idsOf, startGridApi } from './support.js'

const api = await startGridApi(t)
const { ask, gives, refuses } = gridChecks(api, 'datatables', 'data', 'recordsFiltered')

const box = (value = '') => ({ value, regex: false })
const column = (data, more = {}) => ({
  data,
  name: '',
  searchable: true,
  orderable: true,
  search: box(),
  ...more,
})
const columns = ['id', 'nick', 'age', 'city.name', 'pets[, ].name', null].map((data) => column(data))
const form = { 'content-type': 'application/x-www-form-urlencoded; charset=UTF-8' }

t.test('a URL, a form and JSON give one answer, with both counts', async (t) => {
  const request = {
    draw: '3',
    start: 1,
    length: 1,
    columns,
    search: box('oslo'),
    order: [{ column: 0, dir: 'desc' }],
  }
  const encoded = String(new URLSearchParams(bracketed(request)))
  const path = '/query/people/datatables?select=id&filter=id,ne,5'
  for (const { body } of [
    await api.get(`${path}&${encoded}&_=1`),
    await api.post(path, encoded, form),
    await api.post(path, request),
    await api.post(path, request, form),
  ])
    t.strictSame(body, { draw: 3, recordsTotal: 4, recordsFiltered: 2, data: [{ id: 1 }] })
})

t.test('a table of 120 columns fits in a URL', async (t) => {
  const wide = Array.from({ length: 120 }, (_, index) => column(`c${index + 1}`))
  const request = { length: 10, columns: wide, search: box('119 77'), order: [{ column: 119, dir: 'asc' }] }
  const { body } = await api.get(`/query/wide/datatables?${new URLSearchParams(bracketed(request))}`)
  t.match(body, { recordsFiltered: 1, data: [{ c120: 120 }] })
})

t.test('the columns say what to return', async (t) => {
  const shown = [...columns, column('count(clubs)'), column('name.surname'), column('buttons')]
  const [row] = (await ask('people', { columns: shown, length: 1 })).body.data
  t.has(row, { nick: 'jo', name: { given_names: 'John' }, city: { name: 'Oslo' }, 'count(clubs)': 2 })
  t.strictSame(row.pets, [{ name: 'Scruffy' }, { name: 'Tom' }])
  t.match((await ask('odd table', { columns: [column('a\\.b')], search: box('p2') })).body.data, [
    { 'a.b': 'P2' },
  ])
})

t.test('smart search', async (t) => {
  for (const [term, ids] of [
    ['  OSLO   30 ', [1, 4]],
    ['zurich', [2, 5]],
    ['emile rex', [4]],
    ['"rex" !oslo', [2]],
    ['!scruffy', [3, 4, 5]],
    ['!x', [1, 2, 3, 4, 5]],
    ['"oslo 30"', []],
    ['%', []],
    ['"', [1, 2, 3, 4, 5]],
  ])
    await gives(t, 'people', { columns, search: box(term) }, ids)
  await gives(
    t,
    'people',
    { columns: [column('nick', { searchable: 'false' }), column('id')], search: box('jo') },
    [],
  )
  await gives(
    t,
    'people',
    { columns: [column('function', { name: 'name.surname' })], search: box('berg') },
    [2],
  )
  await gives(t, 'people?searchFields=clubs.name', { columns, search: box('chess') }, [1, 4])
})

t.test('column, group and fixed searches all hold', async (t) => {
  await gives(
    t,
    'people',
    { columns: [column('age', { search: box('3') }), column('nick')], search: box('mi') },
    [4],
  )
  await gives(t, 'people', { columns: [column('age', { search: box('old') })] }, [])
  await gives(
    t,
    'people',
    {
      columns: [column('nick', { search: { fixed: [{ term: 'mi' }] } })],
      search: { fixed: [{ term: 'a' }] },
    },
    [2],
  )
  const query = `${new URLSearchParams(bracketed({ columns }))}&search[groups][0][columns][]=0&search[groups][0][columns][]=1&search[groups][0][term]=1`
  t.strictSame(idsOf((await api.get(`/query/people/datatables?${query}`)).body.data), [1])
})

t.test('order ignores case and columns without a field', async (t) => {
  const order = [
    { column: 5, dir: 'asc' },
    { column: 1, dir: 'asc' },
  ]
  await gives(t, 'people', { columns, order, length: -1 }, [3, 5, 1, 2, 4])
})

t.test('SearchBuilder', async (t) => {
  const criterion = (origData, condition, ...value) => ({ origData, data: 'Title', condition, value })
  const built = (...criteria) => ({ searchBuilder: { logic: 'OR', criteria } })
  for (const [request, ids] of [
    [built(criterion('nick', '=', 'mia')), []],
    [built(criterion('nick', '=', 'Emile')), [4]],
    [built(criterion('nick', 'starts', 'émi')), [4]],
    [built(criterion('nick', '!=', 'Mia')), [1, 3, 4, 5]],
    [built(criterion('nick', '!starts', 'M')), [1, 3, 4, 5]],
    [built(criterion('nick', 'null')), [3, 5]],
    [built(criterion('age', 'between', '30', '19')), [1, 4, 5]],
    [built(criterion('age', '!between', '19', '30')), [2, 3]],
    [built(criterion('born_on', '<', '1994-03-10')), [2, 4]],
    [built(criterion('tags', 'contains', 'a')), [1, 5]],
    [built(criterion('tags', 'without', 'a')), [2, 3, 4]],
    [built(criterion('tags', '=', 'a', 'c')), [5]],
    [built(criterion('tags', '=', 'b')), [2]],
    [built({ origData: 'age', condition: '>', value1: '40' }), [2]],
    [
      built(
        {},
        criterion('age', 'between', '1', ''),
        criterion('age', 'undefined'),
        criterion('id', '<=', '1'),
      ),
      [1],
    ],
    [
      built(criterion('id', '=', '5'), {
        logic: 'AND',
        criteria: [criterion('city.name', 'ends', 'LO'), criterion('id', '>=', '2')],
      }),
      [4, 5],
    ],
    [{ searchBuilder: {} }, [1, 2, 3, 4, 5]],
  ])
    await gives(t, 'people', request, ids)
})

t.test('ColumnControl', async (t) => {
  const controlled = (data, columnControl) => ({ columns: [column(data, { columnControl })] })
  const search = (logic, value = '') => ({ search: { logic, value, type: 'text' } })
  await gives(t, 'people', controlled('nick', search('equal', 'MIA')), [2])
  await gives(t, 'people', controlled('nick', search('contains', 'le em')), [4])
  await gives(t, 'people', controlled('nick', search('notEmpty')), [1, 2, 4])
  await gives(t, 'people', controlled('age', search('greater')), [1, 2, 3, 4, 5])
  await gives(t, 'people', controlled('age', { ...search('less', '41'), list: { 0: '41', 1: '19' } }), [5])
})

t.test('refusals point into the request', async (t) => {
  for (const [request, code, pointer] of [
    [{ draw: '<script>' }, 'invalid_request', '/draw'],
    [{ columns: [column('id'), column('agee')], search: box('1') }, 'unknown_field', '/columns/1/data'],
    [{ columns: [column(null, { search: box('a') })] }, 'invalid_request', '/columns/0/data'],
    [{ columns, search: { value: '^a', regex: 'true' } }, 'invalid_request', '/search/regex'],
    [{ columns, search: box('function') }, 'invalid_request', '/search/value'],
    [
      { columns, search: { fixed: [{ name: 'a', term: 'function' }] } },
      'invalid_request',
      '/search/fixed/0/term',
    ],
    [
      { columns, search: { groups: [{ columns: [1], term: 'function' }] } },
      'invalid_request',
      '/search/groups/0/term',
    ],
    [
      { columns: [column('nick', { search: box('function') })] },
      'invalid_request',
      '/columns/0/search/value',
    ],
    [{ columns, searchPanes: { nick: {}, age: { 0: null } } }, 'invalid_request', '/searchPanes'],
    [{ columns, order: [{ column: 6, dir: 'asc' }] }, 'invalid_request', '/order/0/column'],
    [{ columns, order: [{ column: 0, dir: 'asc; drop' }] }, 'invalid_request', '/order/0/dir'],
    [{ columns, order: [{ column: 4, dir: 'asc' }] }, 'invalid_request', '/columns/4/data'],
    [{ columns, search: box('word '.repeat(400)) }, 'limit_exceeded', '/search/value'],
    [
      { searchBuilder: { criteria: [{ origData: 'age', condition: '~', value: ['1'] }] } },
      'unknown_operator',
      '/searchBuilder/criteria/0/condition',
    ],
    [{ length: 1001 }, 'limit_exceeded', '/length'],
  ])
    await refuses(t, 'people', request, code, pointer)
})

t.test(
  'the word "function" in quotes and panes without a choice pass, but a choice in a form does not',
  async (t) => {
    t.match(await ask('people', { columns, search: box('"function"') }), { body: { recordsFiltered: 0 } })
    t.equal((await ask('people', { columns, searchPanes: { nick: {} } })).status, 200)
    const { body } = await api.post('/query/people/datatables', 'draw=1&searchPanes[nick][0]=', form)
    t.match(body, { code: 'invalid_request', pointer: '/searchPanes' })
  },
)
