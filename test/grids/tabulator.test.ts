import t from 'tap'
import { bracketed, gridChecks, idsOf, startGridApi } from './support.js'

const api = await startGridApi(t)
const { ask, gives, refuses } = gridChecks(api, 'tabulator', 'data', 'last_row')

const item = (field, type, value?) => ({ field, type, value })

async function filters(t, cases) {
  for (const [only, ids] of cases) await gives(t, 'cells', { page: 1, filter: [only] }, ids)
}

t.test('filter types', (t) =>
  filters(t, [
    [item('label', '=', 'apple'), [2]],
    [item('label', '!=', 'apple'), [1, 3, 4, 5, 6, 7]],
    [item('label', '=', null), [6]],
    [item('label', 'like', 'APP'), [1, 2]],
    [item('label', 'like', '_'), []],
    [item('label', 'starts', 'p'), [7]],
    [item('label', 'ends', 'LE'), [1, 2, 3]],
    [item('label', 'keywords', 'pear äp'), [3, 7]],
    [item('label', 'in', ['Pear', null]), [6, 7]],
    [item('label', 'in', []), [1, 2, 3, 4, 5, 6, 7]],
    [item('amount', '=', '10'), [1]],
    [item('amount', '=', 'ten'), []],
    [item('amount', '<', 10), [3, 4, 7]],
    [item('amount', '>=', 'ten'), []],
    [item('done', '=', true), [1, 3, 7]],
    [
      [item('amount', '>', 15), item('amount', '<', ''), [item('label', '=', 'Pear')]],
      [2, 7],
    ],
    [[], []],
  ]),
)

t.test('smart filters', (t) =>
  filters(t, [
    [item('label', 'smart', '.'), [1, 2, 3, 5, 7]],
    [item('label', 'smart', '!'), [4, 6]],
    [item('label', 'smart', 'le  AP'), [1, 2]],
    [item('label', 'smart', '= apple'), [2]],
    [item('amount', 'smart', '>= 15'), [2, 5]],
    [item('amount', 'smarter', '<0 OR >10 AND <20'), [4, 5]],
    [item('label', 'smarter', '! or pear'), [4, 6, 7]],
  ]),
)

t.test('pages count from 1, and the last sort entry leads', async (t) => {
  const sort = [
    { field: 'amount', dir: 'desc' },
    { field: 'done', dir: 'asc' },
  ]
  const { body } = await ask('cells', { page: 1, size: 3, sort })
  t.strictSame({ ...body, data: idsOf(body.data) }, { data: [5, 6, 2], last_page: 3, last_row: 7 })
  t.match((await ask('cells', { page: 1, size: true })).body, { data: { length: 7 }, last_page: 1 })
  t.strictSame((await ask('cells', { page: 2, size: 5, filter: [item('id', '>', 7)] })).body, {
    data: [],
    last_page: 1,
    last_row: 0,
  })
  t.strictSame(
    idsOf((await ask('cells', { sort })).body),
    [5, 6, 2, 4, 1, 7, 3],
    'a bare list without paging',
  )
})

t.test('a URL and a multipart form', async (t) => {
  // The grid leaves out nulls: here the first of the list, and the second item's value.
  const pairs = [
    ...bracketed({
      page: 1,
      size: true,
      filter: [
        [
          { field: 'label', type: 'in', value: { 1: 'Pear' } },
          { field: 'done', type: '=' },
        ],
      ],
    }),
  ]
  const query = new URLSearchParams(pairs)
  t.strictSame(idsOf((await api.get(`/query/cells/tabulator?${query}`)).body.data), [5, 6, 7])
  t.strictSame(idsOf((await api.get(`/query/cells/tabulator?filter=id,lt,7&${query}`)).body.data), [5, 6])

  const form = new FormData()
  for (const [key, value] of pairs) form.append(key, value)
  const answer = await fetch(`${api.url}/query/cells/tabulator`, { method: 'POST', body: form })
  t.strictSame(idsOf((await answer.json()).data), [5, 6, 7])
  const broken = await api.post('/query/cells/tabulator', '--x\r\nform-data', {
    'content-type': 'multipart/form-data; boundary=x',
  })
  t.match(broken.body, { status: 400, code: 'invalid_request' })
})

t.test('refusals point into the request', async (t) => {
  for (const [request, code, pointer] of [
    [{ filter: [[item('agee', '=', 1)]] }, 'unknown_field', '/filter/0/0/field'],
    [{ filter: [item('age', '~', 1)] }, 'unknown_operator', '/filter/0/type'],
    [{ filter: [item('nick', 'regex', '^a')] }, 'invalid_request', '/filter/0/type'],
    [{ filter: [item('nick', 'in', 'a')] }, 'invalid_value', '/filter/0/value'],
    [{ filter: [{ field: 'nick' }] }, 'invalid_request', '/filter/0/type'],
    [
      { filter: [item('nick', 'smarter', 'a OR b AND '.repeat(40) + 'c')] },
      'limit_exceeded',
      '/filter/0/value',
    ],
    [{ sort: [{ field: 'pets.name' }, { field: 'age' }] }, 'invalid_request', '/sort/0/field'],
    [{ page: 0 }, 'invalid_request', '/page'],
    [{ page: 1, size: 1001 }, 'limit_exceeded', '/size'],
  ])
    await refuses(t, 'people', request, code, pointer)
})
