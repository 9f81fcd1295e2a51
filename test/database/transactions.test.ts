import t from 'tap'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'
import { atGate, openDatabase, shutGate, sql, startRelay, until } from './support.js'

const { url, query } = await createDatabase(
  t,
  'create table items (id int unique deferrable initially deferred)',
)
const insert = (id: number) => sql('insert into items values ($1)', String(id))
const stored = async () => (await query('select id from items order by id')).map(({ id }) => id)
t.beforeEach(() => query('delete from items'))

t.test('a write commits whole, or not at all', async (t) => {
  const { database } = await openDatabase(t, url, { pool: { size: 1 } })
  t.strictSame(await database.write((session) => session.run(insert(1)).then(() => 'done')), {
    result: 'done',
  })
  await database.write((session) => session.run(insert(2)), { rollBack: true })
  const refusal = new Error('refused')
  await t.rejects(
    database.write((session) => session.run(insert(3)).then(() => Promise.reject(refusal))),
    refusal,
  )
  await t.rejects(
    database.write((session) => session.run(insert(1))),
    { code: '23505' },
    'a deferred check',
  )
  await t.rejects(
    database.write((session) => session.run(insert(1)), { rollBack: true }),
    { code: '23505' },
    'which a dry run makes too',
  )
  await t.rejects(
    database.write(async (session) => {
      await session.run(insert(4))
      await session.run(sql('select 1 / 0')).catch(() => {})
    }),
    'a failed transaction is never acknowledged',
  )
  t.strictSame(await stored(), [1])
})

t.test('a write that has begun goes on without its caller', async (t) => {
  const { database } = await openDatabase(t, url)
  const signal = { aborted: false }
  await database.write(
    async (session) => {
      signal.aborted = true
      await session.run(sql('insert into items select 1 from pg_sleep(0.3)'))
    },
    { signal },
  )
  await t.rejects(
    database.write((session) => session.run(insert(2)), { signal }),
    { status: 499 },
  )
  t.strictSame(await stored(), [1])
})

t.test('a broken link is never retried, and only at the commit is the outcome unknown', async (t) => {
  const relay = await startRelay(t, url)
  const { database } = await openDatabase(t, relay.url)
  let runs = 0
  const write = (id: number) => database.write((session) => (runs++, session.run(insert(id))))

  relay.judge = (chunk) => (chunk.includes('insert') ? 'passThenCut' : 'pass')
  await t.rejects(write(1), { code: 'unavailable' })
  relay.judge = (chunk) => (chunk.includes('commit\0') ? 'cut' : 'pass')
  await t.rejects(write(2), { code: 'outcome_unknown' })
  relay.judge = (chunk) => (chunk.includes('commit\0') ? 'passThenCut' : 'pass')
  await t.rejects(write(3), { code: 'outcome_unknown' })
  await until(async () => (await stored()).length > 0)
  t.strictSame(await stored(), [3])
  t.equal(runs, 3)
})

t.test('of two writes in a deadlock, one commits and the other may be sent again', async (t) => {
  const { database } = await openDatabase(t, url)
  const lock = (key: number) => sql('select pg_advisory_xact_lock($1)', String(key))
  let holders = 0
  const write = (own: number, other: number) =>
    database.write(async (session) => {
      await session.run(insert(own)).then(() => session.run(lock(own)))
      holders++
      await until(() => holders === 2)
      await session.run(lock(other))
    })
  const outcomes = await Promise.all(
    [write(7, 8), write(8, 7)].map((done) =>
      done.then(
        () => 'stored',
        ({ code }) => code,
      ),
    ),
  )
  t.strictSame(outcomes.sort(), ['stored', 'unavailable'])
  t.equal((await stored()).length, 1)
})

