import { createRequire } from 'node:module'
import Fastify from 'fastify'
import createKnex, { type Knex } from 'knex'
import pg from 'pg'
import t from 'tap'
import { knexDatabase } from '../../src/database/knex-database.js'
import { pgwherePlugin } from '../../src/http/plugin.js'
import { createPgwhere } from '../../src/library.js'
import { defaultLimits } from '../../src/model/limits.js'
import { createDatabase } from '../support/postgres.js'
import { shutGate, sql } from './support.js'

const { url, query } = await createDatabase(
  t,
  `create table items (id int primary key, zone text default current_setting('timezone'));
  create function pass_gate() returns int language sql as
    'select pg_advisory_lock_shared(1); select pg_advisory_unlock_shared(1)::int';
  create view slow as select pass_gate() as id;
  create view failing as select 1 / (pass_gate() - 1) as id;
  create table slow_items (id int primary key check (pass_gate() = 1 and id > 0));`,
)

/** A host may have its own copy of pg, whose classes are not ours. */
function anotherPg() {
  const require = createRequire(import.meta.url)
  for (const path of Object.keys(require.cache))
    if (/[/\\]pg[/\\]lib[/\\]/.test(path)) delete require.cache[path]
  return require('pg')
}

function openKnex(t: { teardown(end: () => unknown): void }, options = {}) {
  const knex = createKnex({
    client: 'pg',
    connection: { connectionString: url, options: '-c timezone=Asia/Tokyo', ...options },
    pool: { min: 0, max: 1 },
    log: { warn() {} },
  })
  knex.client.driver = anotherPg()
  t.teardown(() => knex.destroy())
  return knex
}

const insert = (on: Knex, id: number) => on('items').insert({ id }).then()
const items = () => query('select id, zone from items order by id')
const inTokyo = (...ids: number[]) => ids.map((id) => ({ id, zone: 'Asia/Tokyo' }))

/** Starts the host's work while pgwhere's statement is running, and gives how pgwhere's ended. */
async function during(ours: () => Promise<unknown>, hosts: () => PromiseLike<unknown>) {
  const gate = await shutGate(query)
  const outcome = ours().catch(() => 'failed')
  await gate.holds(1)
  const hostDone = hosts()
  await gate.open()
  await hostDone
  return outcome
}

