import { randomBytes } from 'node:crypto'
import t from 'tap'
import { createDatabase } from '../support/postgres.js'
import { atGate, isCancelRequest, openDatabase, shutGate, sql, startRelay, until } from './support.js'

const { url, query } = await createDatabase(t)
const gated = sql(`select 1 from ${atGate}`)
const backend = sql('select pg_backend_pid()')
const busy = { code: 'unavailable', status: 503, message: /busy/ }
const unreachable = { code: 'unavailable', status: 503, message: /cannot be reached/ }

t.test('a full queue sheds load, and those in it are served in order', async (t) => {
  const { database, pool } = await openDatabase(t, url, {
    pool: { size: 1, queue: 2, queueTimeoutMs: 60_000 },
  })
  const gate = await shutGate(query)
  const order: number[] = []
  const admitted = [1, 2, 3].map((turn) => database.read(gated).then(() => order.push(turn)))
  await t.rejects(database.read(gated), busy, 'while the connection opens')
  await gate.holds(1)
  t.match(pool(), { busy: 1, idle: 0, waiting: 2 })
  await t.rejects(database.read(gated), busy)
  await gate.open()
  await Promise.all(admitted)
  t.strictSame(order, [1, 2, 3])
  t.match(pool(), { busy: 0, idle: 1, waiting: 0 })
})

t.test('a request leaves the queue when it has waited too long or its caller has gone', async (t) => {
  const { database, pool } = await openDatabase(t, url, { pool: { size: 1, queueTimeoutMs: 1000 } })
  const gate = await shutGate(query)
  const holder = database.read(gated)
  await gate.holds(1)
  const signal = { aborted: false }
  const left = database.read(gated, { signal })
  signal.aborted = true
  await Promise.all([t.rejects(left, { status: 499 }), t.rejects(database.read(gated), busy)])
  t.equal(pool().waiting, 0)
  await gate.open()
  await holder
})

t.test('a statement past its time stops in PostgreSQL', async (t) => {
  for (const preparedStatements of [true, false]) {
    const { database } = await openDatabase(t, url, {
      preparedStatements,
      limits: { statementTimeoutMs: 200 },
    })
    const gate = await shutGate(query)
    const before = await database.read(backend)
    await t.rejects(database.read(gated), { code: 'timeout', status: 504, hint: /statementTimeoutMs/ })
    await t.rejects(
      database.write((session) => session.run(gated)),
      { code: 'timeout' },
    )
    t.equal(await gate.waiting(), 0)
    t.strictSame(await database.read(backend), before, 'the connection is kept')
    await gate.open()
  }
})

t.test('a read whose caller has gone stops in PostgreSQL', async (t) => {
  const { database } = await openDatabase(t, url, { limits: { statementTimeoutMs: 600_000 } })
  const before = await database.read(backend)
  const gate = await shutGate(query)
  for (const run of [
    (options: object) => database.read(gated, options),
    (options: object) => database.stream(gated, options).next(),
  ]) {
    const signal = { aborted: false }
    const stopped = t.rejects(run({ signal }), { status: 499 })
    await gate.holds(1)
    signal.aborted = true
    await stopped
    t.equal(await gate.waiting(), 0)
  }
  t.strictSame(await database.read(backend), before, 'the connection is kept')
  await gate.open()
})

t.test('a late cancellation never strikes the next statement', async (t) => {
  const relay = await startRelay(t, url)
  const { database, pool } = await openDatabase(t, relay.url, { pool: { size: 1 } })
  let deliver: (() => void) | undefined
  relay.judge = (chunk) =>
    isCancelRequest(chunk) ? new Promise((resolve) => (deliver = () => resolve('pass'))) : 'pass'
  const gate = await shutGate(query)
  const signal = { aborted: false }
  const first = database.read(gated, { signal })
  await gate.holds(1)
  const next = database.read(sql('select 2 from pg_sleep(0.3)'))
  signal.aborted = true
  await until(() => deliver)
  await gate.open()
  await until(async () => {
    const rows = await query(
      `select from pg_stat_activity where state = 'active' and query = '${gated.text}'`,
    )
    return rows.length === 0
  })
  t.equal(pool().waiting, 1, 'the connection is held back')
  deliver!()
  await first
  t.strictSame(await next, [['2']])
})

