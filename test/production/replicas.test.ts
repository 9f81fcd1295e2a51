import t from 'tap'
import { openDatabase, until } from '../database/support.js'
import { startApi } from '../support/api.js'
import { startPostgres } from './support.js'

const primary = await startPostgres(t)
await primary.query(`create table notes (id int primary key);
  create unlogged table scratch as select 1 as id;
  create view server as select inet_server_port() as port`)
const [first, second] = await Promise.all([1, 2].map(() => startPostgres(t, { replicaOf: primary })))
const settings = { replicas: [first.url, second.url], writes: true, log: { level: 'silent' } }
const api = await startApi(t, primary.url, { ...settings, replicaLagMs: 600_000 })

/** The servers that answer some reads in a row. Every one of the reads must succeed. */
async function serversOf({ get }: typeof api, headers = {}) {
  const ports = new Set()
  for (let read = 0; read < 4; read++) ports.add((await get('/query/server', headers)).body.data[0].port)
  return [primary, first, second].filter(({ port }) => ports.has(port))
}
const untilServedBy = (servers: object[], from = api, headers = {}) =>
  until(async () => {
    const found = await serversOf(from, headers)
    return found.length === servers.length && found.every((server) => servers.includes(server))
  })
const replay = (action: 'pause' | 'resume', ...replicas: (typeof first)[]) =>
  Promise.all(
    replicas.map(async ({ query }) => {
      await query(`select pg_wal_replay_${action}()`)
      await until(
        async () =>
          (await query('select pg_get_wal_replay_pause_state() as now'))[0].now !== 'pause requested',
      )
    }),
  )

t.test('reads and exports spread over the replicas', async (t) => {
  await untilServedBy([first, second])
  const exported = new Set()
  for (let read = 0; read < 2; read++)
    exported.add(JSON.parse((await api.get('/query/server/export?format=ndjson')).text).port)
  t.strictSame(exported, new Set([first.port, second.port]))
  t.match((await api.get('/metrics')).text, 'pgwhere_replica_healthy{server="replica2"} 1')
})

t.test('a caller can read its own write, through any process', async (t) => {
  const other = await startApi(t, primary.url, { ...settings, replicaLagMs: 600_000 })
  await untilServedBy([first, second], other)
  await replay('pause', first, second)
  const written = await api.post('/rows/notes', { id: 1 })
  t.equal(written.status, 201)
  const after = { 'pgwhere-position': written.headers['pgwhere-position'] }

  t.match(await api.get('/rows/notes/1'), { status: 404 }, 'the replicas lack it')
  t.match(await api.get('/rows/notes/1', after), { status: 200 })
  t.match(await other.get('/rows/notes/1', after), { status: 200 })
  await untilServedBy([primary], api, after)

  await replay('resume', second)
  await primary.query('insert into notes values (2)')
  await untilServedBy([second], api, after)
  t.match(await api.get('/rows/notes/1', after), { status: 200 })
  t.match(await api.get('/rows/notes/1', { 'pgwhere-position': 'soon' }), { status: 400 })
  await replay('resume', first)
})

t.test('a replica that lags too far gets no reads until it has caught up', async (t) => {
  const strict = await startApi(t, primary.url, { ...settings, replicaLagMs: 1500 })
  await replay('pause', first)
  await primary.query('insert into notes values (3)')
  await untilServedBy([second], strict)
  t.match((await strict.get('/metrics')).text, 'pgwhere_replica_healthy{server="replica1"} 0')
  await replay('resume', first)
  await untilServedBy([first, second], strict)
})

t.test('what a replica cannot answer, the primary does', async (t) => {
  t.match(await api.get('/query/scratch'), { status: 200, body: { data: [{ id: 1 }] } }, 'an unlogged table')
  await replay('pause', first, second)
  await primary.query('alter table notes add body text')
  await api.app.pgwhere.reload()
  t.match(await api.get('/rows/notes/1'), { status: 200, body: { data: { body: null } } }, 'a new column')
  t.match(await api.get('/query/notes/export'), { status: 200, text: /^id,body/ })
  await replay('resume', first, second)
})

t.test('no read fails when replicas crash, and they are used again when they return', async (t) => {
  await untilServedBy([first, second])
  await first.crash()
  await untilServedBy([second])
  await second.crash()
  await untilServedBy([primary])
  t.match(
    await startApi(t, primary.url, settings).then(({ get }) => get('/query/notes')),
    { status: 200 },
    'nor a start',
  )
  await Promise.all([first.start(), second.start()])
  await untilServedBy([first, second])
})

t.test('a write that reaches a standby gets 503', async (t) => {
  for (const preparedStatements of [true, false]) {
    const misled = await startApi(t, first.url, { ...settings, replicas: [], preparedStatements })
    for (const answer of [
      await misled.post('/rows/notes', { id: 9 }),
      await misled.send('PATCH', '/rows/notes/99', { body: 'x' }),
    ])
      t.match(answer, {
        status: 503,
        headers: { 'retry-after': /\d/ },
        body: { code: 'unavailable', detail: /standby/ },
      })
    t.match(await misled.get('/query/notes'), { status: 200 })
  }
})

t.test('a promoted replica gets no reads, unlike the primary itself and another cluster', async (t) => {
  const [promoted, apart] = await Promise.all([startPostgres(t, { replicaOf: primary }), startPostgres(t)])
  await primary.query('create role plain login')
  await apart.query('create role plain login')
  const asPlain = ({ url }: { url: string }) => url.replace('postgres@', 'plain@')
  await until(async () => (await promoted.query(`select from pg_roles where rolname = 'plain'`)).length)
  const health = async () => {
    const { cluster } = await openDatabase(t, asPlain(primary), {
      replicas: [promoted, primary, apart].map(asPlain),
    })
    return cluster.status().replicas.map(({ healthy }) => healthy)
  }
  await promoted.query('select pg_promote()')
  // Its own log soon runs ahead of the primary's.
  await promoted.query('create table own as select generate_series(1, 10000)')
  t.strictSame(await health(), [false, true, true])
  await promoted.stop().then(promoted.start)
  t.strictSame(await health(), [false, true, true], 'after a restart')
  await promoted.crash().then(promoted.start)
  t.strictSame(await health(), [false, true, true], 'after a crash')
})

t.test('without the primary, reads go on and writes get 503', async (t) => {
  await primary.crash()
  t.match(await api.get('/query/notes'), { status: 200 })
  t.match(await api.get('/health/ready'), { status: 200 })
  t.match(await api.post('/rows/notes', { id: 4 }), { status: 503, body: { code: 'unavailable' } })
  await Promise.all([first.crash(), second.crash()])
  await until(async () => (await api.get('/health/ready')).status === 503)
  t.match(await api.get('/query/notes'), { status: 503 })
})
