import createKnex from 'knex'
import pg from 'pg'
import t, { type Test } from 'tap'
import type { Database } from '../../src/database/database.js'
import { knexDatabase } from '../../src/database/knex-database.js'
import { defaultLimits } from '../../src/model/limits.js'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'
import { openDatabase, sql, startRelay, until } from './support.js'

const { url, query } = await createDatabase(
  t,
  `create table a (id int primary key, n int); create table b (like a including all); create table free (like a);
  insert into a values (1, 0), (2, 0); insert into b values (1, 0);
  create table parts (id serial primary key, a_id int references a);
  create view over_b as select * from b`,
)
const patient = {
  limits: { statementTimeoutMs: 600_000 },
  pool: { queueTimeoutMs: 600_000 },
  log: { level: 'silent' },
} as const
const many = <T>(length: number, start: (n: number) => Promise<T>) =>
  Promise.all(Array.from({ length }, (_, n) => start(n)))

/** Takes locks in a transaction of another program, and gives the way to end it. */
async function hold(t: Test, statement: string) {
  const client = new pg.Client(url)
  await client.connect()
  t.teardown(() => client.end())
  await client.query(`begin; ${statement}`)
  return () => client.query('commit')
}

const pools: Record<string, (t: Test) => Promise<Database>> = {
  'its own pool': async (t) => (await openDatabase(t, url, patient)).database,
  'shared sessions': async (t) =>
    (await openDatabase(t, url, { ...patient, preparedStatements: false })).database,
  "a host's pool": async (t) => {
    const knex = createKnex({ client: 'pg', connection: url, pool: { min: 0, max: 4 } })
    t.teardown(() => knex.destroy())
    return knexDatabase(knex, { ...defaultLimits, ...patient.limits })
  },
}

for (const [name, open] of Object.entries(pools))
  t.test(`on ${name}, a burst of waiters holds up nobody else, and all get through`, async (t) => {
    const database = await open(t)
    await query('update a set n = 0')
    const exported = async (table: string) => {
      const rows = []
      for await (const batch of database.stream(sql(`select id from ${table}`))) rows.push(...batch)
      return rows
    }
    const [freeRow, freeTable] = [
      await hold(t, 'select from a where id = 1 for update'),
      await hold(t, 'lock b'),
    ]
    const increment = (id: number) =>
      database.write((session) => session.run(sql(`update a set n = n + 1 where id = ${id}`)))
    const writes = many(100, () => increment(1))
    const reads = many(100, (n) => database.read(sql(`select id from ${n % 2 ? 'b' : 'over_b'}`)))
    const exports = many(10, () => exported('b'))

    t.strictSame(
      await database.read(sql('select n from a where id = 1')),
      [['0']],
      'the locked row can be read',
    )
    t.strictSame(await exported('free'), [])
    await increment(2)
    await freeTable()
    t.strictSame(
      new Set([await reads, await exports].flat(3)),
      new Set(['1']),
      'one lock does not wait for another',
    )
    await freeRow()
    await writes
    t.strictSame(
      await query('select n from a order by id'),
      [{ n: 100 }, { n: 1 }],
      'each write is applied once',
    )
  })

t.test('a write that gave way halfway is planned anew', async (t) => {
  const api = await startApi(t, url, { ...patient, writes: true, pool: { size: 2 } })
  const free = await hold(t, 'select from b for update')
  const answers = many(6, (n) =>
    api.post('/write', {
      operations: [
        { resource: 'a', action: 'insert', rows: [{ id: 10 + n, parts: [{}, {}] }] },
        { resource: 'b', action: 'update', filter: { field: 'id', operator: 'eq', value: 1 }, set: { n } },
      ],
    }),
  )
  await until(async () =>
    /lock_waiting\{server="primary",use="queries"\} [45]/.test((await api.get('/metrics')).text),
  )
  await free()
  t.strictSame(new Set((await answers).map(({ status }) => status)), new Set([200]))
  t.strictSame(await query('select count(*)::int as parts, count(distinct a_id)::int as owners from parts'), [
    { parts: 12, owners: 6 },
  ])
})

for (const handler of ['null', "raise ''failed''"])
  t.test(`a trigger that answers any error with ${handler} loses no work`, async (t) => {
    await query(`update b set n = 0;
      create or replace function tally() returns void language plpgsql
        as 'begin update b set n = n + 1; exception when others then ${handler}; end';
      create or replace function tallied() returns trigger language plpgsql as 'begin perform tally(); return new; end';
      create or replace trigger tallied after insert on free for each row execute function tallied()`)
    const { database, pool } = await openDatabase(t, url, { ...patient, pool: { size: 2 } })
    const free = await hold(t, 'select from b for update')
    let done = 0
    const writes = many(4, (n) =>
      database.write((session) => session.run(sql(`insert into free values (${n})`))).finally(() => done++),
    )
    await until(() => done > 0 || pool().waitingForLocks > 1)
    await free()
    await writes
    t.strictSame(await query('select n from b'), [{ n: 4 }])
  })

