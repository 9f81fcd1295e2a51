import { readFileSync } from 'node:fs'
import { Validator } from '@seriousme/openapi-schema-validator'
import { Ajv2020 } from 'ajv/dist/2020.js'
import addFormats from 'ajv-formats'
import Fastify from 'fastify'
import t, { type Test } from 'tap'
import { parse } from 'yaml'
import { genericDocument } from '../../src/http/openapi/document.js'
import { yieldingQueryPath } from '../../src/http/route-table.js'
import { pgwherePlugin } from '../../src/http/plugin.js'
import { startApi } from '../support/api.js'
import { createDatabase, edgeSql } from '../support/postgres.js'
import { bearer, contentsOf, exampleRan } from './support.js'

type Api = Awaited<ReturnType<typeof startApi>>
type Answer = Awaited<ReturnType<Api['get']>>

const published = parse(readFileSync(new URL('../../openapi.yaml', import.meta.url), 'utf8'))
const database = await createDatabase(
  t,
  `${edgeSql}
  create domain large as bigint;
  create table "odd_table" (id large primary key, ratio float8, amount numeric, grid int[], spot point, moods mood[]);
  insert into odd_table values (9007199254740993, 'NaN', 'NaN', '{{1,null},{2,3}}', '(1,2)', '{Sad,null}');`,
)
const api = await startApi(t, database.url, { writes: true })
const live = (await api.get('/openapi.json')).body

function operationsOf(document: typeof published) {
  return Object.entries<object>(document.paths).flatMap(([path, item]) =>
    Object.entries(item).map(([method, operation]) => ({ path, method, ...operation })),
  )
}

/** Gives the ways in which a value does not fit a schema of the document. */
function checkerFor({ components }: typeof published) {
  const ajv = addFormats.default(
    new Ajv2020({ strict: false, ownProperties: true, code: { optimize: false }, inlineRefs: false }),
  )
  const absolute = (part: object) =>
    JSON.parse(JSON.stringify(part).replaceAll('"#/components', '"api#/components'))
  ajv.addSchema({ $id: 'api', components })
  return (schema: object, value: unknown) => (ajv.validate(absolute(schema), value) ? [] : ajv.errors)
}
const misfits = { published: checkerFor(published), live: checkerFor(live) }

function fits(t: Test, which: 'published' | 'live', path: string, method: string, answer: Answer) {
  const document = which === 'live' ? live : published
  const described =
    document.paths[path][method].responses[answer.status] ?? document.components.responses.Problem
  const content = described.content?.[answer.headers['content-type']?.split(';')[0]]
  const found = content ? misfits[which](content.schema, answer.body ?? answer.text) : answer.text || []
  t.same(found, [], `${method} ${path} ${answer.status} fits the ${which} document`)
}

t.test('openapi.yaml is current: else run `npm run openapi`', async (t) => {
  t.strictSame(published, JSON.parse(JSON.stringify(genericDocument())))
})

t.test('both documents are valid', async (t) => {
  for (const document of [published, live]) {
    t.same(await new Validator().validate(structuredClone(document)), { valid: true })
    const operationIds = operationsOf(document).map(({ operationId }) => operationId)
    t.equal(new Set(operationIds).size, operationIds.length)
  }
})

t.test('the routes and the document agree', async (t) => {
  const served = new Set<string>()
  const host = Fastify().addHook('onRoute', ({ method, url }) => {
    // Not pages, and not the routes that only refuse.
    if ([method].flat().includes('OPTIONS') || /^\/api(\/?$|\/docs|\/explorer)/.test(url)) return
    const path = url
      .replace('/api', '')
      .replace(yieldingQueryPath, '/query')
      .replace(':resource', '{resource}')
      .replace('*', '{key}')
    for (const each of [method].flat()) if (each !== 'HEAD') served.add(`${each.toLowerCase()} ${path}`)
  })
  t.teardown(() => host.close())
  await host.register(pgwherePlugin, { databaseUrl: database.url, prefix: '/api' })
  t.same(
    [...served].sort(),
    operationsOf(published)
      .map(({ method, path }) => `${method} ${path}`)
      .sort(),
  )
})

t.test('every example runs, and it and its answer fit the documents', async (t) => {
  const before = await contentsOf(database)
  for (const { path, method, parameters = [], requestBody } of operationsOf(live)) {
    let url = `${path}?`
    for (const { name, in: place, schema } of parameters) {
      if (place === 'path') url = url.replace(`{${name}}`, encodeURIComponent(schema.default))
      if (place === 'query') url += `${name}=${encodeURIComponent(schema.default)}&`
    }
    const body = requestBody?.content['application/json']
    if (body) t.same(misfits.live(body.schema, body.example), [], `the example of ${method} ${path} fits`)
    const answer = await api.send(method.toUpperCase(), url, body?.example)
    t.ok(exampleRan(method, answer.status), `${method} ${url}`, { answer: answer.text })
    fits(t, 'live', path, method, answer)
    if (published.paths[path]) fits(t, 'published', path, method, answer)
  }
  t.ok((await contentsOf(database)) === before, 'no example changes data')
})

