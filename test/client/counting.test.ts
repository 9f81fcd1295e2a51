// When the grids' sources count, and how they keep the count true. test/interop has them in the grids themselves.
import t from 'tap'
import { agGridOptions, createClient } from '../../src/client/index.js'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'

const database = await createDatabase(
  t,
  `create table items (id int primary key, kind text);
   create table shrunk (id int primary key) with (autovacuum_enabled = false);
   insert into shrunk select generate_series(1, 30000);
   analyze shrunk;
   delete from shrunk where id > 15000;
   create view underrated as select id from shrunk where id + 0 = id`,
)
const { url } = await startApi(t, database.url, { writes: true })
const addItems = (from, to) =>
  database.query(`insert into items select n, 'kind ' || n % 2 from generate_series(${from}, ${to}) n`)
t.beforeEach(async () => {
  await database.query('truncate items')
  await addItems(1, 40)
})

/** A client that notes the `count` of each grid request. `intercept` may change or delay what is sent. */
function watchedClient(intercept = (address: URL, send: () => Promise<Response>) => send()) {
  const counts: string[] = []
  const client = createClient(url, {
    fetch(text, init) {
      const address = new URL(text)
      if (address.pathname.startsWith('/query')) counts.push(address.searchParams.get('count') ?? 'exact')
      return intercept(address, () => fetch(address, init))
    },
  })
  return { client, sent: () => counts.splice(0).join(' ') }
}

/** For each source: a function from a page of ten, a sort and a filter to its answer. */
const sources = {
  'AG Grid'(client, resource, request) {
    const answers = new WeakMap()
    const source = client.agGridSource(resource, request, {
      onLoad: (block) => answers.get(block.rowData)(block),
      onError: () => {},
    })
    return (page, sort = 'asc', above = 0) =>
      new Promise((resolve, reject) =>
        source.getRows({
          ...{ startRow: page * 10, endRow: page * 10 + 10, sortModel: [{ colId: 'id', sort }] },
          filterModel: above ? { id: { filterType: 'number', type: 'greaterThan', filter: above } } : {},
          successCallback: (rows, rowCount) => answers.set(rows, (block) => resolve({ ...block, rowCount })),
          failCallback: () => reject(new Error('failed')),
        }),
      )
  },
  MUI(client, resource, request) {
    const source = client.muiSource(resource, request)
    return (page, sort = 'asc', value = 0) =>
      source.getRows({
        ...{ start: page * 10, end: page * 10 + 9, sortModel: [{ field: 'id', sort }] },
        filterModel: { items: value ? [{ field: 'id', operator: '>', value }] : [] },
      })
  },
  TanStack(client, resource, request) {
    const load = client.tanstackSource(resource, request)
    return (pageIndex, sort = 'asc', above = 0) =>
      load({
        pagination: { pageIndex, pageSize: 10 },
        sorting: [{ id: 'id', desc: sort === 'desc' }],
        columnFilters: above ? [{ id: 'id', value: [above + 1, null] }] : [],
      })
  },
}

