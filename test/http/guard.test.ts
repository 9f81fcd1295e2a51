import t from 'tap'
import { parseSettings } from '../../src/config/settings.js'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'
import { bearer, rawGet, refused } from './support.js'

const { url } = await createDatabase(t, 'create table notes (id int primary key)')
const key = 'an-api-key-0123456789'
const auth = { apiKeys: [{ key }] }
const origin = 'https://app.example.com'

t.test('by default', async (t) => {
  const api = await startApi(t, url)
  for (const host of ['localhost:3000', 'LOCALHOST', '127.0.0.1', '[::1]:80', 'app.localhost'])
    t.equal((await rawGet(api.url, '/query/notes', host)).status, 200, host)
  for (const host of ['example.com', 'localhost.example.com', '127.0.0.1.example.com:3000', 'notlocalhost'])
    refused(t, await rawGet(api.url, '/schema', host, 'X-Forwarded-Host: localhost\r\n'), 403, 'forbidden')
  for (const path of ['/query/notes', '/query/nothing', '/nothing', '/docs']) {
    t.match((await api.get(path, { origin })).headers, {
      'x-content-type-options': 'nosniff',
      'content-security-policy': /default-src 'none'.*frame-ancestors 'none'/,
      'cache-control': 'private',
      'access-control-allow-origin': undefined,
    })
  }
})

t.test('another host name is served when it is listed, or when loopback is not the protection', async (t) => {
  for (const settings of [{ allowedHosts: ['Example.com'] }, { public: true }, { auth }]) {
    const api = await startApi(t, url, settings)
    const answer = await rawGet(api.url, '/schema', 'example.com:8080', `Authorization: Bearer ${key}\r\n`)
    t.equal(answer.status, 200, Object.keys(settings)[0])
  }
})

t.test('CORS', async (t) => {
  const api = await startApi(t, url, { auth, cors: ['https://App.example.com:443/'] })
  const asking = {
    origin,
    'access-control-request-method': 'PATCH',
    'access-control-request-headers': 'authorization,if-match',
  }
  for (const path of ['/query/notes', '/query/notes/count', '/rows/notes/1', '/schema', '/openapi.json']) {
    t.match(await api.send('OPTIONS', path, undefined, asking), {
      status: 204,
      headers: {
        'access-control-allow-origin': origin,
        'access-control-allow-methods': /PATCH/,
        'access-control-allow-headers': 'authorization,if-match',
      },
    })
  }
  const readable = { 'access-control-allow-origin': origin, 'access-control-expose-headers': /etag/ }
  t.match(
    await api.get('/query/notes', { origin }),
    { status: 401, headers: readable },
    'a page can read a refusal',
  )
  const other = await api.get('/query/notes', { origin: `${origin}.example.net`, ...bearer(key) })
  t.equal(other.headers['access-control-allow-origin'], undefined)
  for (const cors of ['app.example.com', `${origin}/page`, 'null'])
    t.throws(() => parseSettings({ cors }), /origin/)
})

t.test('the rate limit counts each address over all routes, refused tokens too', async (t) => {
  const api = await startApi(t, url, { auth, rateLimit: { max: 2 }, trustProxy: ['127.0.0.1'] })
  t.equal((await api.get('/query/notes', bearer('wrong'))).status, 401)
  t.equal((await api.get('/schema', bearer(key))).status, 200)
  const third = await api.get('/query/notes', bearer(key))
  refused(t, third, 429, 'rate_limited')
  t.ok(Number(third.headers['retry-after']) > 0)
  t.equal((await api.get('/health/ready')).status, 200)
  t.equal((await api.get('/schema', { ...bearer(key), 'x-forwarded-for': '192.0.2.1' })).status, 200)

  t.throws(() => parseSettings({ trustProxy: 'nginx' }), /trustProxy.*address/)
  const direct = await startApi(t, url, { rateLimit: { max: 1 } })
  await direct.get('/schema')
  t.equal(
    (await direct.get('/schema', { 'x-forwarded-for': '192.0.2.1' })).status,
    429,
    'no proxy is trusted',
  )
})
