import { gzipSync } from 'node:zlib'
import t from 'tap'
import { startApi } from '../support/api.js'
import { createDatabase, edgeSql } from '../support/postgres.js'
import { exchange, ids, rawGet, refused } from './support.js'

const database = await createDatabase(
  t,
  `${edgeSql}
  create table files (folder text, name text, primary key (folder, name));
  insert into files values ('a/b', 'c'), ('a', 'b/c'), ('100%', '%2F é?#;'), ('', ''), ('long', repeat('x', 500));
  create table lines as select id, repeat('x', 100) as text from generate_series(1, 20000) id;
  alter table lines add primary key (id);
  create view failing_late as select id, text, 1 / (19000 - id) as ratio from lines;
  create view failing_early as select id, 1 / (1 - id) as ratio from lines;`,
)
const api = await startApi(t, database.url, {
  log: { level: 'silent' },
  pool: { exports: 1 },
  resources: { failing_late: { key: ['id'] } },
})

t.test('a read gives one answer by POST and by GET', async (t) => {
  const filter = { field: 'age', operator: 'gte', value: 30 }
  const keys = {
    '': { sort: '-age' },
    '/count': {},
    '/exists': {},
    '/distinct': { field: 'age' },
    '/aggregate': { groupBy: 'age' },
    '/export': {},
  }
  for (const [action, more] of Object.entries(keys)) {
    const posted = await api.post(`/query/people${action}`, { filter, ...more })
    const got = await api.get(`/query/people${action}?filter=age,gte,30&${new URLSearchParams(more)}`)
    t.same([posted.status, got.text], [200, posted.text], action)
  }
  t.same(ids(await api.get('/query/people/?Filter=Pets.Name,==,Scruffy&filter=age,%20>,%2040&_=1')), [2])
  t.same(ids(await api.get('/query/people?filter=seen_at,==,2024-03-10T01:00:00+01:00')), [1])
})

t.test('no part of a request is ignored', async (t) => {
  t.same(ids(await api.post('/query/people?limit=2', { sort: '-id', limit: null })), [5, 4])
  refused(t, await api.post('/query/people?limit=2', { limit: 3 }), 400, 'invalid_request')
  refused(t, await api.post('/query/people?Limit=2', { limit: 3 }), 400, 'invalid_request')
  refused(t, await api.get('/query/people?limt='), 400, 'invalid_request', { hint: /limit/ })
  refused(t, await api.get('/query/people?__proto__=1'), 400, 'invalid_request')
  refused(t, await api.post('/query/people', 'null'), 400, 'invalid_request')
  const withBody = await exchange(api.url, 'GET /query/people HTTP/1.0\r\nContent-Length: 2\r\n\r\n{}')
  t.match(withBody, /400[^]*takes no body/)
})

t.test('a pointer follows the spelling of the request', async (t) => {
  const answer = await api.post('/query/people', { Filter: [{ Field: 'agee', Operator: 'isNull' }] })
  refused(t, answer, 400, 'unknown_field', { pointer: '/Filter/0/Field' })
})

t.test('a body is JSON under any content type', async (t) => {
  for (const type of ['application/x-www-form-urlencoded', 'text/plain', 'multipart/form-data', 'json', ''])
    t.same(ids(await api.post('/query/people', '{"limit":1}', { 'content-type': type })), [1], type)
  for (const body of [undefined, '', ' \r\n', '\uFEFF'])
    t.equal((await api.post('/query/people', body)).status, 200)
  refused(
    t,
    await api.post('/query/people', gzipSync('{}'), { 'content-encoding': 'gzip' }),
    415,
    'unsupported_media_type',
  )
  const exact = await api.post(
    '/query/numbers',
    '{"filter":{"field":"id","operator":"eq","value":9007199254740993}}',
  )
  t.same(ids(exact), ['9007199254740993'])
})

t.test('text is not normalised, and accentSensitive bridges its forms', async (t) => {
  const filter = { field: 'name', operator: 'eq', value: 'Zürich'.normalize('NFD') }
  t.same(ids(await api.post('/query/cities', { filter })), [])
  t.same(ids(await api.post('/query/cities', { filter: { ...filter, accentSensitive: false } })), [2])
})

