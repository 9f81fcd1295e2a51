import t from 'tap'
import { findRow } from '../../src/engine/row.js'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'
import { atGate, openDatabase, shutGate, until } from './support.js'

const { url, query } = await createDatabase(
  t,
  `create table cities (code int primary key, name text);
  insert into cities select n, 'city ' || n from generate_series(1, 200, 2) n;
  create table people (id int primary key, city int references cities);
  create table guarded (id int primary key); alter table guarded enable row level security;
  create table unindexed (id int);
  create view names as select * from cities`,
)
const patient = { limits: { statementTimeoutMs: 600_000 } }
let made = 0

/** A lookup that gives its value and the start of its transaction. It fails on 0, and waits at the gate on -1. */
function lookups() {
  const name = `lookup ${++made}`
  const text = `select 100 / $1::int, now(), case when $1 = -1 then ${atGate} end where $1 <> 7`
  return (value: number) => ({ name, text, values: [String(value)], isLookup: true })
}

for (const preparedStatements of [true, false]) {
  const open = (t) => openDatabase(t, url, { ...patient, preparedStatements })
  const kind = preparedStatements ? 'on its own sessions' : 'on shared sessions'

  t.test(`${kind}, lookups share a transaction, and each gets its own rows`, async (t) => {
    const { database } = await open(t)
    let answers
    // A busy machine may make a trip late, and then each reads alone.
    await until(async () => {
      const lookup = lookups()
      answers = await Promise.all([1, 7, 2, 4].map((value) => database.read(lookup(value))))
      return new Set(answers.flat().map(([, began]) => began)).size === 1
    })
    t.strictSame(
      answers.map((rows) => rows.map(([value]) => value)),
      [['100'], [], ['50'], ['25']],
    )
  })

  t.test(`${kind}, one that fails fails alone`, async (t) => {
    const { database } = await open(t)
    const lookup = lookups()
    const answers = await Promise.allSettled([1, 0, 2].map((value) => database.read(lookup(value))))
    t.match(answers, [{ value: [['100']] }, { reason: { code: '22012' } }, { value: [['50']] }])
  })

  t.test(`${kind}, one that hangs, and is cancelled, holds up nobody`, async (t) => {
    const { database, pool } = await open(t)
    const gate = await shutGate(query)
    const lookup = lookups()
    const signal = { aborted: false }
    const before = database.read(lookup(1))
    const hanging = database.read(lookup(-1), { signal }).catch((error) => error)
    const after = database.read(lookup(2))
    t.match(await Promise.all([before, after]), [[['100']], [['50']]])
    signal.aborted = true
    t.match(await hanging, { name: 'PgwhereError' })
    await until(async () => pool().busy === 0 && (await gate.waiting()) === 0)
    await gate.open()
    t.match(await database.read(lookup(4)), [['25']])
  })
}

t.test('a caller with a role reads alone, as that role', async (t) => {
  const { database } = await openDatabase(t, url)
  const statement = { name: 'user', text: 'select current_user', values: [], isLookup: true }
  const roles = ['pg_monitor', 'pg_read_all_data']
  const answers = await Promise.all(
    roles.map((role) => database.read(statement, { identity: { role, claims: {} } })),
  )
  t.strictSame(answers.flat(2), roles)
})

t.test('over HTTP', async (t) => {
  const api = await startApi(t, url, { resources: { names: { key: ['code'] }, unindexed: { key: ['id'] } } })
  const codes = Array.from({ length: 200 }, (_, at) => at + 1)
  const answers = await Promise.all(codes.map((code) => api.app.inject(`/rows/cities/${code}`)))
  t.strictSame(
    answers.map((answer) => answer.json().data?.name ?? answer.statusCode),
    codes.map((code) => (code % 2 ? `city ${code}` : 404)),
  )

  const { engine } = api.app.pgwhere.service
  async function isLookup(resource: string, request = {}) {
    let sent
    const database = { read: async (statement) => ((sent = statement), [['{}', '']]) }
    await findRow({ ...engine, database }, resource, { key: [1], ...request }, {})
    return sent.isLookup
  }
  t.equal(await isLookup('cities'), true)
  t.equal(await isLookup('cities', { select: [{ field: 'name', as: 'label' }] }), true)
  t.equal(await isLookup('cities', { select: [{ field: 'count(people)' }] }), false)
  for (const resource of ['names', 'guarded', 'unindexed']) t.equal(await isLookup(resource), false, resource)
})
