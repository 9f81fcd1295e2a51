import t from 'tap'
import { createClient } from '../../src/client/index.js'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'

const database = await createDatabase(
  t,
  'create table notes (id serial primary key, title text unique, stars int)',
)
const api = createClient((await startApi(t, database.url, { writes: true })).url)
const stored = async () =>
  (await database.query('select title, stars from notes order by id')).map(Object.values)
const titled = (value: string) => ({ field: 'title', operator: 'eq', value }) as const

t.beforeEach(() =>
  database.query(`truncate notes restart identity; insert into notes (title, stars) values ('a', 1)`),
)

t.test('insert answers in the form that it was given', async (t) => {
  t.strictSame(await api.insert('notes', { title: 'b' }), { data: { id: 2, title: 'b', stars: null } })
  t.strictSame(await api.insert('notes', [{ title: 'c' }]), { data: [{ id: 3, title: 'c', stars: null }] })
  await t.rejects(api.insert('notes', { title: 'a' }), { problem: { status: 409, code: 'conflict' } })
})

t.test('patch and delete honour ifMatch', async (t) => {
  const stale = { problem: { code: 'precondition_failed' } }
  const first = await api.get('notes', 1)
  const second = await api.patch('notes', 1, { stars: 2, title: undefined }, { ifMatch: first.etag })
  t.strictSame(second, await api.get('notes', 1))
  await t.rejects(api.patch('notes', 1, { stars: 3 }, { ifMatch: first.etag }), stale)
  await t.rejects(api.delete('notes', 1, { ifMatch: first.etag }), stale)
  await t.rejects(api.delete('notes', 1, { ifMatch: '' }), TypeError, 'a lost ETag is no permission')
  t.strictSame(await stored(), [['a', 2]])
  t.equal(await api.delete('notes', 1, { ifMatch: second.etag }), undefined)
  t.strictSame(await stored(), [])
})

t.test('upsert, and writes by filter', async (t) => {
  const rows = [{ title: 'a', stars: 5 }, { title: 'b' }]
  t.match(await api.upsert('notes', { rows, on: ['title'] }), { outcomes: ['updated', 'inserted'] })
  t.match(await api.updateWhere('notes', { filter: titled('b'), set: { stars: 4 } }), { updated: 1 })
  t.match(await api.deleteWhere('notes', { filter: titled('a') }), { deleted: 1 })
  await t.rejects(api.deleteWhere('notes', { filter: undefined }), { problem: { code: 'invalid_request' } })
  t.strictSame(await stored(), [['b', 4]])
})

t.test('write runs its operations together', async (t) => {
  const operations = [
    { resource: 'notes', action: 'insert', rows: [{ title: 'b' }] },
    { resource: 'notes', action: 'delete', filter: titled('a') },
  ] as const
  const answer = { results: [{ data: [{ title: 'b' }] }, { deleted: 1 }] }
  t.match(await api.write({ operations, dryRun: true }), answer)
  t.strictSame(await stored(), [['a', 1]])
  t.match(await api.write({ operations }), answer)
  t.strictSame(await stored(), [['b', null]])
})

t.test('each request carries the position of the latest write, for replicas', async (t) => {
  const given = ['0/FF', '0/100', '0/A0', '1/0']
  const sent: unknown[] = []
  const client = createClient('', {
    fetch: async (_, { headers }) => {
      sent.push(new Headers(headers).get('pgwhere-position'))
      return Response.json({}, { headers: given.length > 0 ? { 'pgwhere-position': given.shift()! } : {} })
    },
  })
  while (given.length > 0) await client.insert('notes', {})
  await client.query('notes')
  await client.query('notes')
  t.strictSame(sent, [null, '0/FF', '0/100', '0/100', '1/0', '1/0'])
})
