import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { createServer, get } from 'node:http'
import { join } from 'node:path'
import { exportJWK, generateKeyPair, SignJWT } from 'jose'
import t from 'tap'
import { pgwhere, privateFolder, serve, start, until } from '../support/command.js'
import { createDatabase } from '../support/postgres.js'
import { fixture, fixturePath } from './support.js'

const database = await createDatabase(
  t,
  `${fixture('schema.sql')}
   create view adults as select id, age from people where age >= 21;
   create view slow as select pg_sleep(5)::text;
   create view large as select repeat('x', 1500) as x from generate_series(1, 3);
   create schema archive;
   create table archive.letters (id int primary key, body text);
   insert into archive.letters values (1, 'The dogs were running');
   create role released_staff in role pg_read_all_data, pg_write_all_data;
   create role released_guest;
   grant select on cities to released_guest;`,
)
const is = (field, operator, value?) => ({ field, operator, value })
const token = (key, alg, claims = {}) =>
  new SignJWT({ iss: 'https://issuer.example', aud: 'clinic', ...claims })
    .setProtectedHeader({ alg })
    .setExpirationTime('1h')
    .sign(key)
const bearer = (credential) => ({ authorization: `Bearer ${credential}` })

t.test('config.yaml has its released effect', async (t) => {
  const server = await serve(t, [...pgwhere, '--config', fixturePath('config.yaml')], {
    env: { TEST_DATABASE: database.url },
  })
  const apiKey = bearer('a-key-of-sixteen-characters')
  const send = (path, body?, headers = {}, method = body ? 'POST' : 'GET') =>
    fetch(server.url + path, {
      method,
      headers: { ...apiKey, 'content-type': 'application/json', ...headers },
      body: body && JSON.stringify(body),
    })
  const read = async (path, body?) => JSON.parse(await (await send(path, body)).text())
  const status = async (...args: Parameters<typeof send>) => (await send(...args)).status
  const ids = async (resource, request) =>
    (await read(`/query/${resource}`, request)).data.map(({ id }) => id)

  await t.test('what is served', async (t) => {
    const names = (await read('/schema')).resources.map(({ name }) => name).sort()
    t.strictSame(names, [
      'adults',
      'animals',
      'archive.letters',
      'cities',
      'large',
      'people',
      'samples',
      'slow',
    ])
    t.strictSame((await read('/query/people?select=id,alias,cityId,heavyPets,half,marked')).data, [
      { id: 1, alias: 'jo', cityId: 1, heavyPets: 1, half: 15, marked: true },
      { id: 2, alias: 'mia "m"', cityId: 2, heavyPets: 1, half: 20, marked: false },
      { id: 4, alias: 'zoë', cityId: 1, heavyPets: 0, half: 15, marked: true },
    ])
    t.equal((await read('/query/people?select=prefs')).code, 'unknown_field')
    t.strictSame([await ids('people', { search: 'berg' }), await ids('people', { search: 'mia' })], [[2], []])
    t.strictSame(await ids('people', { filter: is('seenAt', 'eq', '2024-03-11') }), [2, 4], 'days in Tokyo')
    t.strictSame(await ids('archive.letters', { filter: is('body', 'matches', 'dog runs') }), [1])
    t.strictSame((await read('/rows/samples/1?select=id')).data, { id: '1' })
    t.strictSame((await read('/rows/adults/4?select=owned.name')).data, { owned: [{ name: 'Rex' }] })
    t.equal(await status('/rows/cities', { id: 9, name: 'Pune' }), 201)
    t.equal(await status('/rows/animals', { id: 9 }), 201)
    t.equal((await read('/write/animals/delete', { filter: is('id', 'eq', 9) })).code, 'forbidden')
  })

  await t.test('who may call', async (t) => {
    const secret = Buffer.from('a secret of thirty-two characters')
    const statusAs = async (resource, claims, alg = 'HS384') =>
      status(`/query/${resource}`, {}, bearer(await token(secret, alg, claims)))
    t.equal(await statusAs('animals', {}), 200)
    t.equal(await statusAs('animals', {}, 'HS256'), 401)
    t.equal(await statusAs('animals', { iss: 'other' }), 401)
    t.equal(await statusAs('animals', { aud: 'other' }), 401)
    t.equal(await statusAs('cities', { role: 'released_guest' }), 200)
    t.equal(await statusAs('animals', { role: 'released_guest' }), 403)
    t.equal(await statusAs('cities', { role: 'postgres' }), 403)

    const statusAt = async (host) =>
      (await once(get(`${server.url}/schema`, { headers: { ...apiKey, host } }), 'response'))[0].resume()
        .statusCode
    t.strictSame([await statusAt('api.example'), await statusAt('other.example')], [200, 403])
    const { headers } = await send('/schema', undefined, {
      origin: 'https://app.example',
      'x-forwarded-for': '192.0.2.1',
    })
    t.has(Object.fromEntries(headers), {
      'access-control-allow-origin': 'https://app.example',
      'x-ratelimit-remaining': '499',
      'x-ratelimit-reset': '3600',
    })
    t.match(headers.get('content-encoding'), /^(gzip|br)$/)
    t.equal(await status('/query/cities/explain', {}), 200)
    for (const path of ['/', '/docs', '/metrics']) t.equal(await status(path), 404, path)
  })

  await t.test('the limits', async (t) => {
    const nested = (depth) => (depth === 0 ? [] : { not: nested(depth - 1) })
    const refusals = [
      ['pageSize', 20, '/query/cities', { limit: 21 }],
      ['bodyBytes', 2000, '/query/cities', { search: 'x'.repeat(2000) }],
      ['depth', 6, '/query/cities', { filter: nested(7) }],
      ['conditions', 7, '/query/cities', { filter: Array(8).fill(is('id', 'eq', 1)) }],
      ['pathRelations', 2, '/query/cities', { filter: is('people.city.people', 'any') }],
      ['relations', 3, '/query/cities', { filter: Array(4).fill(is('people', 'any')) }],
      ['listValues', 9, '/query/cities', { filter: is('id', 'in', Array(10).fill(1)) }],
      ['writeRows', 5, '/rows/cities', Array(6).fill({ id: 1, name: 'x' })],
      ['responseBytes', 3000, '/query/large', {}],
    ] as const
    for (const [name, limit, path, body] of refusals)
      t.match(await read(path, body), { code: 'limit_exceeded', detail: String(limit) }, name)
    t.equal(await status('/query/slow/export'), 504)
    // The queue has no room for most of these, and the others run until they time out.
    const statuses = Array.from({ length: 6 }, () => status('/query/slow'))
    t.equal(await Promise.race(statuses), 503)
    t.strictSame(new Set(await Promise.all(statuses)), new Set([503, 504]))
  })

  await t.test('how it runs', async (t) => {
    t.match(server.url, 'http://localhost:')
    await database.query('alter table cities add founded int')
    await until(async () => (await status('/query/cities?select=founded')) === 200)
    const { code, stdout, stderr } = await server.stop()
    t.equal(code, 0)
    t.match(stdout + stderr, /"route":"\/schema".*"status":200/)
    t.match(stdout + stderr, /slow/i)
  })
})