t.test('the server ends a write whose link has gone silent, and frees its locks', async (t) => {
  const silenced = [true, false].map(async (preparedStatements) => {
    const { database } = await openDatabase(t, url, {
      preparedStatements,
      limits: { statementTimeoutMs: 300 },
    })
    const key = preparedStatements ? 5 : 6
    // The write sends nothing more, and does not close its link, until another has got its lock.
    const write = database.write(async (session) => {
      await session.run(sql(`insert into items select ${key} from pg_advisory_xact_lock(${key})`))
      await until(async () => (await query(`select where pg_try_advisory_xact_lock(${key})`)).length)
    })
    await t.rejects(write, { code: 'unavailable' })
  })
  await Promise.all(silenced)
  t.strictSame(await stored(), [])
})

t.test('a write of many statements has a time limit as a whole', async (t) => {
  await query(`create table slow (id int primary key);
    create function nap() returns trigger language plpgsql as 'begin perform pg_sleep(0.05); return new; end';
    create trigger nap before insert on slow for each row execute function nap()`)
  const api = await startApi(t, url, {
    writes: true,
    limits: { statementTimeoutMs: 300 },
    log: { level: 'silent' },
  })
  const batch = (length: number) =>
    api.post('/write', {
      operations: Array.from({ length }, (_, id) => ({ resource: 'slow', action: 'insert', rows: [{ id }] })),
    })
  t.match(await batch(60), { status: 504, body: { code: 'timeout', detail: /1800 ms in all/ } })
  t.strictSame(await query('select from slow'), [])
  t.match(await batch(7), { status: 200 }, 'which is longer than that of a statement')
})

const numbers = (count: number, also = 'null') =>
  sql(`select generate_series(1, $1::int), ${also}`, String(count))

t.test('a stream gives every row, and fetches no more than is consumed', async (t) => {
  const { database, pool } = await openDatabase(t, url)
  for (const count of [0, 49, 50, 51, 20_000]) {
    const seen = []
    for await (const rows of database.stream(numbers(count))) seen.push(...rows.map(([id]) => Number(id)))
    t.ok(seen.length === count && seen.every((id, at) => id === at + 1), `${count} rows`)
  }

  await query('create sequence fetched')
  let consumed = 0
  for await (const rows of database.stream(numbers(1e9, `nextval('fetched')`)))
    if ((consumed += rows.length) > 100) break
  t.strictSame(await query('select last_value::int from fetched'), [{ last_value: consumed }])
  t.match(pool('exports'), { busy: 0, idle: 1 }, 'leaving the loop frees the connection')

  const sizes = []
  for await (const rows of database.stream(numbers(60, `repeat('x', 100000)`))) sizes.push(rows.length)
  t.ok(Math.max(...sizes.slice(1)) <= 3, 'wide rows come in small batches')
})

t.test('stalled exports starve no query, and end at their own time limit', async (t) => {
  const { database, pool } = await openDatabase(t, url, {
    pool: { size: 1, exports: 2, queue: 0 },
    limits: { exportTimeoutMs: 2000 },
  })
  const stalled = [1, 2].map(() => database.stream(numbers(1e9)))
  await Promise.all(stalled.map((batches) => batches.next()))
  await t.rejects(database.stream(numbers(1)).next(), { code: 'unavailable' })
  t.strictSame(await database.read(sql('select 1')), [['1']])
  await until(() => pool('exports').busy === 0)
  for (const batches of stalled) await t.rejects(batches.next(), { code: 'timeout', hint: /exportTimeoutMs/ })
})

t.test('an export is spared the time limit of statements', async (t) => {
  const { database } = await openDatabase(t, url, { limits: { statementTimeoutMs: 200 } })
  for await (const rows of database.stream(sql('select 1 from pg_sleep(0.4)'))) t.strictSame(rows, [['1']])
})

t.test('an abandoned export gives up its connection when its caller goes, or at closing', async (t) => {
  const { database, cluster, pool } = await openDatabase(t, url)
  const signal = { aborted: false }
  await database.stream(numbers(1e9), { signal }).next()
  signal.aborted = true
  await until(() => pool('exports').busy === 0)

  const gate = await shutGate(query)
  await database.stream(numbers(1e9)).next()
  const running = t.rejects(database.stream(sql(`select ${atGate}`)).next(), { code: 'unavailable' })
  await gate.holds(1)
  await Promise.all([cluster.close(), running])
  t.equal(await gate.waiting(), 0)
  await gate.open()
})
