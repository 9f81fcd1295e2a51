// `count` and `explain` in the URL of a grid route.
import t from 'tap'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'
import { bracketed } from './support.js'

/** A table of 15,000 rows, whose statistics say 30,000. */
const staleTable = (name: string) => `
  create table ${name} (id int primary key, kind text, rank int) with (autovacuum_enabled = false);
  insert into ${name} select n, 'kind ' || n % 3 from generate_series(1, 30000) n;
  analyze ${name};
  delete from ${name} where id > 15000;`
const database = await createDatabase(
  t,
  `${staleTable('shrunk')} ${staleTable('guarded')}
   create table few (id int primary key, kind text);
   insert into few select n, 'kind ' || n % 3 from generate_series(1, 6) n;
   create view keyless as select distinct kind, id + 0 as id from few;
   create view underrated as select id, kind from shrunk where id + 0 = id`,
)
const api = await startApi(t, database.url, { resources: { guarded: { policy: 'id <= 12000' } } })

const grids = {
  'ag-grid': {
    block: (start, size) => ({ startRow: start, endRow: start + size }),
    sort: (colId) => ({ sortModel: [{ colId, sort: 'asc' }] }),
    keys: ['rowData', 'rowCount'],
  },
  mui: {
    block: (start, size) => ({ start, end: start + size - 1 }),
    sort: (field) => ({ sortModel: [{ field, sort: 'asc' }] }),
    keys: ['rows', 'rowCount'],
  },
  tanstack: {
    block: (start, size) => ({ pagination: { pageIndex: start / size, pageSize: size } }),
    sort: (id) => ({ sorting: [{ id }] }),
    keys: ['rows', 'rowCount'],
  },
  datatables: {
    block: (start, length) => ({ start, length }),
    sort: (data) => ({ columns: [{ data }], order: [{ column: 0, dir: 'asc' }] }),
    keys: ['data', 'recordsFiltered'],
  },
  tabulator: {
    block: (start, size) => ({ page: start / size + 1, size }),
    sort: (field) => ({ sort: [{ field, dir: 'asc' }] }),
    keys: ['data', 'last_row'],
  },
}

for (const [grid, { block, sort, keys }] of Object.entries(grids)) {
  const [rows, total] = keys
  const ask = async (resource, query, body) =>
    (await api.post(`/query/${resource}/${grid}?${query}`, body)).body
  const outcome = (body) => [body[rows]?.length, body[total], body.rowCountIsExact]
  const counted = async (resource, count, start, size) =>
    outcome(await ask(resource, `count=${count}`, block(start, size)))

  t.test(`${grid} estimates`, async (t) => {
    t.strictSame(await counted('shrunk', 'exact', 0, 10), [10, 15_000, undefined])
    t.strictSame(await counted('shrunk', '', 0, 10), [10, 15_000, undefined], 'blank is the default')
    t.strictSame(await counted('shrunk', 'estimate', 0, 10), [10, 30_000, false])
    t.strictSame(await counted('shrunk', 'estimate', 14_990, 10), [10, 15_000, true], 'the last block')
    t.strictSame(await counted('shrunk', 'estimate', 29_990, 10), [0, 15_000, true], 'past the end')
    t.strictSame(await counted('underrated', 'estimate', 12_000, 10), [10, 12_011, false], 'one too low')
    t.strictSame(await counted('few', 'ESTIMATE', 0, 2), [2, 6, true])
    t.strictSame(await counted('guarded', 'estimate', 0, 10), [10, 12_000, true], 'not under a policy')

    const form = String(new URLSearchParams(bracketed(block(0, 10))))
    const url = `/query/shrunk/${grid}?count=estimate`
    t.strictSame(outcome((await api.get(`${url}&${form}`)).body), [10, 30_000, false], 'by GET')
    const posted = await fetch(api.url + url, { method: 'POST', body: new URLSearchParams(form) })
    t.strictSame(outcome(await posted.json()), [10, 30_000, false], 'as a form')
  })

  t.test(`${grid} without a count`, async (t) => {
    if (total !== 'rowCount') {
      const refusal = { status: 400, code: 'invalid_request', pointer: '/count' }
      return void t.has(await ask('few', 'count=none', block(0, 2)), refusal)
    }
    for (const resource of ['few', 'keyless']) {
      t.strictSame(await counted(resource, 'none', 2, 2), [2, null, undefined])
      t.strictSame(await counted(resource, 'none', 4, 2), [2, 6, undefined], 'a full last block')
      t.strictSame(await counted(resource, 'none', 4, 4), [2, 6, undefined], 'a short one')
      t.strictSame(await counted(resource, 'none', 6, 2), [0, 6, undefined], 'just past the end')
      t.strictSame(await counted(resource, 'none', 100, 2), [0, 6, undefined], 'far past it')
    }
    t.strictSame(outcome(await ask('few', 'count=none&filter=id>9', block(0, 2))), [0, 0, undefined])
    t.strictSame(await counted('guarded', 'none', 13_000, 10), [0, 12_000, undefined])
  })

  t.test(`${grid} refuses a bad value in the URL, and leaves a body's keys alone`, async (t) => {
    for (const query of ['count=all', 'count=exact&count=estimate', 'explain=yes'])
      t.has(await ask('few', query, {}), { status: 400, pointer: `/${query.split('=')[0]}` }, query)
    const body = { ...block(0, 2), count: 3, explain: true }
    t.strictSame(outcome(await ask('few', 'explain=false', body)), [2, 6, undefined])
  })

  t.test(`${grid} explains`, async (t) => {
    const request = { ...block(0, 10), ...sort('rank') }
    const explained = await ask('shrunk', 'explain=true&filter=id>77', request)
    t.strictSame(Object.keys(explained), Object.keys((await api.get('/query/shrunk/explain')).body))
    t.match(explained, { plan: [{ Plan: {} }], advice: [{ resource: 'shrunk', sql: /rank/ }] })
    const [ran] = await database.query(explained.sql, explained.bindings)
    t.ok(Object.values(ran).includes('14923'), 'the statement runs, and counts')
    t.not((await ask('shrunk', 'explain=true&filter=id>77&count=estimate', request)).sql, explained.sql)
    const wrong = { ...block(0, 10), ...sort('knid') }
    t.strictSame(await ask('shrunk', 'explain=true', wrong), await ask('shrunk', '', wrong))
  })
}

