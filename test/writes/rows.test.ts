import t from 'tap'
import { startApi } from '../support/api.js'
import { edgeSql } from '../support/postgres.js'
import { is, ok, refused, writable } from './support.js'

const api = await writable(
  t,
  `${edgeSql}
  create table notes (id serial primary key, body text not null default 'why?', rank int default 7, extra text);`,
  {
    limits: { writeRows: 5 },
    resources: {
      cities: { writes: ['update'] },
      cars: { computed: { old: { filter: is('year', 2000, 'lt') } } },
    },
  },
)
const { post, patch, remove, get, table } = api
t.beforeEach(async () => {
  await api.database.query(`truncate cars, notes restart identity;
    insert into cars (plate, color, year) values ('AA-1', 'red', 2010), ('BB-2', 'green', 2015)`)
})

t.test('writes are off by default, and a resource setting is its whole permission', async (t) => {
  const closed = await startApi(t, api.database.url)
  for (const path of ['/rows/cars', '/write/cars/delete'])
    refused(t, await closed.post(path, {}), 'forbidden')
  refused(t, await closed.post('/write/cars/upsert', { rows: [] }), 'forbidden')
  refused(t, await closed.post('/write/cars/update', { set: {} }), 'forbidden')
  refused(t, await closed.post('/write', { operations: [] }), 'forbidden')
  refused(t, await closed.send('PATCH', '/rows/cars/1', {}), 'forbidden')
  refused(t, await closed.send('DELETE', '/rows/cars/1'), 'forbidden')
  ok(await patch('/rows/cities/3', { name: 'Lima' }))
  refused(t, await post('/rows/cities', { id: 9, name: 'Bern' }), 'forbidden')
  refused(t, await post('/write/cities/upsert', { rows: [{ id: 3, name: 'X' }] }), 'forbidden')
  refused(t, await remove('/rows/cities/3'), 'forbidden')
})

t.test('a write needs JSON, and nothing in it is ignored', async (t) => {
  for (const type of ['text/plain', 'application/x-www-form-urlencoded', 'text/plain; application/json'])
    for (const path of ['/rows/notes', '/write', '/write/notes/delete'])
      refused(t, await post(path, '{}', { 'content-type': type }), 'unsupported_media_type')
  for (const body of ['', ' ', '3', 'null', '[3]'])
    refused(t, await post('/rows/notes', body), 'invalid_request')
  refused(t, await post('/rows/notes?dry=true', {}), 'invalid_request')
  refused(t, await post('/rows/notes', {}, { 'if-match': '"a"' }), 'invalid_request')
  refused(t, await post('/rows/notes', [{}, { bdoy: 1 }]), 'unknown_field', '/1/bdoy')
  refused(t, await post('/rows/notes', { body: 'a', Body: 'b' }), 'invalid_request', '/Body')
  refused(t, await patch('/rows/cars/1', { old: true }), 'invalid_request', '/old')
  refused(t, await patch('/rows/cars/1', { 'extras.a': 1 }), 'invalid_request', '/extras.a')
  refused(t, await patch('/rows/cars/1', [{}]), 'invalid_request')
  refused(t, await api.send('DELETE', '/rows/cars/1', { dryRun: true }), 'invalid_request')
  t.same(await table('select (select count(*)::int from notes) a, (select count(*)::int from cars) b'), [
    [0, 2],
  ])
})

t.test(
  'an omitted field takes its default, null is null, and ids follow the order of the rows',
  async (t) => {
    const answer = await post('/rows/notes', [{ rank: null }, {}, { id: null, body: 'b', extra: 'e' }])
    t.equal(answer.status, 201)
    t.strictSame(answer.body.data, [
      { id: 1, body: 'why?', rank: null, extra: null },
      { id: 2, body: 'why?', rank: 7, extra: null },
      { id: 3, body: 'b', rank: 7, extra: 'e' },
    ])
    t.strictSame(ok(await post('/rows/notes?select=id', {})), { data: { id: 4 } })
    t.strictSame(ok(await post('/rows/notes', [])), { data: [] })
    const people = ok(await post('/rows/people', [{ nick: 'a' }, { id: 50, nick: 'b' }, { nick: 'c' }])).data
    t.same(
      people.map(({ id, nick }) => [id, nick]),
      [
        [100, 'a'],
        [50, 'b'],
        [101, 'c'],
      ],
    )
  },
)

