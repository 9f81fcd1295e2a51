import t from 'tap'
import { createClient } from '../../src/client/index.js'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'

process.env.TZ = 'America/New_York'

const database = await createDatabase(
  t,
  `create table events (id int primary key, day date, at timestamptz);
   insert into events values (1, '2024-03-10', '2024-03-11 02:00Z'), (2, null, '2024-03-11 12:00Z'), (3, null, null)`,
)
const { url } = await startApi(t, database.url)
const api = createClient(url)
const ids = { select: ['id'] }

/** Its first answer is held back until `release`, and ignores an abort: the worst that a network can do. */
function slowClient() {
  const signals: AbortSignal[] = []
  let release!: () => void
  const released = new Promise<void>((resolve) => (release = resolve))
  const client = createClient(url, {
    async fetch(address, { signal, ...init }) {
      if (signals.push(signal!) === 1) await released
      return fetch(address, init)
    },
  })
  return { client, signals, release }
}

type AgGridSource = ReturnType<typeof api.agGridSource>

function block(source: AgGridSource, request = {}) {
  return new Promise((resolve) =>
    source.getRows({
      ...{ startRow: 0, endRow: 1, sortModel: [], filterModel: {}, ...request },
      successCallback: (...answer) => resolve(answer),
      failCallback: () => resolve('failed'),
    }),
  )
}

t.test('AG Grid', async (t) => {
  await t.test('blocks of one view load side by side', async (t) => {
    const { client, release } = slowClient()
    const source = client.agGridSource('events', ids)
    const first = block(source)
    t.strictSame(await block(source, { startRow: 1, endRow: 2 }), [[{ id: 2 }], 3])
    release()
    t.strictSame(await first, [[{ id: 1 }], 3])
  })

  await t.test('a new sort drops the blocks of the old one, and is no error', async (t) => {
    const { client, signals, release } = slowClient()
    const heard: unknown[] = []
    const source = client.agGridSource('events', ids, {
      onError: (error) => heard.push(error),
      onLoad: ({ rowData }) => heard.push(rowData),
    })
    const first = block(source)
    t.strictSame(await block(source, { sortModel: [{ colId: 'id', sort: 'desc' }] }), [[{ id: 3 }], 3])
    release()
    t.equal(await first, 'failed')
    t.strictSame(
      signals.map(({ aborted }) => aborted),
      [true, false],
    )
    t.strictSame(heard, [[{ id: 3 }]])
  })

  await t.test('destroy drops what is open, and the source can serve again', async (t) => {
    const source = api.agGridSource('events', ids)
    const first = block(source)
    source.destroy()
    t.equal(await first, 'failed')
    t.strictSame(await block(source), [[{ id: 1 }], 3])
  })

  await t.test('a refusal fails the block and is reported', async (t) => {
    const errors: Error[] = []
    t.equal(
      await block(api.agGridSource('nothing', {}, { onError: (error) => errors.push(error) })),
      'failed',
    )
    t.match(errors, [{ problem: { code: 'unknown_resource' } }])
  })

  await t.test('filter parameters that the grid does not send', async (t) => {
    const filterModel = { id: { filterType: 'number', type: 'inRange', filter: 1, filterTo: 3 } }
    t.strictSame(await block(api.agGridSource('events', ids), { filterModel }), [[{ id: 2 }], 1])
    t.strictSame(await block(api.agGridSource('events', ids, { inRangeInclusive: true }), { filterModel }), [
      [{ id: 1 }],
      3,
    ])
  })

  await t.test('the server-side model', async (t) => {
    const source = api.agGridSource('events', { ...ids, filter: { field: 'day', operator: 'isNull' } })
    const request = { startRow: 0, endRow: 1, groupKeys: [], rowGroupCols: [], valueCols: [] }
    const answer = await new Promise((success, fail) => source.getRows({ request, success, fail }))
    t.strictSame(answer, { rowData: [{ id: 2 }], rowCount: 2 })
  })
})

t.test('MUI', async (t) => {
  const params = { start: 0, end: 1, sortModel: [], filterModel: { items: [] } }
  const { rows } = await api.muiSource('events', {}, { dateFields: ['day', 'at'] }).getRows(params)
  t.strictSame(rows, [
    { id: 1, day: new Date(2024, 2, 10), at: new Date('2024-03-11T02:00Z') },
    { id: 2, day: null, at: new Date('2024-03-11T12:00Z') },
  ])

  const { client, release } = slowClient()
  const source = client.muiSource('events', ids)
  const first = source.getRows(params)
  const sorted = await source.getRows({ ...params, sortModel: [{ field: 'id', sort: 'desc' }] })
  t.strictSame(sorted, { rows: [{ id: 3 }, { id: 2 }], rowCount: 3 })
  release()
  await t.rejects(first, { name: 'AbortError' })
})

t.test('TanStack Table', async (t) => {
  const { client, release } = slowClient()
  const load = client.tanstackSource('events', ids)
  const first = load({ pagination: { pageIndex: 0, pageSize: 1 } })
  t.strictSame(await load({ pagination: { pageIndex: 1, pageSize: 1 } }), { rows: [{ id: 2 }], rowCount: 3 })
  release()
  t.equal(await first, undefined)
  await t.rejects(load({ sorting: [{ id: 'nope', desc: true }] }), { problem: { code: 'unknown_field' } })
})

t.test("days are the browser's unless a zone is given", async (t) => {
  const filter = { field: 'at', operator: 'eq', value: '2024-03-11' } as const
  t.equal((await api.tanstackSource('events', { filter })({}))?.rowCount, 1)
  t.equal((await api.tanstackSource('events', { filter, timeZone: 'UTC' })({}))?.rowCount, 2)
})
