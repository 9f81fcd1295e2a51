import { randomBytes } from 'node:crypto'
import t from 'tap'
import { ExactNumber } from '../../src/model/values.js'
import { createDatabase } from '../support/postgres.js'
import { openDatabase, sql, startRelay } from './support.js'

const reader = `reader_${randomBytes(4).toString('hex')}`
const { url, query } = await createDatabase(
  t,
  `create role ${reader};
  create table notes (id int primary key, tenant int);
  insert into notes values (1, 7), (2, 8);
  alter table notes enable row level security;
  create policy own on notes using (tenant = (current_setting('request.jwt.claims')::jsonb ->> 'tenant')::int);
  grant select on notes to ${reader};
  create schema private;
  create table private.keys as select 1 as id;
  grant select on private.keys to ${reader};
  do $$ begin
    execute format('alter database %1$I set timezone = ''Asia/Tokyo''; alter database %1$I set datestyle = ''German'';
      alter database %1$I set intervalstyle = ''sql_standard''; alter database %1$I set bytea_output = ''escape'';
      alter database %1$I set extra_float_digits = -3; alter database %1$I set standard_conforming_strings = off;
      alter database %1$I set array_nulls = off; alter database %1$I set jit = on', current_database());
  end $$`,
)

const formats = sql(
  `select '2024-03-10 12:00:00.000001+01'::timestamptz, interval '1 day 2 hours', 'a'::bytea, 0.1::float8 + 0.2,
    'a\\n', ('{NULL}'::text[])[1], current_setting('jit')`,
)
const fixedFormats = [
  ['2024-03-10 11:00:00.000001+00', 'P1DT2H', '\\x61', '0.30000000000000004', 'a\\n', null, 'off'],
]
const countPrepared = sql('select count(*) from pg_prepared_statements')

for (const preparedStatements of [true, false]) {
  t.test(`with preparedStatements: ${preparedStatements}`, async (t) => {
    const relay = await startRelay(t, url)
    const { database } = await openDatabase(t, relay.url, { preparedStatements, pool: { size: 1 } })

    t.strictSame(await database.read(formats), fixedFormats, 'a read ignores the settings of the database')
    t.strictSame(
      (await database.write((session) => session.run(formats))).result,
      fixedFormats,
      'so does a write',
    )
    for await (const rows of database.stream(formats)) t.strictSame(rows, fixedFormats, 'and a stream')

    const items = ['a,b', 'NULL', null, '', '"q"', 'back\\slash', '{x}', ' é ']
    const unnested = await database.read(sql('select unnest($1::text[])', items))
    t.strictSame(unnested.flat(), items, 'an array arrives as it was')

    const notes = { ...sql('select id from notes order by id'), name: 'notes' }
    const as = (tenant: unknown, role = reader) => ({ identity: { role, claims: { tenant } } })
    let sent = 0
    relay.judge = () => (sent++, 'pass')
    t.strictSame(await database.read(notes, as(7)), [['1']], 'row-level security reads the claims')
    t.equal(sent, 1, 'in one round trip')
    t.strictSame(await database.read(notes, as(new ExactNumber('8'))), [['2']])
    t.strictSame((await database.write((session) => session.run(notes), as(7))).result, [['1']])
    for await (const rows of database.stream(notes, as(8))) t.strictSame(rows, [['2']])
    await t.rejects(database.read(sql('select 1 / 0'), as(7)), { code: '22012' })
    t.strictSame(
      await database.read(sql(`select current_user = session_user, current_setting('request.jwt.claims')`)),
      [['t', '']],
      'no identity stays on the connection, even after an error',
    )

    for (const role of ['no such role', 'none', '', reader.padEnd(64, 'x')]) {
      await t.rejects(
        database.read(notes, as(7, role)),
        { code: 'forbidden' },
        `the role "${role}" is refused`,
      )
      await t.rejects(
        database.write((session) => session.run(notes), as(7, role)),
        { code: 'forbidden' },
      )
    }

    const keys = { ...sql('select id from private.keys'), name: 'keys' }
    t.strictSame(await database.read(keys), [['1']])
    await t.rejects(database.read(keys, as(7)), { code: '42501' }, "a role cannot use another's statement")

    const [[held]] = await database.read(countPrepared)
    t.equal(Number(held) > 0, preparedStatements, 'statements are prepared only when allowed')
  })
}

t.test('prepared statements are bounded in number and in size', async (t) => {
  const { database } = await openDatabase(t, url, { pool: { size: 1 } })
  const hot = { ...sql(`select 'hot'`), name: 'hot' }
  const wrong = []
  for (let shape = 0; shape < 500; shape++) {
    const [[answer]] = await database.read({ ...sql(`select ${shape % 250}`), name: `s${shape % 250}` })
    if (answer !== String(shape % 250)) wrong.push(shape)
    await database.read(hot)
  }
  t.strictSame(wrong, [])
  t.strictSame(await database.read(countPrepared), [['100']])
  const plans = sql(
    'select generic_plans + custom_plans from pg_prepared_statements where statement = $1',
    hot.text,
  )
  t.strictSame(await database.read(plans), [['500']], 'the one in use is never evicted')

  for (const length of [...Array(20).fill(40_000), 300_000])
    await database.read({ ...sql(`select /*${' '.repeat(length)}*/`), name: randomBytes(8).toString('hex') })
  const [[characters]] = await database.read(sql('select sum(length(statement)) from pg_prepared_statements'))
  t.ok(Number(characters) <= 200_000)
})

t.test('a statement is prepared anew after it fails, and after a reload', async (t) => {
  const { database, cluster } = await openDatabase(t, url, { pool: { size: 1 } })
  const find = (id: string) =>
    database.read({ ...sql('select id from later where id = $1', id), name: 'later' })
  await t.rejects(find('1'), { code: '42P01' })
  await query('create table later as select 1 as id')
  t.strictSame(await find('1'), [['1']])
  await query('alter table later alter id type text')
  await t.rejects(find('1'))
  t.strictSame(await find('1'), [['1']])
  await query('alter table later alter id type int using id::int')
  cluster.forgetStatements()
  t.strictSame(await find('1'), [['1']])
  t.strictSame(await database.read(countPrepared), [['1']])
})

t.test('the slow-query log has the SQL and the request, but no values', async (t) => {
  const { database, lines } = await openDatabase(t, url, { log: { slowQueryMs: 50 } })
  const slow = sql('select pg_sleep(0.06), $1::text', 'private value')
  await database.read(slow, { requestId: 'abc' })
  t.match(lines, [{ msg: 'slow query', reqId: 'abc', sql: slow.text, ms: Number }])
  t.notMatch(JSON.stringify(lines), 'private value')
})

t.test('an answer far over the size limit is dropped as it arrives', async (t) => {
  const { database } = await openDatabase(t, url, { limits: { responseBytes: 1000 }, pool: { size: 1 } })
  await t.rejects(database.read(sql(`select repeat('x', 20000000)`)), { code: 'limit_exceeded' })
  t.strictSame(await database.read(sql('select 1')), [['1']])
})