for (const pipeline of [false, true])
  t.test(`with pipeline: ${pipeline}`, async (t) => {
    const knex = openKnex(t, { pipeline })
    t.not(knex.client.driver.Query, pg.Query)
    const pgwhere = await createPgwhere({ knex, schemaPollMs: 0 })
    t.teardown(() => pgwhere.close())
    t.beforeEach(() => query('truncate items, slow_items'))
    const read = async (resource: string, on: Knex) => (await pgwhere.query(resource, {}, { knex: on })).data
    const outcomes = { slow: [{ id: 1 }], failing: 'failed' }

    t.test('on the pool', async (t) => {
      await t.rejects(read('failing', knex))
      t.same(await read('slow', knex), outcomes.slow)
    })

    for (const [view, outcome] of Object.entries(outcomes)) {
      t.test(`the host's inserts and nested transactions during a ${view} read`, async (t) => {
        await knex.transaction(async (outer) => {
          const hosts = async () => {
            await Promise.all([insert(outer, 1), outer.transaction((inner) => insert(inner, 2))])
            await outer.transaction((inner) => insert(inner, 3).then(() => inner.rollback()))
          }
          t.same(await during(() => read(view, outer), hosts), outcome)
          await outer.transaction(async (inner) => {
            const both = () => Promise.all([insert(inner, 4), insert(outer, 5)])
            t.same(await during(() => read(view, inner), both), outcome)
          })
        })
        t.same(await items(), inTokyo(1, 2, 4, 5))
      })

      for (const end of ['commit', 'rollback'] as const)
        t.test(`a ${end} during a ${view} read waits for it`, async (t) => {
          const transaction = await knex.transaction()
          await insert(transaction, 1)
          const ending = () => transaction[end]().then(() => insert(knex, 2))
          t.same(await during(() => read(view, transaction), ending), outcome)
          t.same(await items(), end === 'commit' ? inTokyo(1, 2) : inTokyo(2))
        })
    }

    t.test('a read that a commit overtakes never reaches the connection', async (t) => {
      const transaction = await knex.transaction()
      const reading = knexDatabase(transaction, defaultLimits).read(sql('select'))
      await Promise.all([transaction.commit(), t.rejects(reading, /already ended/)])
    })

    t.test('a transaction that has failed stays as it is', async (t) => {
      await knex.transaction(async (outer) => {
        await insert(outer, 1)
        const inner = await outer.transaction()
        await t.rejects(insert(inner, 1))
        await t.rejects(read('items', inner), /current transaction is aborted/)
        await t.rejects(insert(inner, 2), { code: '25P02' })
        await inner.rollback()
        t.same(await read('items', outer), inTokyo(1))
      })
    })

    t.test("the plugin's writes and exports in a transaction", async (t) => {
      await knex.transaction(async (transaction) => {
        const app = Fastify()
        await app.register(pgwherePlugin, { knex: transaction, writes: true })
        const write = (id: number) => async () =>
          (await app.inject({ method: 'POST', url: '/rows/slow_items', body: { id } })).statusCode
        const exporting = (view: string) => async () =>
          (await app.inject(`/query/${view}/export?format=ndjson`)).body
        t.equal(await during(write(1), () => insert(transaction, 1)), 201)
        t.equal(await during(write(-1), () => insert(transaction, 2)), 422)
        t.equal(await during(exporting('slow'), () => insert(transaction, 3)), '{"id":1}\n')
        t.match(await during(exporting('failing'), () => insert(transaction, 4)), '"status":')
        await app.close()
      })
      t.same(await items(), inTokyo(1, 2, 3, 4))
      t.same(await query('select id from slow_items'), [{ id: 1 }])
    })

    t.test("each form of pg's query waits its turn, and the client is left as it was", async (t) => {
      await knex.transaction(async (transaction) => {
        const client = await transaction.client.acquireConnection()
        const text = (id: number) => `insert into items values (${id})`
        const hosts = () =>
          Promise.all([
            client.query(text(1)),
            new Promise((callback) => client.query({ text: text(2), callback })),
            new Promise((end) => client.query(new knex.client.driver.Query(text(3))).on('end', end)),
            t.rejects(client.query('select', [], 'no function'), /not a function/),
          ])
        await during(() => read('failing', transaction), hosts)
        t.notOk(Object.hasOwn(client, 'query'))
      })
      t.same(await items(), inTokyo(1, 2, 3))
    })

    t.test('settings for the session and for the transaction each last as long as they would', async (t) => {
      const settings = async (on: Knex) =>
        (await on.raw(`select current_setting('datestyle') dates, current_setting('timezone') zone`)).rows
      await knex.transaction(async (transaction) => {
        await transaction.raw(`set datestyle = 'German, DMY'; set local timezone = 'Europe/Oslo'`)
        await Promise.allSettled([read('slow', transaction), read('failing', transaction)])
        t.same(await settings(transaction), [{ dates: 'German, DMY', zone: 'Europe/Oslo' }])
      })
      t.same(await settings(knex), [{ dates: 'German, DMY', zone: 'Asia/Tokyo' }])
    })
  })

t.test("a read that outlasts the host's query_timeout is stopped and undone", async (t) => {
  await query('truncate items')
  await openKnex(t, { query_timeout: 1000 }).transaction(async (transaction) => {
    const reading = knexDatabase(transaction, defaultLimits).read(sql('select pg_sleep(60)'))
    await t.rejects(reading, { code: 'unavailable' })
    await insert(transaction, 1)
  })
  t.same(await items(), inTokyo(1))
})