t.test('input past a limit is refused', async (t) => {
  const many = (item: string, times: number) => Array(times).fill(item).join()
  const bodies = [
    '['.repeat(100_000),
    `{"filter":${'{"not":'.repeat(100_000)}[]${'}'.repeat(100_001)}`,
    `{"filter":${'{"not":'.repeat(40)}[]${'}'.repeat(41)}`,
    `{"filter":{"field":"id","operator":"in","value":[${many('1', 100_001)}]}}`,
    `{"filter":[${many('{}', 99_000)}]}`,
    `{"filter":{"field":"pets","Operator":"ANY","value":[${many('0', 99_000)}]}}`,
    `{"select":"${many('id', 1_000_000)}"}`,
  ]
  for (const body of bodies) refused(t, await api.post('/query/people', body), 400, 'limit_exceeded')
  const longest = `{"filter":{"field":"id","operator":"in","value":[${many('1', 100_000)}]}}`
  t.same(ids(await api.post('/query/people', longest)), [1])
  const deepest = `{"filter":${'{"and":['.repeat(30)}${']}'.repeat(30)}}`
  t.equal((await api.post('/query/people', deepest)).status, 200)
  for (const number of ['1e999999999', '9'.repeat(1_000_000)]) {
    const answer = await api.post(
      '/query/people',
      `{"filter":{"field":"age","operator":"gt","value":${number}}}`,
    )
    t.ok(answer.status === 400 ? answer.text.length < 1000 : answer.body.page.total === 0, 'a huge number')
  }

  const tooLarge = await exchange(api.url, 'POST /query/people HTTP/1.0\r\nContent-Length: 8388609\r\n\r\n')
  t.match(tooLarge, /413[^]*problem\+json[^]*limit_exceeded/)
  t.equal((await api.post('/query/people', `{}${' '.repeat(8_000_000)}`)).status, 200)
  refused(t, await api.get(`/query/people?search=${'x'.repeat(132_000)}`), 431, 'limit_exceeded')
})

t.test('a wrong path, method or URL is a problem', async (t) => {
  refused(t, await api.get('/nothing'), 404, 'not_found')
  refused(t, await api.get('/query'), 405, 'method_not_allowed')
  refused(t, await api.get('/query/peeple'), 404, 'unknown_resource', { hint: /people/ })
  refused(t, await api.get('/query/people/cuont'), 404, 'not_found', { hint: /"count"/ })
  const wrong = [
    ['DELETE', '/query/people'],
    ['OPTIONS', '/query/people'],
    ['PROPFIND', '/query/people'],
    ['PUT', '/rows/people/1'],
    ['POST', '/schema'],
    ['POST', '/health/live'],
  ]
  for (const [method, path] of wrong) {
    const answer = await api.send(method, path)
    refused(t, answer, 405, 'method_not_allowed')
    t.match(answer.headers.allow, /^GET, HEAD/)
  }
  for (const path of [
    '/query/%zz',
    '/rows/people/%FC',
    '/query/people?search=a b',
    '/query/people?search=é',
    '/query/people?search=%FC',
  ])
    refused(t, await rawGet(api.url, path), 400, 'invalid_request', { hint: /%2[05]/ })
})

t.test('a row has an ETag, and 304 only when that covers the answer', async (t) => {
  const { body, headers } = await api.get('/rows/people/1?select=nick')
  t.same(body, { data: { nick: 'jo' } })
  const status = async (path: string, held: string) => (await api.get(path, { 'if-none-match': held })).status
  for (const held of [headers.etag, `W/${headers.etag}`, `"other", ${headers.etag}`, '*'])
    t.equal(await status('/rows/people/1', held), 304, held)
  t.equal(await status('/rows/people/1?include=pets', headers.etag), 200)
  t.equal(await status('/rows/people/1?select=city.name', headers.etag), 200)
  await database.query('update people set age = 31 where id = 1')
  t.equal(await status('/rows/people/1', headers.etag), 200)
  refused(t, await api.get('/rows/people/99'), 404, 'not_found')
})

t.test('any key can be put in a path', async (t) => {
  for (const row of await database.query('select * from files')) {
    const path = `/rows/files/${encodeURIComponent(row.folder)}/${encodeURIComponent(row.name)}?_=a%2Fb`
    t.same((await api.get(path)).body, { data: row })
  }
})

t.test('an export is a download', async (t) => {
  const { headers, text } = await api.get('/query/odd%20table/export?format=ndjson')
  t.match(headers, {
    'content-type': /^application\/x-ndjson/,
    'content-disposition': 'filename="odd_table.ndjson"',
  })
  t.equal(text.trim().split('\n').length, 2)
})

t.test('an export that fails never passes for a whole file', async (t) => {
  const early = await api.get('/query/failing_early/export')
  t.match(early.headers, { 'content-type': /problem/, 'content-disposition': undefined })
  const late = await fetch(`${api.url}/query/failing_late/export?format=ndjson`)
  t.equal(late.status, 200)
  await t.rejects(late.text())
  await t.rejects(exchange(api.url, 'GET /query/failing_late/export HTTP/1.0\r\n\r\n'), {
    code: 'ECONNRESET',
  })
})

t.test('an export that nobody reads gives its connection back', async (t) => {
  t.equal((await api.send('HEAD', '/query/lines/export')).status, 200)
  await (await fetch(`${api.url}/query/lines/export`)).body?.cancel()
  t.equal((await api.get('/query/cities/export')).status, 200)
})