t.test("both of DataTables' counts follow", async (t) => {
  async function counts(resource, count, value) {
    const request = { length: 10, columns: [{ data: 'id' }, { data: 'kind' }], search: { value } }
    const { body } = await api.post(`/query/${resource}/datatables?count=${count}`, request)
    return [body.recordsTotal, body.recordsFiltered, body.rowCountIsExact]
  }
  t.strictSame(await counts('shrunk', 'exact', '14999'), [15_000, 1, undefined])
  t.strictSame(await counts('shrunk', 'estimate', ''), [30_000, 30_000, false])
  t.strictSame(await counts('shrunk', 'estimate', '14999'), [30_000, 1, false])
  t.strictSame(await counts('guarded', 'estimate', '11999'), [12_000, 1, true])
  const lastPage = { start: 14_990, length: 10, columns: [{ data: 'kind' }], search: { value: 'kind' } }
  t.has((await api.post('/query/underrated/datatables?count=estimate', lastPage)).body, {
    recordsTotal: 15_000,
    recordsFiltered: 15_000,
  })
})

t.test("AG Grid's groups", async (t) => {
  const ask = async (query, startRow, more = {}) => {
    const request = { startRow, endRow: startRow + 2, rowGroupCols: [{ id: 'kind' }], ...more }
    return (await api.post(`/query/shrunk/ag-grid?${query}`, request)).body
  }
  t.has(await ask('count=estimate', 0), { rowCount: 3, rowCountIsExact: true })
  t.has(await ask('count=estimate', 9), { rowCount: 3, rowCountIsExact: true })
  const total = { needsGrandTotal: true, valueCols: [{ id: 'id', aggFunc: 'count' }] }
  t.hasStrict(await ask('count=none', 0, total), { rowCount: null, grandTotalData: { id: 15_000 } })
  for (const start of [1, 2, 9]) t.equal((await ask('count=none', start)).rowCount, 3)
  t.equal((await ask('count=none', 0, { groupKeys: ['kind 1'] })).rowCount, null)

  const filterModel = { kind: { filterType: 'text', type: 'contains', filter: 'ind' } }
  const { sql, bindings, advice } = await ask('explain=true', 0, { filterModel })
  t.match(JSON.stringify(await database.query(sql, bindings)), 'kind 1')
  t.match(advice, [{ resource: 'shrunk', sql: /trgm/ }])
})

t.test('explain follows its setting', async (t) => {
  const key = 'a-key-of-some-length'
  for (const [settings, status] of [
    [{ explain: false }, 403],
    [{ auth: { apiKeys: [{ key }] } }, 403],
    [{ auth: { apiKeys: [{ key }] }, explain: true }, 200],
  ] as const) {
    const { url } = await startApi(t, database.url, settings)
    const get = (path) => fetch(`${url}/query/few/${path}`, { headers: { authorization: `Bearer ${key}` } })
    const own = await (await get('explain')).json()
    for (const grid of Object.keys(grids)) {
      const response = await get(`${grid}?explain=true`)
      t.strictSame([response.status, (await response.json()).detail], [status, own.detail])
    }
  }
})
