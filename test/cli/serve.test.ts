import { once } from 'node:events'
import { createServer, type AddressInfo } from 'node:net'
import t, { type Test } from 'tap'
import { pgwhere, privateFolder, serve, start, until } from '../support/command.js'
import { createDatabase } from '../support/postgres.js'

const { url, query } = await createDatabase(
  t,
  `create table "it's a $(name) & more?" (id int primary key);
   insert into "it's a $(name) & more?" values (7);
   create materialized view a_first as select 1 as id with no data;
   create schema bare;
   create schema gate;
   create view gate.waits as select 1 as id from pg_advisory_xact_lock_shared(1)`,
)
const command = [...pgwhere, '--database-url', url]
const anyPort = [...command, '--port', '0']
const withConfig = (t: Test, text: string) => ['--config', `${privateFolder(t, { 'a.yaml': text })}/a.yaml`]

async function refusal(t: Test, args: string[], message: RegExp) {
  const { code, stdout, stderr } = await start(t, args).ended
  t.strictSame([code, stdout], [1, ''])
  t.match(stderr, /^pgwhere: .*\n$/, 'is one line')
  t.match(stderr, message)
  return stderr
}

t.test("the start-up message's curl line works, and SIGHUP reloads", async (t) => {
  const key = 'k'.repeat(16)
  const config = withConfig(t, `{schemaPollMs: 0, auth: {apiKeys: [{key: ${key}}]}}`)
  const server = await serve(t, [...anyPort, ...config], { env: { TOKEN: key } })
  t.strictSame((await server.tryExample()).data, [{ id: 7 }])
  t.match(server.output.stdout, 'serves 2 resources of schema public, read-only')
  for (const secret of [key, new URL(url).password]) t.notMatch(server.output.stdout, secret)

  await query('create table later (id int primary key)')
  t.teardown(async () => void (await query('drop table later')))
  const headers = { authorization: `Bearer ${key}` }
  const status = async () => (await fetch(`${server.url}/schema/later`, { headers })).status
  t.equal(await status(), 404)
  server.child.kill('SIGHUP')
  await until(async () => (await status()) === 200)
  t.has(await server.stop('SIGINT'), { code: 0, stderr: '' })
})

t.test('SIGTERM lets a request that is under way finish', async (t) => {
  const server = await serve(t, [...anyPort, '--schema', 'gate'])
  await query('select pg_advisory_lock(1)')
  const answer = server.get('/query/waits')
  const waiting = `select from pg_stat_activity where datname = current_database() and wait_event = 'advisory'`
  await until(async () => (await query(waiting)).length > 0)
  const ended = server.stop('SIGTERM')
  await until(() =>
    fetch(`${server.url}/health/ready`).then(
      ({ ok }) => !ok,
      () => true,
    ),
  )
  await query('select pg_advisory_unlock(1)')
  t.strictSame((await answer).data, [{ id: 1 }])
  t.has(await ended, { code: 0, stderr: '' })
})

t.test('an empty schema is served with a word of advice', async (t) => {
  const server = await serve(t, [...anyPort, '--schema', 'bare'])
  t.match((await server.printed(/Nothing is there .*/))[0], 'These schemas have tables: gate, public.')
})

t.test('--infer-relations is suggested where it would help', async (t) => {
  await query(
    'create schema rails; create table rails.users (id int primary key); create table rails.posts (user_id int)',
  )
  const plain = await serve(t, [...anyPort, '--schema', 'rails'])
  t.ok(await plain.printed(/posts\.user_id is named like a foreign key, but is none\. --infer-relations/))
  const inferring = await serve(t, [...anyPort, '--schema', 'rails', '--infer-relations'])
  t.equal((await fetch(`${inferring.url}/query/posts?include=user`)).status, 200)
})

t.test('a taken port', async (t) => {
  const holder = createServer().listen(0, '127.0.0.1')
  t.teardown(() => void holder.close())
  await once(holder, 'listening')
  const { port } = holder.address() as AddressInfo
  await refusal(t, [...command, '--port', String(port)], new RegExp(`Port ${port} is already in use.*--port`))
})

t.test('a database that cannot be reached, without its password', async (t) => {
  const hangsUp = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1')
  t.teardown(() => void hangsUp.close())
  await once(hangsUp, 'listening')
  const changed = (parts: Partial<URL>) => Object.assign(new URL(url), parts)
  const cases: [URL, RegExp][] = [
    [
      changed({ port: String((hangsUp.address() as AddressInfo).port) }),
      /Cannot connect to PostgreSQL at 127/,
    ],
    [changed({ password: 'hunter2' }), /password authentication failed/],
    [changed({ pathname: '/nowhere' }), /"nowhere" does not exist/],
  ]
  for (const [{ href, password }, message] of cases)
    t.notMatch(await refusal(t, [...pgwhere, '--database-url', href], message), password)
})

t.test('beyond loopback it wants authentication or --public', async (t) => {
  const open = [...anyPort, '--host', '0.0.0.0']
  await refusal(t, open, /Refusing to listen on 0.0.0.0 without authentication.*--public/)
  // `check` applies the same rule, and opens no port.
  await refusal(t, [...open, 'check'], /Refusing to listen/)
  for (const consent of [['--public'], withConfig(t, `auth: {jwt: {secret: ${'s'.repeat(32)}}}`)])
    t.has(await start(t, [...open, 'check', ...consent]).ended, { code: 0, stderr: '' })
})

t.test('check verifies the settings against the database', async (t) => {
  t.strictSame(await start(t, [...command, 'check', '--writes']).ended, {
    code: 0,
    stdout: 'The settings fit: 2 resources of schema public, with writes.\n',
    stderr: '',
  })
  await refusal(
    t,
    [...command, 'check', ...withConfig(t, 'resources: {a_frist: {hidden: true}}')],
    /a_frist.*a_first/,
  )
})

t.test('types prints nothing but TypeScript', async (t) => {
  const { code, stdout, stderr } = await start(t, [...command, 'types', '--schema', 'gate']).ended
  t.strictSame([code, stderr], [0, ''])
  t.match(stdout, /export .*waits/s)
  const { transform } = await import('esbuild')
  await t.resolves(transform(stdout, { loader: 'ts' }))
})
