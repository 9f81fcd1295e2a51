import pg from 'pg'
import t, { type Test } from 'tap'
import { parseSettings } from '../../src/config/settings.js'
import type { Database } from '../../src/database/database.js'
import { openService } from '../../src/engine/service.js'
import { upsertRows } from '../../src/engine/write/upsert.js'
import { startApi } from '../support/api.js'
import { pgwhere, serve, until } from '../support/command.js'
import { is, ok, writable } from './support.js'

const api = await writable(
  t,
  `create table loose (id serial primary key, name text, n int);
  create table strict (id serial primary key, name text unique, n int);
  create table tags (id serial primary key, name text);
  create table parts (id serial primary key, strict_id int references strict, n int);
  create table strict_tags (strict_id int references strict, tag_id int references tags, primary key (strict_id, tag_id))`,
)
const { database, table } = api
const servers = [api, await startApi(t, database.url, { writes: true })]
const atOnce = (times: number, path: string, body: (turn: number) => object, method = 'POST') =>
  Promise.all(
    Array.from({ length: times }, async (_, turn) =>
      ok(await servers[turn % 2]!.send(method, path, body(turn))),
    ),
  )
const sum = (answers: Record<string, number>[], key: string) =>
  answers.reduce((total, answer) => total + answer[key]!, 0)
const waiting = async (sessions = 1) =>
  (
    await table(
      "select 1 from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'",
    )
  ).length >= sessions

async function otherWriter(t: Test) {
  const client = new pg.Client(database.url)
  await client.connect()
  t.teardown(() => client.end())
  await client.query('begin')
  return client
}

t.beforeEach(async () => void (await database.query('truncate loose, strict, tags restart identity cascade')))

t.test('upserts of one row from two servers insert it once', async (t) => {
  for (const name of ['loose', 'strict']) {
    const answers = await atOnce(20, `/write/${name}/upsert`, (n) => ({
      on: 'name',
      rows: [{ name: 'a', n }],
    }))
    t.same(
      [sum(answers, 'inserted'), sum(answers, 'updated'), (await table(`select 1 from ${name}`)).length],
      [1, 19, 1],
    )
  }
})

t.test('bulk upserts in opposite orders, of rows and of tables, do not deadlock', async (t) => {
  const answers = await atOnce(8, '/write', (n) => {
    const rows = Array.from({ length: 300 }, (_, at) => ({ name: `r${n % 2 ? at + n : 300 - at}`, n }))
    const names = n % 4 < 2 ? ['loose', 'strict'] : ['strict', 'loose']
    return { operations: names.map((resource) => ({ resource, action: 'upsert', on: 'name', rows })) }
  })
  t.equal(
    sum(
      answers.flatMap(({ results }) => results),
      'inserted',
    ),
    2 * 306,
  )
  // A retry would have drawn ids in vain.
  t.same(await table('select (select max(id) from loose) a, (select max(id) from strict) b'), [[306, 306]])
})

t.test("a unique index makes an upsert safe against another program's insert", async (t) => {
  const other = await otherWriter(t)
  await other.query("insert into strict (name, n) values ('b', 0)")
  const answer = api.post('/write/strict/upsert', {
    on: 'name',
    rows: [
      { name: 'a', n: 1 },
      { name: 'b', n: 1 },
    ],
  })
  await until(waiting)
  await other.query('commit')
  t.same(ok(await answer).outcomes, ['inserted', 'updated'])
})

t.test("a patch keeps another program's change to other fields", async (t) => {
  ok(await api.post('/rows/strict', { name: 'a' }))
  const other = await otherWriter(t)
  await other.query('update strict set n = 5')
  const answer = api.patch('/rows/strict/1', { name: 'b' })
  await until(waiting)
  await other.query('commit')
  t.strictSame(ok(await answer).data, { id: 1, name: 'b', n: 5 })
})

