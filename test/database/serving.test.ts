import Fastify from 'fastify'
import t from 'tap'
import { pgwherePlugin } from '../../src/http/plugin.js'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'
import { atGate, shutGate, startRelay, until } from './support.js'

const { url, query } = await createDatabase(
  t,
  `create view gated as select 1 as id from ${atGate};
  create table notes as select generate_series(1, 500) as id, 'some words' as body;
  alter table notes add primary key (id);
  create table large as select generate_series(1, 4000) as id, repeat('x', 10000) as filler;
  alter table large add primary key (id)`,
)
const silent = { log: { level: 'silent' } }
const patient = { ...silent, limits: { statementTimeoutMs: 600_000 } }
const metric = async ({ get }, name: string) =>
  Number((await get('/metrics')).text.split(`\npgwhere_${name} `)[1]?.split('\n')[0])
const busyExports = 'pool_connections{server="primary",use="exports",state="busy"}'

t.test('a full queue gives 503 with Retry-After, while the health routes still answer', async (t) => {
  const api = await startApi(t, url, { ...patient, pool: { size: 1, queue: 1, queueTimeoutMs: 600_000 } })
  const gate = await shutGate(query)
  const admitted = [api.get('/query/gated'), api.get('/query/gated')]
  await gate.holds(1)
  await until(async () => (await metric(api, 'pool_waiting{server="primary",use="queries"}')) === 1)
  t.match(await api.get('/query/notes'), {
    status: 503,
    headers: { 'retry-after': '1' },
    body: { code: 'unavailable' },
  })
  t.match(await api.get('/health/ready'), { status: 200 })
  await gate.open()
  t.match(await Promise.all(admitted), [{ status: 200 }, { status: 200 }])
})

t.test('a slow statement gives 504', async (t) => {
  const api = await startApi(t, url, { ...silent, limits: { statementTimeoutMs: 20 } })
  const gate = await shutGate(query)
  t.match(await api.get('/query/gated'), { status: 504, body: { code: 'timeout' } })
  t.equal(await gate.waiting(), 0)
  await gate.open()
})

t.test('a read stops when its caller hangs up', async (t) => {
  const api = await startApi(t, url, patient)
  const gate = await shutGate(query)
  for (const [method, path] of [
    ['GET', ''],
    ['POST', ''],
    ['POST', '/count'],
    ['GET', '/export'],
  ]) {
    const caller = new AbortController()
    const body = method === 'POST' ? '{}' : undefined
    const left = t.rejects(fetch(`${api.url}/query/gated${path}`, { method, body, signal: caller.signal }))
    await gate.holds(1)
    caller.abort()
    await Promise.all([left, gate.holds(0)])
  }
  await gate.open()
  t.equal(await metric(api, 'requests_total{route="/query/:resource",status="499"}'), 2)
})

for (const compression of [false, true]) {
  t.test(`an unread export holds only its own connection (compression: ${compression})`, async (t) => {
    const api = await startApi(t, url, { ...silent, compression, pool: { size: 1, exports: 1, queue: 0 } })
    // Random text, as what compresses well would fit in the buffers on the way.
    if (compression)
      await query(
        `update large set filler = (select string_agg(md5(id * 1000 + n || ''), '') from generate_series(1, 300) n)`,
      )
    const caller = new AbortController()
    const response = await fetch(`${api.url}/query/large/export`, { signal: caller.signal })
    t.equal(response.status, 200)
    t.match(await api.get('/query/notes'), { status: 200 })
    t.match(await api.get('/query/notes/export'), { status: 503 })
    t.equal(await metric(api, busyExports), 1)
    caller.abort()
    await until(async () => (await metric(api, busyExports)) === 0)
    t.match(await api.get('/query/notes/export'), { status: 200 })
  })
}

t.test('a write whose commit gets no answer gives 503 without Retry-After', async (t) => {
  const relay = await startRelay(t, url)
  const api = await startApi(t, relay.url, { ...silent, writes: true })
  relay.judge = (chunk) => (chunk.includes('commit\0') ? 'cut' : 'pass')
  const answer = await api.post('/rows/notes', { id: 1000 })
  t.match(answer, { status: 503, body: { code: 'outcome_unknown' } })
  t.equal(answer.headers['retry-after'], undefined)
})

t.test('metrics count requests and shapes, and need the token that the data needs', async (t) => {
  const key = 'a-key-of-enough-length'
  const api = await startApi(t, url, { auth: { apiKeys: [{ key }] } })
  const caller = { get: (path: string) => api.get(path, { authorization: `Bearer ${key}` }) }
  for (const id of [1, 2, 3]) await caller.get(`/query/notes?filter=id,eq,${id}`)
  await caller.get('/query/nothing')
  t.match(await api.get('/metrics'), { status: 401 })
  t.match(await api.get('/health/live'), { status: 200 })
  t.match(await api.get('/health/ready'), { status: 200 })
  t.match(await caller.get('/metrics'), { headers: { 'content-type': /^text\/plain; version=0.0.4/ } })
  t.equal(await metric(caller, 'requests_total{route="/query/:resource",status="200"}'), 3)
  t.equal(await metric(caller, 'request_duration_seconds_count{route="/query/:resource",status="404"}'), 1)
  t.equal(await metric(caller, 'pool_connections{server="primary",use="queries",state="idle"}'), 1)
  for (const name of ['size', 'hits_total', 'misses_total'])
    t.ok((await metric(caller, `shape_cache_${name}`)) > 0)
  t.match(await (await startApi(t, url, { metrics: false })).get('/metrics'), { status: 404 })
})

t.test("a response carries the caller's request id, or a new one", async (t) => {
  const api = await startApi(t, url)
  const idOf = async (sent: string) =>
    (await api.get('/schema', { 'x-request-id': sent })).headers['x-request-id']
  t.equal(await idOf('trace-1'), 'trace-1')
  const made = [await idOf('"odd"'), await idOf('x'.repeat(500))]
  for (const id of made) t.match(id, /^[\da-f]{8}-\w+$/)
  t.not(made[0], made[1])
})

t.test('compression is an option, and changes no answer', async (t) => {
  const [plain, packed] = await Promise.all(
    [false, true].map((compression) => startApi(t, url, { compression })),
  )
  for (const path of ['?limit=500', '/export?format=csv', '/export?format=ndjson']) {
    for (const encoding of ['gzip', 'br']) {
      const [wanted, found] = await Promise.all(
        [plain, packed].map(({ get }) => get(`/query/notes${path}`, { 'accept-encoding': encoding })),
      )
      t.equal(wanted.headers['content-encoding'], undefined)
      t.match(found.headers, { 'content-encoding': encoding, vary: /accept-encoding/ })
      t.equal(found.text, wanted.text)
    }
  }
})

t.test("a plugin without a prefix leaves a host's own health and metrics routes alone", async (t) => {
  const app = Fastify()
  t.teardown(() => app.close())
  app.get('/health/ready', () => 'host').get('/metrics', () => 'host')
  await app.register(pgwherePlugin, { databaseUrl: url })
  await app.register(pgwherePlugin, { databaseUrl: url, prefix: '/data' })
  for (const path of ['/health/ready', '/metrics']) {
    t.equal((await app.inject(path)).body, 'host')
    t.match((await app.inject(`/data${path}`)).body, /ready|pgwhere_/)
  }
})
