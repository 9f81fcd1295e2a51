import { createHash } from 'node:crypto'
import etagPlugin from '@fastify/etag'
import Fastify from 'fastify'
import t from 'tap'
import { pgwherePlugin } from '../../src/http/plugin.js'
import { is, ok, refused, writable } from './support.js'

const { get, post, patch, remove, table, database } = await writable(
  t,
  `create table towns (id int primary key, name text);
   create table notes (id int primary key, title text, town_id int references towns);
   insert into towns values (1, 'Oslo');
   insert into notes select i, 'Blåbær', 1 from generate_series(1, 5) i`,
)
const tagOf = async (id) => (await get(`/rows/notes/${id}`)).headers.etag
const titleOf = async (id) => (await table(`select title from notes where id = ${id}`))[0]?.[0]

t.test('a condition that fails writes nothing', async (t) => {
  const tag = await tagOf(1)
  const failing = [
    ...['', ',', '""', tag.replace(/"$/, '0"'), tag.replace(/"$/, '-old"'), '"-gzip"'].map((held) => ({
      'if-match': held,
    })),
    ...['*', tag, `"other", W/${tag}`].map((held) => ({ 'if-none-match': held })),
    { 'if-match': tag, 'if-none-match': tag },
    { 'if-match': '"other"', 'if-none-match': '"other"' },
  ]
  for (const headers of failing) {
    refused(t, await patch('/rows/notes/1', { title: 'z' }, headers), 'precondition_failed')
    refused(t, await remove('/rows/notes/1', headers), 'precondition_failed')
    refused(t, await patch('/rows/notes/99', { title: 'z' }, headers), 'not_found')
    refused(t, await remove('/rows/notes/99', headers), 'not_found')
  }
  refused(t, await get('/rows/notes/1', { 'if-match': '"a"', 'if-none-match': tag }), 'precondition_failed')
  t.equal(await titleOf(1), 'Blåbær')
  for (const held of ['', '"other"'])
    ok(await patch('/rows/notes/1', { title: held }, { 'if-none-match': held }))
  t.equal(await titleOf(1), '"other"')
})

t.test('a write of many rows ignores no condition', async (t) => {
  for (const headers of [{ 'if-match': '' }, { 'if-none-match': '*' }]) {
    refused(t, await post('/write/notes/upsert', { rows: [{ id: 2 }] }, headers), 'precondition_failed')
    refused(t, await post('/write/notes/delete', { filter: is('id', 2) }, headers), 'precondition_failed')
  }
  t.equal((await post('/rows/notes', { id: 6 }, { 'if-none-match': '*' })).status, 201)
})

t.test('a tag matches after a proxy has rewritten it', async (t) => {
  const tag = await tagOf(2)
  const suffixed = ['-gzip', '-br', '--gzip', ';gzip', '-zstd', '-gzip-gzip'].map((suffix) =>
    tag.replace(/"$/, `${suffix}"`),
  )
  for (const held of [...suffixed, `W/${suffixed[0]}`, `${tag}-gzip`, `"other", ${suffixed[3]}`]) {
    t.equal((await get('/rows/notes/2', { 'if-none-match': held })).status, 304, held)
    t.equal((await patch('/rows/notes/2', {}, { 'if-match': held })).status, 200, held)
  }
})

t.test('a tag is a SHA-256, and an MD5 of the same row matches too', async (t) => {
  const digest = (name, id) =>
    `"${createHash(name).update(`{"id":${id},"title":"Blåbær","town_id":1}`).digest('hex')}"`
  t.equal(await tagOf(3), digest('sha256', 3))
  const md5 = digest('md5', 3)
  t.equal((await get('/rows/notes/3?select=id', { 'if-none-match': md5 })).status, 304)
  ok(await patch('/rows/notes/3', { title: 'z' }, { 'if-match': md5.replace(/"$/, '-gzip"') }))
  t.equal((await get('/rows/notes/3', { 'if-none-match': md5 })).status, 200)
  refused(t, await patch('/rows/notes/3', { title: 'y' }, { 'if-match': md5 }), 'precondition_failed')
  refused(t, await remove('/rows/notes/3', { 'if-match': md5 }), 'precondition_failed')
  t.equal((await remove('/rows/notes/4', { 'if-match': digest('md5', 4) })).status, 204)
})

t.test('tags work on a server whose md5() fails', async (t) => {
  const fips = await writable(
    t,
    `create table notes (id int primary key, n int); insert into notes values (1, 1);
     alter function pg_catalog.md5(text) rename to md5_off; alter function pg_catalog.md5(bytea) rename to md5_off`,
  )
  const md5 = `"${createHash('md5').update('{"id":1,"n":1}').digest('hex')}"`
  t.equal((await fips.get('/rows/notes/1', { 'if-none-match': md5 })).status, 304)
  const { headers } = await fips.patch('/rows/notes/1', { n: 2 }, { 'if-match': md5 })
  t.equal((await fips.remove('/rows/notes/1', { 'if-match': headers.etag })).status, 204)
})

t.test('a host with @fastify/etag sends no 304 of its own for a row', async (t) => {
  const host = Fastify()
  t.teardown(() => host.close())
  await host.register(etagPlugin)
  await host.register(pgwherePlugin, { databaseUrl: database.url, writes: true })
  const { etag } = (await host.inject('/rows/notes/5?include=town')).headers
  t.equal(etag, await tagOf(5))
  await database.query(`update towns set name = 'Bergen'`)
  const headers = { 'if-none-match': etag }
  t.equal((await host.inject({ url: '/rows/notes/5?include=town', headers })).json().data.town.name, 'Bergen')
  t.equal((await host.inject({ url: '/rows/notes/5', headers })).statusCode, 304)
  ok(await patch('/rows/notes/5', { title: 'z' }))
  const back = await host.inject({
    method: 'PATCH',
    url: '/rows/notes/5',
    headers,
    body: { title: 'Blåbær' },
  })
  t.match(back, { statusCode: 200, headers: { etag } })
})
