import fc from 'fast-check'
import t from 'tap'
import { bracketed, idsOf, startGridApi } from './support.js'

const api = await startGridApi(t, {
  limits: { pageSize: 20, listValues: 50, conditions: 100 },
  resources: {
    pets: {
      policy: { field: 'type_of_animal', operator: 'ne', value: 'cat' },
      hiddenFields: ['weight'],
      searchFields: ['person.nick'],
      computed: { spent: { field: 'sum(visits.cost)' } },
    },
  },
})

/** For each grid: a first page, on which `field` contains `text` and which is sorted by `by`, and its rows. */
const grids = {
  'ag-grid': {
    request: (field, text, by = 'id') => ({
      endRow: 10,
      sortModel: [{ colId: by, sort: 'desc' }],
      filterModel: { [field]: { filterType: 'text', type: 'contains', filter: text } },
    }),
    rows: 'rowData',
  },
  mui: {
    request: (field, value, by = 'id') => ({
      end: 9,
      sortModel: [{ field: by, sort: 'desc' }],
      filterModel: { items: [{ field, operator: 'contains', value }] },
    }),
    rows: 'rows',
  },
  tanstack: {
    request: (id, value, by = 'id') => ({
      pagination: { pageSize: 10 },
      sorting: [{ id: by, desc: true }],
      columnFilters: [{ id, value }],
    }),
    rows: 'rows',
  },
  datatables: {
    request: (data, value, by = 'id') => ({
      length: 10,
      order: [{ column: 1, dir: 'desc' }],
      columns: [{ data, search: { value } }, { data: by }],
    }),
    rows: 'data',
  },
  tabulator: {
    request: (field, value, by = 'id') => ({
      size: 10,
      sort: [{ field: by, dir: 'desc' }],
      filter: [{ field, type: 'like', value }],
    }),
    rows: 'data',
  },
}

for (const [grid, { request, rows }] of Object.entries(grids)) {
  const ask = async (resource, query, body) =>
    (await api.post(`/query/${resource}/${grid}?${query}`, body)).body

  t.test(`${grid} takes the common keys from the URL`, async (t) => {
    const query = 'filter=age,lt,40&select=id&include=city&unknown=1&unknown=2'
    t.strictSame((await ask('people', query, { ...request('nick', 'mi'), context: {} }))[rows], [
      { id: 4, city: { id: 1, name: 'Oslo' } },
    ])
    const inUrl = new URLSearchParams(bracketed(request('nick', 'mi')))
    t.strictSame(idsOf((await api.get(`/query/people/${grid}?${inUrl}`)).body[rows]), [4, 2])
    for (const [wrong, pointer] of [
      ['filter=agee,eq,1', '/filter/field'],
      ['filter=age,eq,old', '/filter/value'],
      ['select=id,agee', '/select/1'],
      ['timeZone=Mars/Olympus', '/timeZone'],
    ])
      t.has(await ask('people', wrong, request('nick', 'mi')), { status: 400, pointer }, wrong)
  })

  t.test(`${grid} keeps to policies, hidden fields and limits`, async (t) => {
    t.strictSame(idsOf((await ask('pets', '', request('name', 'r', 'spent')))[rows]), [4, 1, 5])
    t.strictSame(idsOf((await ask('people', '', request('pets.name', 'scruffy')))[rows]), [1])
    t.has(await ask('pets', '', request('weight', '1')), { code: 'unknown_field' })
    t.has(await ask('nobody', '', {}), { status: 404, code: 'unknown_resource' })
    t.has(
      await ask('log_lines', '', {}),
      { code: 'limit_exceeded' },
      'all rows, when they are more than a page',
    )
    t.has(await ask('people', '', '[]'), { code: 'invalid_request' })
    t.has(await ask('people', '', '{"a":'), { code: 'invalid_request' })
  })

  t.test(`${grid} answers or refuses any value in any place`, async (t) => {
    const fields = [
      'nick',
      'age',
      'mood',
      'tags',
      'prefs',
      'prefs.size',
      'name',
      'seen_at',
      'city',
      'pets',
      'all(pets.name)',
    ]
    const odd = fc.oneof(
      fc.jsonValue({ maxDepth: 2 }),
      fc.constantFrom('\0', '\ud800', '1e999', ' ', '__proto__', -1, 2 ** 60),
    )
    const cases = fc.tuple(fc.constantFrom(...fields), fc.constantFrom(...fields), fc.nat(), odd)
    for (const [field, by, place, value] of fc.sample(cases, { seed: 4, numRuns: 50 })) {
      const body = request(field, '1', place % 4 === 0 ? by : 'id')
      const slots = (node) =>
        Object.keys(node).flatMap((key) => [
          [node, key],
          ...(typeof node[key] === 'object' ? slots(node[key]) : []),
        ])
      const [node, key] = slots(body)[place % slots(body).length]
      node[key] = value
      const { status } = await api.post(`/query/people/${grid}`, body)
      t.ok(status === 200 || status === 400, JSON.stringify(body))
    }
  })
}

