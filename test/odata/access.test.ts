import t from 'tap'
import { startApi } from '../support/api.js'
import { startOData } from './support.js'

const key = 'an:api-key-0123456789'
const origin = 'https://app.example.com'
const { api, ask, database } = await startOData(t, {
  auth: { apiKeys: [{ key, claims: { city: 1 } }] },
  cors: [origin],
  resources: {
    visits: { hidden: true },
    people: {
      hiddenFields: ['nick', 'mood'],
      policy: { field: 'city_id', operator: 'eq', value: { claim: 'city' } },
    },
  },
})
const basic = (credentials: string) => ({ authorization: `Basic ${btoa(credentials)}` })
const caller = basic(`anyone:${key}`)

/** Sends request lines as OpenUI5 does: no space after a header's colon, and text after the last boundary. */
async function batch(lines: string[], headers = {}, server = api) {
  const parts = lines.map(
    (line, index) =>
      `--b.1\r\nContent-Type:application/http\r\nContent-ID:${index}\r\n\r\n${line} HTTP/1.1\r\nAccept:application/json;IEEE754Compatible=true\r\n\r\n\r\n`,
  )
  const type = { 'content-type': 'multipart/mixed; boundary=b.1' }
  const answer = await server.post('/odata/$batch', `${parts.join('')}--b.1--\r\nGroup ID: $auto`, {
    ...caller,
    ...type,
    ...headers,
  })
  return {
    ...answer,
    statuses: [...answer.text.matchAll(/^HTTP\/1.1 (\d+)/gm)].map(([, status]) => Number(status)),
  }
}

t.test('an API key may be the password of Basic authentication, here alone', async (t) => {
  for (const headers of [caller, basic(`:${key}`), { authorization: `Bearer ${key}` }])
    t.equal((await ask('people/$count', headers)).text, '2')
  for (const headers of [{}, basic('anyone:wrong'), basic('anyone:'), { authorization: 'Basic !' }])
    for (const path of ['', '$metadata', 'people'])
      t.match(await ask(path, headers), {
        status: 401,
        headers: { 'www-authenticate': /^Basic realm=.*, Bearer$/, 'odata-version': '4.0' },
        body: { error: { code: 'unauthenticated' } },
      })
  t.match(await api.get('/query/people', caller), {
    status: 401,
    headers: { 'www-authenticate': /^Bearer$/ },
  })
})

t.test('hidden things and withheld rows do not show', async (t) => {
  t.notMatch(
    (await ask('$metadata', caller)).text + (await ask('', caller)).text,
    /visits|"nick"[^]*"adults"|mood/,
  )
  for (const path of [
    'people?$select=nic',
    'people?$filter=moo eq 1',
    'pets?$expand=visit',
    'visit',
    'pets(1)/visit',
  ])
    t.notMatch((await ask(path, caller)).text, /nick|mood|visits/, path)
  for (const path of ['people(2)', 'people(2)/pets', 'people(2)/age'])
    t.equal((await ask(path, caller)).status, 404, path)
  t.equal((await ask('pets(3)/person', caller)).status, 204)
})

t.test("CORS covers OData's headers", async (t) => {
  const names = 'odata-version,odata-maxversion,x-csrf-token,mime-version,sap-cancel-on-close,content-type'
  const asking = { origin, 'access-control-request-method': 'POST', 'access-control-request-headers': names }
  t.match(await api.send('OPTIONS', '/odata/$batch', undefined, asking), {
    status: 204,
    headers: { 'access-control-allow-headers': names },
  })
  t.match((await ask('people', { origin })).headers, { 'access-control-expose-headers': /odata-version/ })
})

t.test('a batch answers each GET for its own caller', async (t) => {
  const { statuses, text, headers } = await batch([
    'GET people?$count=true&$select=id&$filter=age%20eq%2030',
    'GET /odata/cities(2)',
    `GET ${api.url}/odata/pets(3)/person`,
  ])
  t.strictSame(statuses, [200, 200, 204])
  t.match(text, /Content-ID: 0\r\n[^]*"@odata.count":"2"[^]*Content-ID: 1\r\n[^]*Zürich/)
  t.ok(text.endsWith(`--${headers['content-type'].split('=')[1]}--\r\n`))
  t.equal((await batch(['GET people'], { authorization: '' })).status, 401)
})

t.test('a batch stops at an error unless told to go on, and never leaves the service', async (t) => {
  t.strictSame((await batch(['GET people(2)', 'GET people'])).statuses, [404])
  const lines = [
    'DELETE people(1)',
    'POST $batch',
    'GET /query/people',
    `GET ${api.url}/schema`,
    'GET ../schema',
    'GET people(%)',
    'GET people',
  ]
  t.strictSame(
    (await batch(lines, { prefer: 'odata.continue-on-error' })).statuses,
    [405, 405, 400, 400, 400, 400, 200],
  )
  const refusals = [
    ['application/json', '{}', 501],
    ['text/plain', '', 415],
    ['multipart/mixed;boundary=b', '--b\r\n', 400],
    ['multipart/mixed;boundary=b', '--b\r\nx\r\n--b--', 400],
  ] as const
  for (const [type, body, status] of refusals)
    t.match(await api.post('/odata/$batch', body, { ...caller, 'content-type': type }), {
      status,
      body: { error: {} },
    })
  t.match(await ask('$batch', caller), { status: 405, headers: { allow: 'POST' } })
})

t.test("a batch's parts count against one request's limits", async (t) => {
  const small = await startApi(t, database.url, {
    limits: { conditions: 20, relations: 3, responseBytes: 2000 },
  })
  const fourOf = async (url: string) => (await batch(Array(4).fill(`GET ${url}`), {}, small)).statuses
  t.strictSame(
    await fourOf('cities?$filter=id eq 1 or id eq 2 or id eq 3 or id eq 4 or id eq 5'),
    [200, 200, 200, 400],
  )
  t.strictSame(await fourOf('visits(1)?$expand=pet'), [200, 200, 200, 400])
  t.strictSame(await fourOf('pets'), [200, 200, 200, 400])
  t.match(await batch(Array(21).fill('GET cities'), {}, small), {
    status: 400,
    body: { error: { code: 'limit_exceeded' } },
  })
})
