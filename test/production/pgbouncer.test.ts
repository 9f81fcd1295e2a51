import pg from 'pg'
import t from 'tap'
import { atGate, shutGate, until } from '../database/support.js'
import { startApi } from '../support/api.js'
import { startPgBouncer, startPostgres } from './support.js'

const server = await startPostgres(t)
await server.query(`alter system set timezone = 'Asia/Tokyo'`)
await server.query(`select pg_reload_conf();
  create role tenant;
  create table notes (id int generated always as identity primary key, tenant int, at timestamptz, took interval);
  insert into notes (tenant, at, took) select n % 2, '2024-01-01 12:00+00', '90 minutes' from generate_series(1, 200) n;
  alter table notes enable row level security;
  create policy own on notes using (tenant = (current_setting('request.jwt.claims')::jsonb ->> 'tenant')::int);
  create view gated as select 1 as id from ${atGate};
  create view nap as select 1 as id from pg_sleep(0.15);
  create view asleep as select 1 as id from pg_sleep(600);
  grant all on notes, gated, nap, asleep to tenant`)
const bouncer = await startPgBouncer(t, server, 2)
const keyOf = (tenant: number) => `key-of-tenant-number-${tenant}`
const as = (tenant: number) => ({ authorization: `Bearer ${keyOf(tenant)}` })
const settings = {
  auth: { apiKeys: [0, 1].map((tenant) => ({ key: keyOf(tenant), claims: { tenant } })) },
  databaseRole: 'tenant',
  writes: true,
  log: { level: 'silent' },
}

for (const preparedStatements of [false, true]) {
  t.test(preparedStatements ? 'when pgwhere must notice the pooler' : 'when it is told', async (t) => {
    const api = await startApi(t, bouncer.url, { ...settings, preparedStatements })
    const answers = await Promise.all(
      Array.from({ length: 200 }, (_, n) => api.get('/query/notes?limit=3&select=tenant,at,took', as(n % 2))),
    )
    t.match(answers[0].body.data[0], { at: /^2024-01-01T12:00:00(\+00:00|Z)$/, took: 'PT1H30M' })
    const strays = answers.filter(({ body }, n) => body.data?.[0].tenant !== n % 2 || body.page.total !== 100)
    t.strictSame(strays, [], 'each caller sees its own rows, on shared connections')
    t.equal((await api.get('/query/notes/export?format=ndjson', as(1))).text.trim().split('\n').length, 100)

    const written = await api.post('/rows/notes', { tenant: 1 }, as(1))
    t.equal(written.status, 201)
    t.match(await api.post('/rows/notes', { tenant: 0 }, as(1)), { status: 403 })
    t.match(await api.send('DELETE', `/rows/notes/${written.body.data.id}`, undefined, as(1)), {
      status: 204,
    })

    t.strictSame(
      await bouncer.query(`select current_user as role, coalesce(current_setting('request.jwt.claims', true), '') as claims,
        (select count(*)::int from pg_prepared_statements) as prepared, current_setting('statement_timeout') as timeout,
        current_setting('intervalstyle') as intervals`),
      [{ role: 'postgres', claims: '', prepared: 0, timeout: '0', intervals: 'postgres' }],
      "the pooler's other clients find nothing left behind",
    )
  })
}

t.test('a statement past its time stops in PostgreSQL', async (t) => {
  const api = await startApi(t, bouncer.url, { ...settings, limits: { statementTimeoutMs: 300 } })
  const gate = await shutGate(server.query)
  t.match(await api.get('/query/gated', as(0)), { status: 504, body: { code: 'timeout' } })
  t.equal(await gate.waiting(), 0)
  await gate.open()
})

t.test('a read whose caller has gone stops in PostgreSQL, and no other does', async (t) => {
  const api = await startApi(t, bouncer.url, { ...settings, limits: { statementTimeoutMs: 600_000 } })
  const abandon = (resource: string, signal: AbortSignal) =>
    fetch(`${api.url}/query/${resource}`, { headers: as(0), signal }).catch(() => {})
  const sleepers = async () =>
    (await server.query(`select from pg_stat_activity where wait_event = 'PgSleep'`)).length
  const caller = new AbortController()
  // More than the pooler has connections, so that some are still in its queue.
  for (let n = 0; n < 4; n++) void abandon('asleep', caller.signal)
  await until(async () => (await sleepers()) === 2)
  caller.abort()
  await until(async () => (await api.get('/metrics', as(0))).text.includes('use="queries",state="busy"} 0'))
  await until(async () => (await sleepers()) === 0)

  const statuses = new Set()
  for (let round = 0; round < 12; round++) {
    const [, ...stayed] = await Promise.all([
      abandon('nap', AbortSignal.timeout(20 + round * 12)),
      api.get('/query/nap', as(0)),
      api.get('/query/nap', as(1)),
    ])
    for (const { status } of stayed) statuses.add(status)
  }
  t.strictSame(statuses, new Set([200]))
})

t.test("requests that wait for a lock do not fill the pooler's pool", async (t) => {
  const api = await startApi(t, bouncer.url, settings)
  const gate = await shutGate(server.query)
  const waiters = Array.from({ length: 60 }, () => api.get('/query/gated', as(0)))
  await gate.holds(2)
  for (let read = 0; read < 5; read++) t.match(await api.get('/query/notes', as(0)), { status: 200 })
  await gate.open()
  t.strictSame(new Set((await Promise.all(waiters)).map(({ status }) => status)), new Set([200]))
  t.strictSame(await bouncer.query('show lock_timeout'), [{ lock_timeout: '0' }])
})

t.test("readiness stays green while the pooler's other clients fill its pool", async (t) => {
  const api = await startApi(t, bouncer.url, settings)
  const others = [new pg.Client(bouncer.url), new pg.Client(bouncer.url)]
  for (const other of others) await other.connect().then(() => other.query('begin'))
  for (let check = 0; check < 2; check++) t.match(await api.get('/health/ready'), { status: 200 })
  for (const other of others) await other.query('commit').then(() => other.end())
})

t.test('a crash behind the pooler gives 503, and service resumes', async (t) => {
  const api = await startApi(t, bouncer.url, { ...settings, limits: { statementTimeoutMs: 1000 } })
  await server.crash()
  t.match(await api.get('/query/notes', as(0)), { status: 503, body: { code: 'unavailable' } })
  t.match(await api.get('/health/ready'), { status: 503 })
  await server.start()
  await until(async () => (await api.get('/query/notes', as(0))).status === 200)
})
