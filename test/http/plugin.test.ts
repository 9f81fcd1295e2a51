import cors from '@fastify/cors'
import Fastify, { type FastifyRequest } from 'fastify'
import knexFor from 'knex'
import t, { type Test } from 'tap'
import { pgwherePlugin } from '../../src/http/plugin.js'
import { createDatabase } from '../support/postgres.js'
import { bearer } from './support.js'

const { url: databaseUrl } = await createDatabase(
  t,
  `create table notes (id text primary key, owner text); insert into notes values ('a/1', 'ann'), ('b', 'bob')`,
)
const origin = 'https://app.example.com'
const preflight = { method: 'OPTIONS', headers: { origin, 'access-control-request-method': 'POST' } } as const

function startHost(t: Test, options = {}) {
  const host = Fastify(options)
  t.teardown(() => host.close())
  return host
}

t.test('without a prefix, the host keeps its routes, parsers and handlers', async (t) => {
  const host = startHost(t)
  await host.register(pgwherePlugin, { databaseUrl, cors: [origin] })
  host.setNotFoundHandler((_request, reply) => reply.code(404).send('the host has none'))
  for (const path of ['/', '/docs', '/query', '/health/live', '/metrics'])
    host.get(path, async () => 'the host')
  host.post('/echo', async ({ body }) => body)

  for (const path of ['/', '/docs', '/query', '/health/live', '/metrics'])
    t.equal((await host.inject(path)).body, 'the host')
  const echo = await host.inject({ method: 'POST', url: '/echo', body: { a: 1 }, headers: { origin } })
  t.same(echo.json(), { a: 1 })
  t.same(Object.keys(echo.headers).sort(), ['connection', 'content-length', 'content-type', 'date'])
  t.match(
    (
      await host.inject({
        method: 'POST',
        url: '/echo',
        body: '{',
        headers: { 'content-type': 'application/json' },
      })
    ).json(),
    { code: /^FST_/ },
  )
  t.equal((await host.inject('/nothing')).body, 'the host has none')
  t.equal((await host.inject({ ...preflight, url: '/echo' })).body, 'the host has none')
  t.equal((await host.inject({ ...preflight, url: '/query/notes' })).statusCode, 204)
  t.equal((await host.inject({ url: '/query/notes', headers: { host: 'example.com' } })).json().page.total, 2)
  t.equal((await host.inject({ method: 'PUT', url: '/query/notes' })).json().code, 'method_not_allowed')
})

t.test('under any prefix, more than once', async (t) => {
  const host = startHost(t, { bodyLimit: 10, routerOptions: { ignoreTrailingSlash: true } })
  const prefixes = { '/api': '/api', '/v2/data/': '/v2/data', '/:tenant/rows': '/acme/rows' }
  for (const prefix of Object.keys(prefixes)) host.register(pgwherePlugin, { databaseUrl, prefix })
  for (const base of Object.values(prefixes)) {
    t.equal((await host.inject(`${base}/rows/notes/a%2F1`)).json().data.owner, 'ann')
    const posted = await host.inject({
      method: 'POST',
      url: `${base}/query/notes/count`,
      body: { search: 'bob' },
    })
    t.equal(posted.json().total, 1)
    t.equal((await host.inject({ method: 'PUT', url: `${base}/schema` })).headers.allow, 'GET, HEAD')
    t.match((await host.inject(`${base}/query/notes/cont`)).json(), { code: 'not_found', hint: /count/ })
    const { servers, paths } = (await host.inject(`${base}/openapi.json`)).json()
    t.same(servers, [{ url: `http://localhost:80${base}` }])
    t.ok(paths['/query/notes'])
    t.match((await host.inject(`${base}/docs`)).body, 'src="docs/start.js"')
    t.match((await host.inject(`${base}/docs/`)).body, 'src="./start.js"')
  }
})

t.test("claims come from the host's own authentication, or else from a token", async (t) => {
  const host = startHost(t)
  const users = new WeakMap<FastifyRequest, string>()
  host.addHook('preHandler', async (request) => {
    const user = request.headers['x-user'] as string
    if (user === 'banned') throw Object.assign(new Error('Go away.'), { statusCode: 403 })
    if (user === 'broken') throw new Error('a secret of the host')
    users.set(request, user)
  })
  const key = 'an-api-key-0123456789'
  host.register(pgwherePlugin, {
    databaseUrl,
    claims: async (request) => (users.get(request) ? { user: users.get(request) } : undefined),
    auth: { apiKeys: [{ key, claims: { user: 'ann' } }] },
    resources: { notes: { policy: { field: 'owner', operator: 'eq', value: { claim: 'user' } } } },
  })
  const ask = async (headers = {}, url = '/query/notes') => (await host.inject({ url, headers })).json()
  t.same((await ask({ 'x-user': 'bob' })).data, [{ id: 'b', owner: 'bob' }])
  t.same((await ask(bearer(key))).data, [{ id: 'a/1', owner: 'ann' }])
  t.equal((await ask()).code, 'unauthenticated')
  t.equal((await ask({ 'x-user': 'bob' }, '/query/notes/explain')).code, 'forbidden')
  t.match(await ask({ 'x-user': 'banned' }), { code: 'forbidden', detail: 'Go away.' })
  t.match(await ask({ 'x-user': 'broken' }), { code: 'internal', detail: /^The server failed/ })
})

t.test("the host's CORS and knex serve the plugin, and outlive it", async (t) => {
  const knex = knexFor({ client: 'pg', connection: databaseUrl })
  t.teardown(() => knex.destroy())
  const host = Fastify()
  await host.register(cors, { origin })
  await host.register(pgwherePlugin, { knex, prefix: '/api', claims: () => undefined })
  t.equal((await host.inject({ ...preflight, url: '/api/query/notes' })).statusCode, 204)
  t.equal((await host.inject('/api/query/notes')).statusCode, 401)
  await host.close()
  t.equal((await knex('notes')).length, 2)
})

t.test('a mistake in the options stops the start', async (t) => {
  await t.rejects(
    async () => await startHost(t).register(pgwherePlugin, { databaseUrl, auht: {} } as object),
    /auth/,
  )
  const host = startHost(t).register(cors)
  await t.rejects(async () => await host.register(pgwherePlugin, { databaseUrl, cors: [origin] }), /already/)
})
