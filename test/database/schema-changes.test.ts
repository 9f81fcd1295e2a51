import t from 'tap'
import { parseSettings } from '../../src/config/settings.js'
import { openService } from '../../src/engine/service.js'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'
import { recordingLog, until } from './support.js'

const people = `create table people (id int primary key, code int, nick text, tenant int, secret text);
  insert into people values (1, 10, 'jo', 7, 'hush'), (2, 20, 'mia', 8, 'hush')`
const silent = { log: { level: 'silent' } }

t.test('new tables and columns appear by themselves, and nothing is installed', async (t) => {
  const { url, query } = await createDatabase(t, people)
  const objects = `select (select count(*) from pg_proc), (select count(*) from pg_event_trigger) as triggers,
    (select count(*) from pg_class) as relations`
  const before = await query(objects)
  const api = await startApi(t, url, { schemaPollMs: 50 })
  t.strictSame(await query(objects), before)
  await query(
    'create table pets (id int primary key, person_id int references people); alter table people add age int',
  )
  await until(async () => (await api.get('/query/people?select=age&include=pets')).status === 200)
  await query('drop table pets')
  await until(async () => (await api.get('/schema/pets')).status === 404)
})

t.test('a read that meets a changed table is retried unseen', async (t) => {
  const { url, query } = await createDatabase(t, people)
  const api = await startApi(t, url, { schemaPollMs: 0, pool: { size: 3 } })
  /** On every connection, so that each has the statement prepared. */
  const read = async (path: string) => {
    const answers = await Promise.all(Array.from({ length: 9 }, () => api.get(path)))
    t.equal(new Set(answers.map(({ text }) => text)).size, 1)
    return answers[0]
  }
  const byCode = '/query/people?filter=code,eq,10'
  await read(byCode)

  await query('alter table people drop secret')
  t.strictSame(
    (await read(byCode)).body.data,
    [{ id: 1, code: 10, nick: 'jo', tenant: 7 }],
    'a dropped column',
  )
  await query('alter table people alter code type text')
  t.match((await read(byCode)).body.data, [{ code: '10' }], 'a retyped one')
  await query('alter table people rename nick to name')
  t.match(await read('/query/people/export'), { status: 200, text: /^id,code,name,tenant/ }, 'in an export')
  await query('alter table people drop tenant')
  t.match(await read('/query/people?select=tenant'), { body: { code: 'unknown_field' } })
  await query('drop table people')
  t.match(await read(byCode), { body: { code: 'unknown_resource' } })
})

t.test(
  'a change that would break a policy or a hidden field closes the data until it is undone',
  async (t) => {
    const { url, query } = await createDatabase(t, people)
    const policy = { field: 'tenant', operator: 'eq', value: 7 }
    const resources = { people: { hiddenFields: ['secret'], policy } }
    const api = await startApi(t, url, { ...silent, schemaPollMs: 0, resources })
    for (const [change, undo] of [
      ['people rename secret to notes', 'people rename notes to secret'],
      ['people rename tenant to team', 'people rename team to tenant'],
      ['people rename to persons', 'persons rename to people'],
    ]) {
      await query(`alter table ${change}`)
      t.notMatch((await api.get('/query/people')).text, /hush|mia/, 'before it is noticed')
      await api.app.pgwhere.reload()
      for (const path of ['/query/people', '/query/persons', '/rows/people/2', '/schema', '/health/ready'])
        t.match(await api.get(path), { status: 503, body: { code: 'unavailable' } }, `${change}: ${path}`)
      t.match((await api.get('/metrics')).text, 'pgwhere_schema_fits 0')
      await query(`alter table ${undo}`)
      await api.app.pgwhere.reload()
      t.strictSame((await api.get('/query/people')).body.data, [{ id: 1, code: 10, nick: 'jo', tenant: 7 }])
    }
  },
)

