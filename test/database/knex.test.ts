import createKnex, { type Knex } from 'knex'
import t from 'tap'
import { knexDatabase } from '../../src/database/knex-database.js'
import { defaultLimits } from '../../src/model/limits.js'
import { createDatabase } from '../support/postgres.js'
import { atGate, shutGate, sql } from './support.js'

const { url, query } = await createDatabase(t, 'create table items (id int primary key)')
const knex = createKnex({
  client: 'pg',
  connection: { connectionString: url, options: '-c timezone=Asia/Tokyo' },
  pool: { min: 0, max: 1 },
  log: { warn() {} },
})
t.teardown(() => knex.destroy())
t.beforeEach(() => query('delete from items'))

const noon = { ...sql(`select '2024-01-01 12:00+00'::timestamptz`), name: 'noon' }
const utcNoon = [['2024-01-01 12:00:00+00']]
const insert = (id: number) => sql('insert into items values ($1)', String(id))
const monitor = { identity: { role: 'pg_monitor', claims: {} } }
const sessionOf = async (on: Knex) => {
  const { rows } =
    await on.raw(`select current_setting('timezone') as zone, current_setting('statement_timeout') as
    timeout, current_user as role, (select count(*) from pg_prepared_statements) as prepared,
    (select count(*) from pg_cursors where name <> '') as cursors`)
  return rows
}

t.test("on the caller's pool, nothing stays on a connection", async (t) => {
  const database = knexDatabase(knex, defaultLimits)
  const before = await sessionOf(knex)
  t.strictSame(await database.read(noon), utcNoon)
  t.strictSame(await database.read(sql('select current_user'), monitor), [['pg_monitor']])
  for await (const rows of database.stream(noon)) t.strictSame(rows, utcNoon)
  await database.write((session) => session.run(insert(1)))
  await t.rejects(
    database.write((session) => session.run(insert(1))),
    { code: '23505' },
  )
  await database.close()
  t.strictSame(await sessionOf(knex), before)
  t.strictSame(await knex('items').pluck('id'), [1])
})

t.test("on the caller's pool, departures, time-outs and lost links are handled", async (t) => {
  const gate = await shutGate(query)
  const gated = sql(`select ${atGate}`)
  await t.rejects(knexDatabase(knex, { ...defaultLimits, statementTimeoutMs: 100 }).read(gated), {
    code: 'timeout',
  })

  const database = knexDatabase(knex, { ...defaultLimits, statementTimeoutMs: 600_000 })
  const signal = { aborted: false }
  const stopped = t.rejects(database.read(gated, { signal }), { status: 499 })
  await gate.holds(1)
  signal.aborted = true
  await stopped
  await gate.open()

  await t.rejects(database.read(sql('select pg_terminate_backend(pg_backend_pid())')), {
    code: 'unavailable',
  })
  t.strictSame(await database.read(noon), utcNoon)
})

t.test("in the caller's transaction", async (t) => {
  const transaction = await knex.transaction()
  const database = knexDatabase(transaction, defaultLimits)
  await transaction.raw(`set local timezone = 'Europe/Oslo'`)
  await transaction('items').insert({ id: 1 })
  const before = await sessionOf(transaction)

  t.strictSame(await database.read(sql('select id from items')), [['1']], 'its uncommitted rows are seen')
  t.strictSame(await database.read(noon), utcNoon)
  t.strictSame(await database.read(sql('select current_user'), monitor), [['pg_monitor']])
  const outcomes = await Promise.allSettled([
    database.write((session) => session.run(insert(2))),
    database.write((session) => session.run(insert(3)).then(() => session.run(insert(1)))),
    database.write((session) => session.run(insert(4)), { rollBack: true }),
    database.write((session) => session.run(insert(5))),
  ])
  t.strictSame(
    outcomes.map(({ status }) => status),
    ['fulfilled', 'rejected', 'fulfilled', 'fulfilled'],
  )
  t.strictSame(
    await transaction('items').orderBy('id').pluck('id'),
    [1, 2, 5],
    'a failure undoes only its own',
  )

  let streamed = 0
  for await (const rows of database.stream(sql('select generate_series(1, 300)'))) {
    streamed += rows.length
    t.strictSame(await database.read(noon), utcNoon, 'it can be used between batches')
  }
  t.equal(streamed, 300)
  const hurried = knexDatabase(transaction, { ...defaultLimits, statementTimeoutMs: 100 })
  await t.rejects(hurried.read(sql('select pg_sleep(60)')), { code: 'timeout' })
  t.strictSame(await sessionOf(transaction), before, 'its settings are as they were')

  await transaction.rollback()
  t.strictSame(await query('select from items'), [], 'nothing was committed for it')
  await t.rejects(database.read(noon), /already ended/)
})
