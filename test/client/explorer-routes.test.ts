import Fastify from 'fastify'
import t from 'tap'
import { pgwherePlugin } from '../../src/http/plugin.js'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'

const { url: databaseUrl } = await createDatabase(t, 'create table notes (id int primary key)')

t.test('the explorer needs no token, and may load only its own files', async (t) => {
  const api = await startApi(t, databaseUrl, { auth: { apiKeys: [{ key: 'a-key-of-some-length' }] } })
  const [page, again] = [await api.get('/'), await api.get('/')]
  const policy = page.headers['content-security-policy']
  t.match(policy, /^default-src 'none'; script-src 'self';/)
  t.notMatch(policy, /unsafe|\*|https?:/)
  t.not(policy, again.headers['content-security-policy'], 'each page has its own nonce')

  const files = [...page.text.matchAll(/"(explorer\/[^"]+)"/g)].map(([, path]) => `/${path}`)
  t.equal(files.length, 3)
  for (const path of files) {
    const { status, headers } = await api.get(path)
    t.equal(status, 200, path)
    t.equal((await api.get(path, { 'if-none-match': headers.etag })).status, 304)
  }
  t.match(
    (await api.get('/explorer/licenses.txt')).text,
    /ag-grid-community[^]*preact|preact[^]*ag-grid-community/,
  )
})

t.test('it can be turned off', async (t) => {
  const api = await startApi(t, databaseUrl, { explorer: false })
  t.equal((await api.get('/')).status, 404)
  t.equal((await api.get('/explorer/app.js')).status, 404)
})

t.test('a plugin serves it under its prefix, and leaves the root to the application', async (t) => {
  const app = Fastify()
  t.teardown(() => app.close())
  app.get('/', () => 'home')
  await app.register(pgwherePlugin, { databaseUrl })
  await app.register(pgwherePlugin, { databaseUrl, prefix: '/data/v1' })
  t.equal((await app.inject('/')).body, 'home')
  t.match(await app.inject('/data/v1?from=mail'), { statusCode: 302, headers: { location: './v1/' } })
  t.match((await app.inject('/data/v1/')).body, 'explorer/app.js')
  t.equal((await app.inject('/data/v1/explorer/app.js')).statusCode, 200)
})