t.test('a generated field can only be sent back', async (t) => {
  const { data } = ok(await get('/rows/cars/1'))
  t.strictSame(ok(await patch('/rows/cars/1', { ...data, year: 2020 })).data, {
    ...data,
    year: 2020,
    age_in_2030: 10,
  })
  refused(t, await patch('/rows/cars/1', { age_in_2030: 3 }), 'invalid_value', '/age_in_2030')
  refused(t, await patch('/rows/cars/1', { id: 7 }), 'invalid_value', '/id')
  refused(t, await post('/rows/cars', { id: 7, plate: 'C', year: 1 }), 'invalid_value', '/id')
  t.equal(ok(await post('/rows/cars', { id: null, age_in_2030: null, plate: 'C', year: 1 })).data.id, 3)
  ok(await post('/write/cars/update', { filter: is('id', 2), set: { id: 2, color: 'x' } }))
  refused(
    t,
    await post('/write/cars/update', { all: true, set: { id: 2, color: 'y' } }),
    'invalid_value',
    '/set/id',
  )
})

t.test('If-Match guards a patch and a delete', async (t) => {
  const stale = (await get('/rows/cars/1')).headers.etag
  const changed = await patch('/rows/cars/1', { color: 'blue' }, { 'if-match': `"other", W/${stale}` })
  t.equal(changed.headers.etag, (await get('/rows/cars/1')).headers.etag)
  for (const body of [{ color: 'pink' }, {}])
    refused(t, await patch('/rows/cars/1', body, { 'if-match': stale }), 'precondition_failed')
  refused(t, await remove('/rows/cars/1', { 'if-match': stale }), 'precondition_failed')
  ok(await patch('/rows/cars/1', {}, { 'if-match': '*' }))
  t.equal((await remove('/rows/cars/1?dryRun=true')).status, 204)
  t.equal((await remove('/rows/cars/1', { 'if-match': changed.headers.etag })).status, 204)
  for (const key of ['1', '1.5', '99999999999']) {
    refused(t, await remove(`/rows/cars/${key}`, { 'if-match': stale }), 'not_found')
    refused(t, await patch(`/rows/cars/${key}`, { color: 'x' }), 'not_found')
  }
})

t.test('composite keys, changed keys, odd names and wide rows', async (t) => {
  t.strictSame(ok(await patch('/rows/shelves/A/1', { number: 5 })).data, {
    room: 'A',
    number: 5,
    label: 'poetry',
  })
  refused(t, await patch('/rows/shelves/A', {}), 'invalid_request')
  const odd = '{"select":3,"a.b":"1","why?":"2","x as y":"3","quo\\"te":"4","__proto__":"5","名前":"6"}'
  t.equal((await post('/rows/odd table', odd)).text, `{"data":${odd}}`)
  const changed = odd.replaceAll(':"', ':"?\\\\')
  t.match((await post('/write/odd table/upsert', `{"rows":[${changed}]}`)).text, changed)
  const wide = Object.fromEntries(Array.from({ length: 120 }, (_, at) => [`c${at + 1}`, -at - 1]))
  const { data } = ok(
    await post('/write/wide/upsert', {
      rows: [
        { id: 1, ...wide },
        { id: 2, c5: 0 },
        { id: 3, ...wide },
      ],
    }),
  )
  t.same(
    data.map(({ c5, c120 }) => [c5, c120]),
    [
      [-5, -120],
      [0, 120],
      [-5, -120],
    ],
  )
})

t.test('composites and owned columns are patched in part', async (t) => {
  const name = async (body: object) => ok(await patch('/rows/people/2', body)).data.name
  t.strictSame(await name({ name: { surname: 'O"Neil, (x)' } }), {
    given_names: 'Mia',
    surname: 'O"Neil, (x)',
  })
  t.strictSame(await name({ 'Name.GivenNames': null, name: { surname: 'B' } }), {
    given_names: null,
    surname: 'B',
  })
  t.equal(await name({ name: null }), null)
  t.equal(await name({ name: {} }), null)
  t.strictSame(await name({ 'name.surname': 'C' }), { given_names: null, surname: 'C' })
  const rows = [
    { id: 1, name: { surname: 'Z' } },
    { id: 2, name: null },
    { id: 3 },
    { id: 4, name: { given_names: 'Émile' } },
  ]
  t.same(ok(await post('/write/people/upsert', { rows })).outcomes, [
    'updated',
    'updated',
    'unchanged',
    'unchanged',
  ])
  t.same(await table('select name::text from people where id < 4 order by id'), [
    ['(John,Z)'],
    [null],
    ['(John,Cruz)'],
  ])
  ok(await patch('/rows/Owners/1', { Name: { Surname: 'S' } }))
  t.match(ok(await patch('/rows/Owners/1', { 'name.givenNames': 'G' })).data, {
    Name_GivenNames: 'G',
    Name_Surname: 'S',
  })
  refused(t, await patch('/rows/Owners/1', { Name: { Nope: 1 } }), 'unknown_field', '/Name/Nope')
})