t.test("the introduction's requests run, and its two filters agree", async (t) => {
  const shown = [...live.info.description.matchAll(/```\n(GET|POST) (.*)\n(.*?)\n?```/g)]
  const answers = await Promise.all(
    shown.map(([, method, path, body]) => api.send(method, path, body || undefined)),
  )
  t.same(
    answers.map(({ status }) => status),
    [200, 200, 200],
  )
  t.same(answers[0].body, answers[1].body)
  t.match(
    shown.map(([, , path]) => path),
    [/./, /filter=\w+ > 10 or \w+\.\w+ /, /sum\(\w+\)/],
  )
})

t.test('other answers fit too', async (t) => {
  const { next } = (await api.post('/query/people', { limit: 1 })).body.page
  const bodies = [
    { after: next },
    { page: 2, pageSize: 2, count: 'none' },
    { include: ['city', 'manager', 'pets.visits', 'clubs'], count: 'estimate' },
    { select: ['name.surname', 'count(pets)', 'tags.0', 'prefs.theme'] },
    { sort: 'agee' },
  ]
  for (const body of bodies) {
    const answer = await api.post('/query/people', body)
    fits(t, 'live', '/query/people', 'post', answer)
    fits(t, 'published', '/query/{resource}', 'post', answer)
  }
  const totals = await api.post('/query/pets/aggregate', { groupBy: 'name', totals: true })
  fits(t, 'published', '/query/{resource}/aggregate', 'post', totals)
})

t.test('the schemas tell right from wrong', async (t) => {
  const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` })
  for (const row of [{ age: 'old' }, { id: null }, { mood: 'Cross' }, { pets: [{ name: 1 }] }])
    t.notSame(misfits.live(ref('people_row'), row), [], JSON.stringify(row))
  for (const body of [{ limt: 1 }, { filter: {} }, { filter: { field: 'age' } }])
    t.notSame(misfits.published(ref('QueryRequest'), body), [], JSON.stringify(body))
})

t.test('the live document shows only what its caller may use', async (t) => {
  const key = 'an-api-key-0123456789'
  const guarded = await startApi(t, database.url, {
    auth: { apiKeys: [{ key, claims: { animal: 'fish' } }] },
    resources: {
      visits: { hidden: true },
      people: { hiddenFields: ['born_on'] },
      pets: { policy: { field: 'type_of_animal', operator: 'eq', value: { claim: 'animal' } } },
      cities: { policy: { field: 'name', operator: 'eq', value: { claim: 'city' } } },
    },
  })
  const { text, body } = await guarded.get('/openapi.json', bearer(key))
  t.notMatch(text, /visits|born_on|\/explain|\/write/)
  t.same(body.security, [{ bearer: [] }])
  t.equal(body.paths['/rows/pets/{id}'].get.parameters[0].example, '6')
})

t.test('the live document is kept for a while, unless callers see different rows', async (t) => {
  const { url, query } = await createDatabase(
    t,
    'create table notes (id int primary key); insert into notes values (5), (6)',
  )
  const exampleKey = async (api: Api, headers = {}) =>
    (await api.get('/openapi.json', headers)).body.paths['/rows/notes/{id}'].get.parameters[0].example

  const keys = [5, 6].map((id) => ({ key: `an-api-key-for-note-${id}`, claims: { id } }))
  const policed = await startApi(t, url, {
    auth: { apiKeys: keys },
    resources: { notes: { policy: { field: 'id', operator: 'eq', value: { claim: 'id' } } } },
  })
  for (const { key, claims } of keys) t.equal(await exampleKey(policed, bearer(key)), String(claims.id))

  const open = await startApi(t, url, { schemaPollMs: 0 })
  t.equal(await exampleKey(open), '5')
  await query('insert into notes values (4)')
  t.equal(await exampleKey(open), '5', 'kept')
  await open.app.pgwhere.reload()
  t.equal(await exampleKey(open), '4', 'until the schema is reloaded')
  await query('insert into notes values (3)')
  const later = Date.now() + 60_000
  t.capture(Date, 'now', () => later)
  t.equal(await exampleKey(open), '3', 'or a minute has passed')
  const { servers } = (
    await open.app.inject({ url: '/openapi.json', headers: { host: 'localhost:1' } })
  ).json()
  t.same(servers, [{ url: 'http://localhost:1' }], 'for one address')
})