t.test('a connection whose cancellation got lost is not used again', async (t) => {
  const relay = await startRelay(t, url)
  const { database } = await openDatabase(t, relay.url, { pool: { size: 1 } })
  relay.judge = (chunk) => (isCancelRequest(chunk) ? 'swallow' : 'pass')
  const before = await database.read(backend)
  const gate = await shutGate(query)
  const signal = { aborted: false }
  const stopped = t.rejects(database.read(gated, { signal }), { status: 499 })
  await gate.holds(1)
  signal.aborted = true
  await stopped
  t.notSame(await database.read(backend), before)
  await gate.open()
})

t.test('connections that the server ends are replaced', async (t) => {
  const { database, pool } = await openDatabase(t, url)
  const endAll = () =>
    query(`select pg_terminate_backend(pid) from pg_stat_activity
      where datname = current_database() and application_name = 'pgwhere'`)
  const gate = await shutGate(query)
  const running = t.rejects(database.read(gated), unreachable)
  await gate.holds(1)
  await database.read(backend)
  await endAll()
  await running
  await until(() => pool().idle + pool().busy === 0)
  await gate.open()
  t.strictSame(await database.read(gated), [['1']])
})

t.test('a server that falls silent or refuses gives 503, and is used again when it answers', async (t) => {
  const relay = await startRelay(t, url)
  const { database, cluster } = await openDatabase(t, relay.url, { limits: { statementTimeoutMs: 500 } })
  await database.read(backend)
  const flood = await Promise.all(Array.from({ length: 500 }, () => cluster.canRead()))
  t.strictSame(new Set(flood), new Set([true]))
  for (const fate of ['swallow', 'cut'] as const) {
    relay.judge = () => fate
    const [ready] = await Promise.all([cluster.canRead(), t.rejects(database.read(backend), unreachable)])
    t.equal(ready, false)
  }
  relay.judge = () => 'pass'
  t.strictSame(await database.read(sql('select 1')), [['1']])
  t.equal(await cluster.canRead(), true)
})

t.test('a server with fewer connections than the pool wants still serves everyone', async (t) => {
  const limited = new URL(url)
  limited.username = limited.password = `limited_${randomBytes(4).toString('hex')}`
  await query(`create role ${limited.username} login password '${limited.password}' connection limit 2`)
  const { database } = await openDatabase(t, limited.href, { pool: { queueTimeoutMs: 60_000 } })
  await database.read(backend)
  const answers = await Promise.all(Array.from({ length: 30 }, () => database.read(backend)))
  t.ok(new Set(answers.flat(2)).size <= 2)
})

t.test("readiness tells whether a role's connection limit leaves requests any connection", async (t) => {
  const limited = new URL(url)
  const role = (limited.username = limited.password = `limited_${randomBytes(4).toString('hex')}`)
  await query(`create role ${role} login password '${role}' connection limit 2`)
  const { database, cluster, lines } = await openDatabase(t, limited.href)
  await cluster.catalogDatabase.read(backend)
  t.equal(await cluster.canRead(), true)
  const gate = await shutGate(query)
  const running = database.read(gated)
  await gate.holds(1)
  t.equal(await cluster.canRead(), true, 'it takes no connection from requests, and they may use the last')
  await gate.open()
  const [[pid]] = await running.then(() => database.read(backend))

  await query(`alter role ${role} connection limit 1; select pg_terminate_backend(${pid})`)
  await until(async () => !(await cluster.canRead()))
  await t.rejects(database.read(backend), unreachable)
  t.equal(await cluster.canRead(), false)
  t.match(lines.at(-1), { msg: 'not ready', server: 'primary' })
})

t.test('closing lets a running statement finish, and refuses the rest', async (t) => {
  const { database, cluster, pool } = await openDatabase(t, url, { pool: { size: 1 } })
  const gate = await shutGate(query)
  const running = database.read(gated)
  await gate.holds(1)
  const queued = t.rejects(database.read(gated), { code: 'unavailable' })
  const closed = cluster.close()
  await queued
  await gate.open()
  t.strictSame(await running, [['1']])
  await closed
  t.match(pool(), { busy: 0, idle: 0 })
  await t.rejects(database.read(gated), { code: 'unavailable' })
})
