import Fastify from 'fastify'
import createKnex from 'knex'
import t from 'tap'
import { pgwherePlugin } from '../../src/index.js'
import { edgeSql } from '../support/postgres.js'
import { connect, is, serve } from './support.js'

const { api, database, read } = await serve(
  t,
  `${edgeSql};
   create table ticks (id serial primary key);
   create view gate as select pg_advisory_xact_lock_shared(7)::text as passed;
   create view slow as select pg_sleep(0.2)::text as slept;
   create view whoami as select current_user::text as name;
   do $$ begin create role batch_reader; exception when duplicate_object then end $$;
   grant select on whoami to batch_reader`,
)

t.test('each result is the answer of its own route', async (t) => {
  const queries = [
    { resource: 'people', sort: '-age', limit: 2, include: 'pets' },
    { resource: 'pets', action: 'count', filter: is('weight', 'gt', 10) },
    { resource: 'pets', action: 'exists' },
    { resource: 'pets', action: 'distinct', field: 'name' },
    { resource: 'pets', action: 'aggregate', groupBy: 'name', totals: true },
  ]
  const results = []
  for (const { resource, action, ...request } of queries)
    results.push(await read(action ? `${resource}/${action}` : resource, request))
  t.strictSame((await api.post('/query', { queries })).body, { results })
  t.strictSame((await api.post('/query/', { Queries: [] })).body, { results: [] })
  const day = { Resource: 'people', Action: null, select: 'date(seen_at)', limit: 1 }
  const { body } = await api.post('/query', {
    timeZone: 'America/New_York',
    queries: [day, { ...day, timeZone: 'UTC' }],
  })
  t.strictSame(
    body.results.map(({ data }) => data[0]['date(seen_at)']),
    ['2024-03-09', '2024-03-10'],
  )
})

t.test('a mistake points at its query', async (t) => {
  for (const [query, code, pointer] of [
    [{ resource: 'nope' }, 'unknown_resource', ''],
    [{}, 'invalid_request', '/resource'],
    [7, 'invalid_request', ''],
    [{ resource: 'pets', action: 'export' }, 'invalid_request', '/action'],
    [{ resource: 'pets', action: 'COUNT', limit: 1 }, 'invalid_request', '/limit'],
    [{ resource: 'pets', Filter: is('nope', 'isNull') }, 'unknown_field', '/Filter/field'],
  ]) {
    const { body } = await api.post('/query', { queries: [{ resource: 'pets' }, query] })
    t.strictSame([body.code, body.pointer], [code, `/queries/1${pointer}`])
  }
  t.equal((await api.get('/query')).status, 405)
})

t.test('the page size holds for each query, and the other limits for all together', async (t) => {
  const limits = { pageSize: 5, conditions: 10, relations: 2, responseBytes: 3000, statementTimeoutMs: 1000 }
  const { api } = await connect(t, database.url, { limits })
  const outcome = async (times, query) =>
    (await api.post('/query', { queries: Array(times).fill(query) })).body.code
  for (const [times, query, code] of [
    [3, { resource: 'pets', action: 'count', filter: Array(4).fill(is('id', 'gt', 0)) }, 'limit_exceeded'],
    [3, { resource: 'pets', action: 'count', filter: is('visits', 'any') }, 'limit_exceeded'],
    [9, { resource: 'pets', limit: 5 }, 'limit_exceeded'],
    [11, { resource: 'pets', action: 'exists' }, 'limit_exceeded'],
    [10, { resource: 'slow', count: 'none' }, 'timeout'],
  ])
    t.strictSame(
      [await outcome(times, query), await outcome(2, query)],
      [code, undefined],
      JSON.stringify(query),
    )
})

async function host(t, options) {
  const app = Fastify()
  t.teardown(() => app.close())
  await app.register(pgwherePlugin, { schemaPollMs: 0, ...options })
  return app
}

t.test('a write between two queries is not seen, on any kind of connection', async (t) => {
  const knex = createKnex({ client: 'pg', connection: database.url })
  const transaction = await knex.transaction({ isolationLevel: 'repeatable read' })
  t.teardown(() => transaction.rollback().then(() => knex.destroy()))
  const count = { resource: 'ticks', action: 'count' }
  const databaseUrl = database.url
  for (const options of [
    { databaseUrl },
    { databaseUrl, preparedStatements: false },
    { databaseUrl, replicas: [databaseUrl] },
    { knex },
    { knex: transaction },
  ]) {
    await t.test(Object.keys(options).join(), async (t) => {
      const app = await host(t, options)
      await database.query('select pg_advisory_lock(7)')
      const answer = app
        .inject({ method: 'POST', url: '/query', body: { queries: [count, { resource: 'gate' }, count] } })
        .then((response) => response.json())
      while (
        (
          await database.query(
            `select from pg_locks where locktype = 'advisory' and objid = 7 and not granted`,
          )
        ).length === 0
      );
      await database.query('insert into ticks default values')
      await database.query('select pg_advisory_unlock(7)')
      const { results } = await answer
      t.strictSame(results[2], results[0])
    })
  }
})

t.test('a transaction that cannot hold a snapshot is refused', async (t) => {
  const knex = createKnex({ client: 'pg', connection: database.url })
  const transaction = await knex.transaction()
  t.teardown(() => transaction.rollback().then(() => knex.destroy()))
  const app = await host(t, { knex: transaction })
  const response = await app.inject({ method: 'POST', url: '/query', body: { queries: [] } })
  t.match(response.json(), { status: 400, hint: /repeatable read/ })
})

t.test("the caller's role and policies apply", async (t) => {
  const whoami = { resource: 'whoami' }
  const asRole = await connect(t, database.url, { databaseRole: 'batch_reader' })
  const { results } = (await asRole.api.post('/query', { queries: [whoami, whoami] })).body
  t.strictSame(
    results.map(({ data }) => data[0].name),
    ['batch_reader', 'batch_reader'],
  )
  const policed = await connect(t, database.url, { resources: { pets: { policy: is('id', 'eq', 1) } } })
  t.equal(
    (await policed.api.post('/query', { queries: [{ resource: 'pets', action: 'count' }] })).body.results[0]
      .total,
    1,
  )
})

t.test("a host's own POST /query comes first", async (t) => {
  const app = await host(t, { databaseUrl: database.url })
  app.post('/query', async () => 'the host')
  t.equal((await app.inject({ method: 'POST', url: '/query' })).body, 'the host')
  t.equal((await app.inject({ method: 'POST', url: '/querying' })).statusCode, 404)
})