t.test('a function that catches any error gives no wrong answer, wherever it is called', async (t) => {
  const { url, query } = await createDatabase(
    t,
    `create table rates (n int); insert into rates values (7);
    create function inner_rate() returns int language plpgsql
      as 'begin return (select n from rates); exception when /* any */ others then return null; end';
    create function rate() returns int language plpgsql
      as $$declare n int; begin execute 'select inner' || '_rate()' into n; return n; end$$;
    create view priced as select rate() as n;
    create table defaulted (n int default rate()); create table required (n int not null default rate());
    create table checked (n int check (n < rate()))`,
  )
  for (const preparedStatements of [true, false]) {
    const { database, pool } = await openDatabase(t, url, {
      ...patient,
      preparedStatements,
      pool: { size: 3, exports: 3 },
    })
    const write = async (text: string) => (await database.write((session) => session.run(sql(text)))).result
    const requests = [
      () => database.read(sql('select n from priced')),
      () => database.read(sql('select 7 / coalesce(rate() / 7, 0)')),
      () => write('insert into defaulted default values returning n'),
      () => write('insert into required default values returning n'),
      () => write('insert into checked values (8)').catch(({ code }) => code === '23514' && [['7']]),
      // The search for a refused row goes back to a savepoint before it reports the error.
      async () => {
        const { result } = await database.write(async (session) => {
          await session.run(sql('savepoint rows'))
          return session.run(sql('insert into required default values returning n')).catch(async (error) => {
            if (error.code === '23502') await session.run(sql('rollback to savepoint rows'))
            throw error
          })
        })
        return result
      },
      async () => {
        const rows = []
        for await (const batch of database.stream(sql('select n from priced'))) rows.push(...batch)
        return rows
      },
    ]
    await query('begin; lock rates')
    let done = 0
    const answers = Promise.allSettled(
      [...requests, ...requests].map((request) => request().finally(() => done++)),
    )
    await until(() => done > 0 || (pool().waitingForLocks > 8 && pool('exports').waitingForLocks > 0))
    await query('commit')
    t.strictSame(await answers, Array(14).fill({ status: 'fulfilled', value: [['7']] }))
  }
  t.strictSame(await query('select n from defaulted'), Array(4).fill({ n: 7 }), 'each write is applied once')
})

t.test(
  'slow statements run again only where a function could catch the time-out, and not for long',
  async (t) => {
    const { url, query } = await createDatabase(t, 'create sequence runs')
    const { database } = await openDatabase(t, url, { ...patient, preparedStatements: false })
    const slow = sql(`select nextval('runs') from pg_sleep(0.3)`)
    const runsOf = async (request: () => Promise<unknown>) => {
      await query('alter sequence runs restart')
      await many(5, request)
      return Number((await query('select last_value from runs'))[0]!.last_value)
    }
    const read = () => database.read(slow)
    const write = () => database.write((session) => session.run(slow))
    t.strictSame([await runsOf(read), await runsOf(write)], [5, 5])
    await query(
      `create function quiet() returns void language plpgsql as 'begin exception when others then end'`,
    )
    for (const request of [read, write]) {
      t.ok((await runsOf(request)) > 5)
      t.equal(await runsOf(request), 5)
    }
  },
)

t.test("a lock time-out that is not pgwhere's own is an answer", async (t) => {
  const impatient = `${url}?options=${encodeURIComponent('-c lock_timeout=150')}`
  const { database } = await openDatabase(t, impatient, { ...patient, pool: { size: 4 } })
  const free = await hold(t, 'select from b for update')
  for (const text of ['select from b for update', 'select from b for update nowait'])
    await many(4, () => t.rejects(database.read(sql(text)), { code: 'timeout', status: 504 }))
  await free()
})

t.test('waiters are bounded in number and in time, and leave with their caller or at closing', async (t) => {
  await hold(t, 'lock b')
  const read = sql('select from b')
  const hurried = await openDatabase(t, url, {
    limits: { statementTimeoutMs: 300 },
    pool: { size: 4, queueTimeoutMs: 500 },
  })
  await many(4, () => t.rejects(hurried.database.read(read), { code: 'timeout', status: 504 }))

  const { database, cluster, pool } = await openDatabase(t, url, { ...patient, pool: { size: 3, queue: 0 } })
  const signal = { aborted: false }
  const statuses: number[] = []
  const start = () => database.read(read, { signal }).catch(({ status }) => statuses.push(status))
  let started = 0
  for (; !statuses.includes(503); started++) {
    void start()
    await until(() => pool().idle > 0 || started === 0)
  }
  signal.aborted = true
  await until(() => statuses.length === started)
  t.strictSame(new Set(statuses), new Set([499, 503]))

  const holder = { aborted: false }
  const withPermit = t.rejects(database.read(read, { signal: holder }), { status: 499 })
  const outside = t.rejects(database.read(read), { code: 'unavailable', message: /closed/ })
  await until(() => pool().waitingForLocks === 1)
  const closed = cluster.close()
  await outside
  holder.aborted = true
  await Promise.all([withPermit, closed])
})

t.test('without locks, requests use the whole pool and rarely change a setting', async (t) => {
  const relay = await startRelay(t, url)
  const { database } = await openDatabase(t, relay.url, patient)
  const pids = await many(10, () => database.read(sql('select pg_backend_pid() from pg_sleep(0.5)')))
  t.equal(new Set(pids.flat(2)).size, 10)
  const timeout = sql(`select current_setting('lock_timeout')`)
  let changes = 0
  relay.judge = (chunk) => ((changes += Number(chunk.includes('pgwhere_'))), 'pass')
  t.strictSame(new Set((await many(500, () => database.read(timeout))).flat(2)), new Set(['0', '100ms']))
  t.ok(changes <= 10, `${changes} changes`)
  for (const rows of [
    await database.read(timeout),
    (await database.write((session) => session.run(timeout))).result,
  ])
    t.strictSame(rows, [['0']], "a lone request has the server's own setting")
})