t.test('a write by filter is guarded', async (t) => {
  const set = { color: 'x' }
  for (const filter of [
    undefined,
    [],
    { not: { or: [] } },
    is('id', [], 'notIn'),
    { or: [is('id', 1), []] },
    [is('id', [null, ''], 'between'), is('plate', '', 'contains')],
  ]) {
    refused(t, await post('/write/cars/update', { filter, set }), 'invalid_request')
    refused(t, await post('/write/cars/delete', { filter }), 'invalid_request')
    refused(t, await post('/write/cars/upsert', { rows: [], missing: 'delete', filter }), 'invalid_request')
  }
  refused(t, await post('/write/cars/update', { all: true, set: {} }), 'invalid_request', '/set')
  refused(t, await post('/write/cars/update', { all: true, set, maxRows: 1 }), 'limit_exceeded')
  t.strictSame(ok(await post('/write/cars/update?dryRun=true', { all: true, set, maxRows: 2 })), {
    updated: 2,
  })
  t.same(await table('select color from cars order by id'), [['red'], ['green']])
  const filter = is('pet.person.nick', 'jo')
  t.strictSame(ok(await post('/write/visits/update', { filter, set: { pet: { id: 2 } } })), { updated: 3 })
  t.strictSame(ok(await post('/write/visits/delete', { filter: is('pet.name', 'Tom') })), { deleted: 3 })
  refused(
    t,
    await post('/write/people/update', { all: true, set: { pets: [] } }),
    'invalid_request',
    '/set/pets',
  )
})

t.test('a batch is one transaction with one set of limits', async (t) => {
  const operations = [
    { resource: 'notes', Action: 'INSERT', rows: [{ body: 'a' }, { body: 'b' }] },
    { resource: 'notes', action: 'upsert', on: 'body', rows: [{ body: 'a', rank: 1 }] },
    { resource: 'notes', action: 'update', filter: is('rank', 1), set: { extra: 'e' } },
    { resource: 'notes', action: 'delete', filter: is('body', 'b') },
  ]
  const failing = (operation: object) => post('/write', { operations: [...operations, operation] })
  const cars = { resource: 'cars', action: 'insert' }
  refused(
    t,
    await failing({ ...cars, rows: [{ plate: 'AA-1', year: 1 }] }),
    'conflict',
    '/operations/4/rows/0/plate',
  )
  refused(t, await failing({ ...cars, rows: [{ year: 'x' }] }), 'invalid_value', '/operations/4/rows/0/year')
  refused(t, await failing({ ...cars, rows: [{}, {}] }), 'limit_exceeded', '/operations/4/rows')
  refused(t, await failing({ ...cars, rows: [], dryRun: true }), 'invalid_request', '/operations/4/dryRun')
  refused(t, await failing({ ...cars, action: 'merge' }), 'invalid_request', '/operations/4/action')
  refused(t, await failing({ resource: 'nope', action: 'delete' }), 'unknown_resource')
  refused(t, await post('/write', { operations, maxRows: 4 }), 'limit_exceeded', '/operations/3')
  ok(await post('/write', { operations, dryRun: true }))
  t.same(await table('select 1 from notes'), [])
  t.match(ok(await post('/write', { operations, maxRows: 5 })).results, [
    { data: [{ body: 'a' }, { body: 'b' }] },
    { outcomes: ['updated'] },
    { updated: 1 },
    { deleted: 1 },
  ])
  t.same(await table('select body, rank, extra from notes'), [['a', 1, 'e']])
})

t.test('an answer that is too large rolls its write back', async (t) => {
  const small = await startApi(t, api.database.url, { writes: true, limits: { responseBytes: 60 } })
  refused(t, await small.post('/rows/notes', [{}, {}]), 'limit_exceeded')
  t.same(await table('select 1 from notes'), [])
})