t.test('policies hold in totals and groups, and the settings name the search fields', async (t) => {
  const search = { search: { value: 'mia' }, columns: [{ data: 'name' }] }
  t.has((await api.post('/query/pets/datatables', search)).body, { recordsTotal: 4, recordsFiltered: 1 })
  const groups = { rowGroupCols: [{ id: 'type_of_animal' }], valueCols: [{ id: 'id', aggFunc: 'count' }] }
  t.strictSame((await api.post('/query/pets/ag-grid', { ...groups, needsGrandTotal: true })).body, {
    rowData: [
      { id: 3, type_of_animal: 'dog' },
      { id: 1, type_of_animal: 'fish' },
    ],
    rowCount: 2,
    grandTotalData: { id: 4 },
  })
})

t.test('the common keys may stand in the body, and the keys of a URL may hold JSON', async (t) => {
  const filter = { field: 'age', operator: 'eq', value: 30 }
  t.strictSame((await api.post('/query/people/mui', { filter, select: ['id'] })).body.rows, [
    { id: 1 },
    { id: 4 },
  ])
  const { body } = await api.get(
    '/query/people/tanstack?sorting=[{"id":"age","desc":true}]&pagination=&select=id',
  )
  t.strictSame(idsOf(body.rows), [2, 4, 1, 5, 3])
})

t.test('size and depth are limited in every form', async (t) => {
  const nest = (times, wrap) => Array.from({ length: times }).reduce(wrap, {})
  const many = (length, item) => Array.from({ length }, () => item)
  const set = { filterType: 'set', values: many(30, '1') }
  for (const [grid, body] of [
    ['ag-grid', { filterModel: nest(40, (inner) => ({ filterType: 'join', conditions: [inner] })) }],
    ['ag-grid', { filterModel: { age: set, id: set } }],
    ['tabulator', { filter: nest(40, (inner) => [inner]) }],
    ['datatables', { searchBuilder: nest(40, (inner) => ({ criteria: [inner] })) }],
    ['tabulator', { filter: [{ field: 'age', type: 'smarter', value: many(101, '<x').join(' OR ') }] }],
    ['datatables', { columns: [{ data: 'age' }], search: { fixed: many(60, { term: 'no number' }) } }],
    ['mui', { filterModel: { items: many(101, {}) } }],
    ['mui', { filterModel: { quickFilterValues: many(60, 'a') } }],
  ])
    t.equal((await api.post(`/query/people/${grid}`, body)).body.code, 'limit_exceeded', grid)
  for (const [query, code] of [
    [`filter${'[0]'.repeat(20_000)}=1`, 'limit_exceeded'],
    ['sort[4294967294][field]=id', 'limit_exceeded'],
    ['page=1&page=2', 'invalid_request'],
    ['sort=1&sort[0][field]=id', 'invalid_request'],
    ['sort[__proto__][field]=id', 'invalid_request'],
  ])
    t.equal((await api.get(`/query/people/tabulator?${query}`)).body.code, code, query.slice(0, 40))
  t.notOk('field' in {})
})