t.test('a write that loses a deadlock runs again', async (t) => {
  ok(await api.post('/rows/loose', [{}, {}, {}]))
  const [gate, other] = [await otherWriter(t), await otherWriter(t)]
  await gate.query('select from loose where id = 3 for update')
  await other.query("set deadlock_timeout = '1h'; update loose set name = 'x' where id = 2")
  const operations = [1, 3, 2].map((id) => ({
    resource: 'loose',
    action: 'update',
    filter: is('id', id),
    set: { n: 1 },
  }))
  const answer = api.post('/write', { operations })
  await until(waiting)
  const finished = other.query("update loose set name = 'x' where id = 1; commit")
  await until(() => waiting(2))
  // The write goes on to close the cycle, and so is the one to find it.
  await gate.query('commit')
  await finished
  ok(await answer)
  t.same(await table('select name, n from loose where id < 3'), [
    ['x', 1],
    ['x', 1],
  ])
})

t.test("replacements of one parent's children and links leave one list", async (t) => {
  ok(await api.post('/rows/strict', {}))
  ok(await api.post('/rows/tags', [{}, {}]))
  await atOnce(
    10,
    '/rows/strict/1',
    (n) => ({ parts: { replace: [{ n }, { n }] }, tags: { replace: [{ id: (n % 2) + 1 }] } }),
    'PATCH',
  )
  t.same(
    await table(
      'select count(*)::int a, count(distinct n)::int b, (select count(*)::int from strict_tags) c from parts',
    ),
    [[2, 1, 1]],
  )
})

t.test('the number of statements does not grow with the rows', async (t) => {
  const service = await openService(parseSettings({ databaseUrl: database.url, writes: true }), {})
  t.teardown(() => service.close())
  async function statementsFor(size: number) {
    const texts: string[] = []
    const { engine } = service
    const write: Database['write'] = (work, options) =>
      engine.database.write(
        (session) => work({ run: (statement) => (texts.push(statement.text), session.run(statement)) }),
        options,
      )
    const rows = (length: number, n: number) =>
      Array.from({ length }, (_, at) => ({
        name: `${size} ${at}`,
        ...(at % 3 && { n }),
        parts: { replace: [{ n }] },
        tags: [{ name: 't' }],
      }))
    await upsertRows(engine, 'strict', { on: ['name'], rows: rows(size / 2, 1) }, {})
    await upsertRows(
      { ...engine, database: { write } as Database },
      'strict',
      { on: ['name'], rows: rows(size, 2) },
      {},
    )
    return texts
  }
  t.strictSame(await statementsFor(1000), await statementsFor(40))
})

t.test('a server that is killed in the middle of a large write leaves none of it', async (t) => {
  ok(await api.post('/rows/tags', {}))
  const server = await serve(t, [...pgwhere, '--database-url', database.url, '--port', '0', '--writes'])
  const rows = Array.from({ length: 4000 }, (_, at) => ({ name: `k${at}`, parts: [{ n: at }] }))
  const operations = [
    { resource: 'strict', action: 'upsert', on: 'name', rows },
    { resource: 'tags', action: 'update', all: true, set: { name: 'last' } },
  ]
  const counts = () =>
    table('select (select count(*)::int from strict) a, (select count(*)::int from parts) b, name from tags')
  // This holds the write up after its 8,000 rows and before its end.
  const other = await otherWriter(t)
  await other.query('select from tags for update')
  const sent = fetch(`${server.url}/write`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ operations }),
  })
  const failed = t.rejects(sent)
  await until(waiting)
  t.same(await table('select last_value::int from parts_id_seq'), [[4000]], 'the rows have been written')
  await server.stop('SIGKILL')
  await failed
  await other.query('commit')
  await until(
    async () =>
      (
        await table(
          "select 1 from pg_locks where locktype = 'advisory' and database = (select oid from pg_database where datname = current_database())",
        )
      ).length === 0,
  )
  t.same(await counts(), [[0, 0, null]])
  ok(await api.post('/write', { operations }))
  t.same(await counts(), [[4000, 4000, 'last']])
})
