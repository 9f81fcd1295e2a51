import t from 'tap'
import { atGate, shutGate, until } from '../database/support.js'
import { startCommand, startPostgres } from './support.js'

const server = await startPostgres(t)
await server.query(`create table notes (id int primary key);
  create function wait() returns trigger language plpgsql as 'begin perform ${atGate}; return new; end';
  create trigger wait before insert on notes for each row execute function wait();
  create view gated as select 1 as id from ${atGate};
  create table large as select generate_series(1, 1000) as id, repeat('x', 25000) as filler`)

t.test('SIGTERM lets what is in flight finish, and refuses the rest', async (t) => {
  const api = await startCommand(t, { databaseUrl: server.url, writes: true, shutdownTimeoutMs: 600_000 })
  const gate = await shutGate(server.query)
  const read = api.get('/query/gated')
  const write = api.send('POST', '/rows/notes', { id: 1 })
  const unreadPage = await fetch(`${api.url}/query/large?limit=1000`)
  const unreadExport = await fetch(`${api.url}/query/large/export?format=ndjson`)
  await gate.holds(2)

  api.child.kill('SIGTERM')
  await until(async () => (await api.get('/health/ready')).status === 503)
  t.match(await api.get('/query/notes'), { status: 503, headers: { 'retry-after': '1' } })
  await gate.open()
  t.match(await read, { status: 200 })
  t.match(await write, { status: 201 })
  t.equal((await unreadExport.text()).trim().split('\n').length, 1000)
  t.equal((await unreadPage.json()).data.length, 1000)
  t.equal(await api.exited, 0)
})

t.test('what outlasts shutdownTimeoutMs is stopped', async (t) => {
  const limits = { statementTimeoutMs: 600_000 }
  const api = await startCommand(t, { databaseUrl: server.url, shutdownTimeoutMs: 100, limits })
  const gate = await shutGate(server.query)
  const read = t.rejects(api.get('/query/gated'))
  const unreadExport = await fetch(`${api.url}/query/large/export`)
  await gate.holds(1)
  api.child.kill('SIGTERM')
  t.equal(await api.exited, 0)
  await Promise.all([read, t.rejects(unreadExport.text())])
  t.equal(await gate.waiting(), 0)
  await gate.open()
})

t.test('SIGHUP reloads the schema', async (t) => {
  const api = await startCommand(t, { databaseUrl: server.url, schemaPollMs: 0 })
  await server.query('create table fresh (id int)')
  t.match(await api.get('/query/fresh'), { status: 404 })
  api.child.kill('SIGHUP')
  await until(() => api.logLines().some(({ msg }) => msg === 'schema reloaded'))
  t.match(await api.get('/query/fresh'), { status: 200 })
})