t.test('the log names the setting that no longer fits, and polling reopens the data', async (t) => {
  const { url, query } = await createDatabase(t, people)
  const { lines, log } = recordingLog()
  const settings = { databaseUrl: url, schemaPollMs: 20, resources: { people: { hiddenFields: ['secret'] } } }
  const service = await openService(parseSettings(settings), { log })
  t.teardown(() => service.close())
  await query('alter table people rename secret to notes')
  await until(async () => !(await service.isReady()))
  await query('alter table people rename notes to secret')
  await until(() => service.isReady())
  t.match(lines, [{ reason: /hiddenFields.*secret/ }, { msg: 'schema reloaded' }])
})

t.test('a dropped column that was only hidden or searched closes nothing', async (t) => {
  const { url, query } = await createDatabase(
    t,
    `${people}; alter table people add bio text;
     create table pets (id int primary key, person_id int references people, name text)`,
  )
  const settings = {
    rename: { secret: 'word' },
    hiddenFields: ['word'],
    searchFields: ['nick', 'bio', 'pets.name'],
    textSearch: { bio: 'english' },
  }
  const api = await startApi(t, url, {
    ...silent,
    schemaPollMs: 0,
    resources: { people: settings, pets: {} },
  })
  const after = async (change: string) => {
    await query(change)
    await api.app.pgwhere.reload()
    return (await api.get('/query/people?search=jo')).body
  }
  const jo = { id: 1, code: 10, nick: 'jo', tenant: 7 }
  t.strictSame((await after('alter table people drop secret, drop bio; alter table pets drop name')).data, [
    jo,
  ])
  t.strictSame((await after('alter table people add "Secret" text')).data, [jo], 'the name stays hidden')
  t.match(await after('alter table people rename "Secret" to notes'), { code: 'unavailable' })
})

t.test('guarded rows stay closed when their table leaves its parent or its name', async (t) => {
  const { url, query } = await createDatabase(
    t,
    `create table events (tenant int, year int) partition by list (year);
     create table docs (tenant int); create table old_docs () inherits (docs); create table drafts () inherits (docs);
     insert into drafts values (7), (8)`,
  )
  const policy = { field: 'tenant', operator: 'eq', value: 7 }
  const resources = { events: { policy }, docs: { policy }, drafts: {} }
  const api = await startApi(t, url, { ...silent, schemaPollMs: 20, resources })
  /** Waits for the poll, as a new partition alone must be noticed. */
  const change = async (sql: string) => {
    const { engine } = api.app.pgwhere.service
    await query(sql)
    await until(() => api.app.pgwhere.service.engine !== engine)
  }
  await change('create table events_2023 partition of events for values in (2023)')
  await change(`alter table events detach partition events_2023; create view past as select * from events_2023;
    alter table old_docs no inherit docs; alter table drafts no inherit docs`)
  await change(
    'alter table events rename to events_old; create table events (tenant int); create table plain ()',
  )
  const served = (await api.get('/schema')).body.resources.map(({ name }) => name)
  t.strictSame(served, ['docs', 'drafts', 'events', 'plain'])
  t.strictSame((await api.get('/query/drafts')).body.data, [{ tenant: 7 }], 'a listed one keeps the policy')
})

t.test('a partition that leaves row-level security stays closed', async (t) => {
  const { url, query } = await createDatabase(
    t,
    `create table events (tenant int) partition by list (tenant); alter table events enable row level security;
     create table few partition of events for values in (1, 2) partition by list (tenant);
     create table one partition of few for values in (1);
     create table logs (n int) partition by list (n); create table old_logs partition of logs for values in (1)`,
  )
  const api = await startApi(t, url, { ...silent, schemaPollMs: 0 })
  await query(
    'alter table few detach partition one; drop table events; alter table logs detach partition old_logs',
  )
  await api.app.pgwhere.service.reload()
  t.strictSame(
    (await api.get('/schema')).body.resources.map(({ name }) => name),
    ['logs', 'old_logs'],
  )
})

t.test('a start without a database fails with one line that holds no password', async (t) => {
  const url = new URL((await createDatabase(t)).url)
  url.password = 'hush'
  const failure = await openService(parseSettings({ databaseUrl: url.href })).catch((error) => error)
  t.match(failure, {
    name: 'SettingsError',
    message: /^Cannot connect to .*password authentication failed.*$/,
  })
  t.notMatch(failure.message, 'hush')
})
