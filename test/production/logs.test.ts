import t from 'tap'
import { until } from '../database/support.js'
import { startCommand, startPostgres } from './support.js'

const server = await startPostgres(t)
await server.query(`create table people (email text primary key, age int);
  insert into people values ('hush@example.com', 1);
  create view slow as select 'hush' as word from pg_sleep(60);
  create function complain() returns int language plpgsql as $$ begin raise 'hush' using errcode = 'XX000'; end $$;
  create view complaining as select complain();
  create view broken as select email::int from people`)
const key = 'hush-api-key-0123456789'
const token = { authorization: `Bearer ${key}` }
const settings = {
  databaseUrl: server.url.replace('postgres@', 'postgres:hush-password@'),
  auth: { apiKeys: [{ key, claims: { team: 'hush' } }] },
  writes: true,
  limits: { statementTimeoutMs: 500 },
}

t.test('at its most talkative, the log ties lines to requests and holds no secret or value', async (t) => {
  const api = await startCommand(t, { ...settings, log: { level: 'debug', requests: 'all', slowQueryMs: 0 } })
  const answers = [
    await api.get('/query/people?filter=email,eq,hush@example.com&search=hush', token),
    await api.get('/rows/people/hush@example.com', token),
    await api.get('/query/people?filter=age,eq,hush', token),
    await api.get('/query/people', { authorization: 'Bearer hush-wrong' }),
    await api.get('/hush?hush'),
    await api.get('/query/broken', token),
    await api.send('POST', '/rows/people', { email: 'hush@example.com' }, token),
    await api.get('/query/slow?filter=word,eq,hush', { ...token, 'x-request-id': 'from-the-proxy' }),
  ]
  await server.crash()
  answers.push(await api.get('/query/people?filter=email,eq,hush', token))
  await server.start()
  answers.push(await api.get('/query/complaining', token))

  const linesOf = ({ headers }) => api.logLines().filter(({ reqId }) => reqId === headers['x-request-id'])
  await until(() => linesOf(answers.at(-1)!).some(({ status }) => status))
  for (const answer of answers) t.match(linesOf(answer).at(-1), { status: answer.status, ms: Number })
  t.match(linesOf(answers[0]).at(-1), { method: 'GET', route: '/query/:resource', resource: 'people' })
  t.match(linesOf(answers[7]), [
    { reqId: 'from-the-proxy', msg: 'slow query', sql: /slow/ },
    { msg: 'request failed', code: 'timeout' },
  ])
  t.match(linesOf(answers[8]).at(-1), { code: 'unavailable', reason: /ECONNREFUSED/ })
  t.match(JSON.stringify(linesOf(answers[9])), 'XX000')
  t.notMatch(api.output(), /hush/)
})

t.test('by default only failures get a line', async (t) => {
  const api = await startCommand(t, settings)
  await api.get('/query/people', token)
  await api.get('/query/nothing', token)
  await api.get('/query/slow', token)
  const statuses = () => api.logLines().flatMap(({ status }) => status ?? [])
  await until(() => statuses().length > 0)
  t.strictSame(statuses(), [504])
})