for (const [name, sourceOf] of Object.entries(sources)) {
  function open(resource = 'items', request = {}, intercept?) {
    const { client, sent } = watchedClient(intercept)
    const load = sourceOf(client, resource, request)
    /** What the source asked the server for, and the count that it gave. */
    const step = async (...view) => {
      const { rowCount, rowCountIsExact } = await load(...view)
      return `${sent()}: ${rowCountIsExact === false ? 'about ' : ''}${rowCount}`
    }
    return { client, load, sent, step }
  }

  t.test(`${name} counts once for each filter`, async (t) => {
    const { step } = open()
    t.equal(await step(0), 'exact: 40')
    t.equal(await step(1), 'none: 40')
    t.equal(await step(0, 'desc'), 'none: 40')
    t.equal(await step(0), 'none: 40', 'back to the first sort')
    t.equal(await step(0, 'asc', 15), 'exact: 25')
    t.equal(await step(1, 'asc', 15), 'none: 25')
    t.equal(await step(1), 'exact: 40')
  })

  t.test(`${name} corrects a count that has gone stale`, async (t) => {
    const { client, step } = open()
    await step(0)
    await addItems(41, 50)
    t.equal(await step(0), 'exact: 50', 'a refresh')
    await client.delete('items', 50)
    t.equal(await step(1), 'exact: 49', 'a write')
    await client.get('items', 1)
    await addItems(50, 70)
    t.equal(await step(2), 'none: 49')
    t.equal(await step(4), 'none exact: 70', 'rows beyond the end')
    await database.query('delete from items where id > 33')
    t.equal(await step(6), 'none: 33', 'a block past the end')
    t.equal(await step(0, 'desc'), 'none: 33')
  })

  t.test(`${name} recovers from an estimate`, async (t) => {
    const high = open('shrunk', { count: 'estimate' }).step
    t.equal(await high(0), 'estimate: about 30000')
    t.equal(await high(1), 'none: about 30000')
    t.equal(await high(2999), 'none: 15000')
    t.equal(await high(2), 'none: 15000')
    const low = open('underrated', { count: 'estimate' }).step
    t.equal(await low(0), 'estimate: about 10001')
    t.equal(await low(1000), 'none: about 10011')
    t.equal(await low(5), 'none: about 10011')
    t.equal(await low(1499), 'none: 15000')
  })

  t.test(`${name} keeps its count through a failure and an abort`, async (t) => {
    let failures = 1
    const { load, sent, step } = open('items', {}, (_, send) =>
      failures-- > 0 ? Promise.reject(new Error('offline')) : send(),
    )
    await t.rejects(load(0))
    t.equal(await step(1), 'exact exact: 40')
    const aborted = load(0, 'asc', 5).catch(() => {})
    t.equal(await step(0, 'desc', 5), 'exact exact: 35')
    await aborted
    failures = 1
    await t.rejects(load(1, 'desc', 5))
    sent()
    t.equal(await step(2, 'desc', 5), 'none: 35')
  })

  t.test(`${name} works with a server that ignores count`, async (t) => {
    const { step } = open('shrunk', { count: 'estimate' }, (address, send) => {
      address.searchParams.delete('count')
      return send()
    })
    t.equal(await step(0), 'estimate: 15000')
    t.equal(await step(1), 'none: 15000')
  })
}

t.test('a slow block does not bring back the count from before a write', async (t) => {
  let release
  const released = new Promise((resolve) => (release = resolve))
  let answered
  const isAnswered = new Promise((resolve) => (answered = resolve))
  let calls = 0
  const { client } = watchedClient(async (_, send) => {
    const isFirst = ++calls === 1
    const response = await send()
    if (isFirst) await (answered(), released)
    return response
  })
  const load = sources['AG Grid'](client, 'items', {})
  const slow = load(0)
  await isAnswered
  await client.insert('items', { id: 41 })
  t.has(await load(1), { rowCount: 41 })
  release()
  t.has(await slow, { rowCount: 41 })
  t.has(await load(2), { rowCount: 41 })
})

t.test('going back a page is no refresh, and a filter in the state is a filter', async (t) => {
  const { client, sent } = watchedClient()
  const load = client.tanstackSource('items')
  const page = (pageIndex, more = {}) => load({ pagination: { pageIndex, pageSize: 5 }, ...more })
  for (const index of [0, 1, 0]) await page(index)
  await page(0, { rowSelection: { 1: true } })
  t.equal(sent(), 'exact none none none')
  await Promise.all([page(2), page(2)])
  t.equal(sent(), 'none none', 'nor is a change that is reported twice')
  t.equal((await page(0, { filter: 'id > 10' }))?.rowCount, 30)
})

t.test("each open group of AG Grid's server-side model has its own count", async (t) => {
  const { client, sent } = watchedClient()
  await database.query(`delete from items where id = 1`)
  const source = client.agGridSource('items')
  const counts = []
  for (const startRow of [0, 1]) {
    for (const groupKeys of [['kind 0'], ['kind 1'], []]) {
      const request = { startRow, endRow: startRow + 1, rowGroupCols: [{ id: 'kind' }], groupKeys }
      const block = await new Promise((success, fail) => source.getRows({ request, success, fail }))
      counts.push(block.rowCount)
    }
  }
  t.strictSame([counts, sent()], [[20, 19, 2, 20, 19, 2], 'exact exact exact none none none'])
})

t.test('a grid cannot go without a count', async (t) => {
  const none = { count: 'none' as never }
  t.throws(() => createClient(url).muiSource('items', none), /"exact" or "estimate"/)
  await t.rejects(agGridOptions(createClient(url), 'items', none), /"exact" or "estimate"/)
})
