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
  await query('alter table people drop secret')
  await until(async () => !(await service.isReady()))
  await query('alter table people add secret text')
  await until(() => service.isReady())
  t.match(lines, [{ reason: /hiddenFields.*secret/ }, { msg: 'schema reloaded' }])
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