t.test('config-jwks.json has its released effect', async (t) => {
  const { publicKey, privateKey } = await generateKeyPair('ES256')
  const keys = JSON.stringify({ keys: [await exportJWK(publicKey)] })
  const issuer = createServer((_, response) => response.end(keys)).listen(0, '127.0.0.1')
  t.teardown(() => issuer.close())
  await once(issuer, 'listening')
  const { url } = await serve(t, [...pgwhere, '--config', fixturePath('config-jwks.json')], {
    env: { TEST_DATABASE: database.url, TEST_JWKS: `http://127.0.0.1:${issuer.address().port}/keys` },
  })
  const headers = bearer(await token(privateKey, 'ES256'))
  t.equal((await fetch(`${url}/query/cities`)).status, 401)
  t.equal((await fetch(`${url}/query/cities`, { headers })).status, 200)
  t.equal((await fetch(`${url}/query/pets`, { headers })).status, 403)
})

t.test('config-demo.yaml has its released effect', async (t) => {
  const folder = privateFolder(t, { 'config.yaml': fixture('config-demo.yaml') })
  // Unlike serving, `check` opens no port beyond loopback.
  const checked = await start(t, [...pgwhere, 'check', '--config', join(folder, 'config.yaml')]).ended
  t.match(checked, { code: 0, stdout: 'The settings fit' })
  t.ok(existsSync(join(folder, 'data/postgres')), 'the data directory is beside the file')
})
