import t from 'tap'
import { startApi } from '../support/api.js'
import { edgeSql } from '../support/postgres.js'
import { ok, refused, writable } from './support.js'

const { post, patch, get, table, database } = await writable(
  t,
  `${edgeSql}
  create table orders (id int generated always as identity primary key, ref text unique, uid uuid unique);
  create table lines (order_id int references orders, number int, text text, primary key (order_id, number));
  create table steps (id int generated always as identity primary key, order_uid uuid references orders (uid), rank int, unique (order_uid, rank));
  create table rooms (site int, id int, name text, primary key (site, id));
  create table desks (site int, id int, room_id int, tag text, primary key (site, id), foreign key (site, room_id) references rooms);
  create table remarks (order_id int references orders, text text);
  create table invoices (id serial primary key, order_id int unique references orders, total int);`,
)
const person = async (body: object) => ok(await post('/rows/people', body)).data.id
const petsOf = (id: number) => table(`select name from pets where person_id = ${id} order by id`)

t.test('a tree is inserted, read back and sent back', async (t) => {
  const include = 'include=pets.visits,city,clubs,manager'
  const { data } = ok(
    await post(`/rows/people?${include}`, [
      {
        nick: 'a',
        city: { id: 1 },
        manager: { nick: 'boss', city: { id: 7, name: 'Bern' } },
        pets: [{ name: 'A', visits: [{ id: 10, cost: 1 }] }],
        clubs: [{ id: 1 }, { id: 9, name: 'Go' }],
      },
      {
        nick: 'b',
        city: { id: 1 },
        manager: null,
        pets: [{ name: 'B', person_id: null }],
        clubs: [{ id: 9 }, { id: 9 }],
      },
    ]),
  )
  t.match(data, [
    {
      city: { name: 'Oslo' },
      manager: { nick: 'boss', city_id: 7 },
      pets: [{ name: 'A', visits: [{ cost: 1 }] }],
      clubs: [{ name: 'Chess' }, { name: 'Go' }],
    },
    { city_id: 1, manager: null, pets: [{ name: 'B' }], clubs: [{ id: 9 }] },
  ])
  const again = ok(await post(`/write/people/upsert?${include}`, { rows: data, maxRows: 0 }))
  t.strictSame([again.data, again.unchanged], [data, 2])
})

t.test('a list adds and updates; a replacement keeps the ids of what it lists', async (t) => {
  const id = await person({ pets: [{ name: 'A' }, { name: 'B' }] })
  const [a] = ok(await get(`/rows/people/${id}?include=pets`)).data.pets
  ok(await patch(`/rows/people/${id}`, { pets: [{ id: a.id, weight: 2 }, { name: 'C' }] }))
  t.same(await petsOf(id), [['A'], ['B'], ['C']])
  refused(t, await patch(`/rows/people/${id}?maxRows=2`, { pets: { replace: [] } }), 'limit_exceeded')
  ok(await patch(`/rows/people/${id}`, { pets: { Replace: [{ id: a.id }, { name: 'D' }] } }))
  t.same(
    await table(`select id = ${a.id} kept, name, weight from pets where person_id = ${id} order by id`),
    [
      [true, 'A', '2'],
      [false, 'D', null],
    ],
  )
  t.same(await petsOf(1), [['Scruffy'], ['Tom']])
  for (const pets of [null, { name: 'x' }, { replace: [], add: [] }])
    refused(t, await patch(`/rows/people/${id}`, { pets }), 'invalid_request', '/pets')
  refused(
    t,
    await patch(`/rows/people/${id}`, { pets: { replace: [{ name: 'E' }, { weight: 0 }] } }),
    'constraint_violation',
    '/pets/replace/1/weight',
  )
  t.same(await petsOf(id), [['A'], ['D']])
})

t.test('a child of another parent is a conflict, and an orphan is adopted', async (t) => {
  const id = await person({})
  for (const pet of [{ id: 1 }, { id: 1, name: 'Mine' }, { name: 'X', person_id: 1 }, { id: 9999 }])
    refused(t, await patch(`/rows/people/${id}`, { pets: [pet] }), 'conflict', '/pets/0')
  refused(t, await patch('/rows/people/1', { pets: [{ id: 1 }, { id: 1 }] }), 'invalid_request', '/pets/1')
  ok(await patch(`/rows/people/${id}`, { pets: [{ id: 7 }] }))
  t.same(await petsOf(id), [['Stray']])
})

t.test('a to-one links, updates, inserts or unlinks', async (t) => {
  const cityOf = async (body: object) => ok(await patch('/rows/people/5?include=city', body)).data.city
  t.strictSame(await cityOf({ city: { id: 3 }, city_id: '03' }), { id: 3, name: 'Lima' })
  t.strictSame(await cityOf({ city: { id: 3, name: 'Cusco' } }), { id: 3, name: 'Cusco' })
  t.equal(await cityOf({ city: null }), null)
  refused(t, await patch('/rows/people/5', { city: { id: 99 } }), 'conflict', '/city')
  refused(t, await patch('/rows/people/5', { manager: { id: 9999, nick: 'gone' } }), 'conflict', '/manager')
  refused(t, await patch('/rows/people/5', { city: 3 }), 'invalid_value', '/city')
  for (const body of [
    { city: { id: 1 }, city_id: 2 },
    { city: null, city_id: 2 },
    { city: { id: 1 }, city_id: null },
  ])
    refused(t, await patch('/rows/people/5', body), 'invalid_request', '/city_id')
  refused(
    t,
    await post('/rows/people', [{ city: { id: 1, name: 'A' } }, { city: { id: 1, name: 'B' } }]),
    'invalid_request',
    '/1/city',
  )
  t.match(ok(await post('/rows/books', { id: 9, shelves: { room: 'A', number: 2 } })).data, {
    shelf_room: 'A',
    shelf_number: 2,
  })
})

t.test('through a junction, a replacement deletes only links', async (t) => {
  const version = 'select xmin::text from memberships where person_id = 1 and club_id = 2'
  const before = await table(version)
  ok(await patch('/rows/people/1', { clubs: { replace: [{ id: 2 }, { id: 3 }] } }))
  t.same(await table('select club_id from memberships where person_id = 1 order by 1'), [[2], [3]])
  t.same(
    [
      await table(version),
      await table('select person_id from memberships where club_id = 1 and person_id < 9'),
    ],
    [before, [[4]]],
  )
})

t.test('children with composite keys, other keys and none', async (t) => {
  const uid = '0b7e7dee-87b3-4c1e-9f0a-000000000001'
  const { id } = ok(
    await post('/rows/orders', {
      uid,
      lines: [{ number: 1, text: 'a' }, { number: 2 }],
      steps: [{ rank: 1, order_uid: uid.toUpperCase() }],
      remarks: [{ text: 'a' }],
    }),
  ).data
  const body = {
    lines: { replace: [{ number: 1 }, { number: 3 }] },
    steps: { replace: [{ rank: 1 }] },
    remarks: { replace: [{ text: 'b' }] },
  }
  t.match(ok(await patch(`/rows/orders/${id}?include=lines,steps,remarks`, body)).data, {
    lines: [{ number: 1, text: 'a' }, { number: 3 }],
    steps: [{ id: 2, rank: 1 }],
    remarks: [{ text: 'b' }],
  })
  t.equal(ok(await post('/rows/steps', { order_uid_orders: { uid } })).data.order_uid, uid)
  refused(t, await post('/rows/orders', { steps: [{ rank: 1 }] }), 'conflict', '', /"uid" is null/)
  refused(t, await patch(`/rows/orders/${id}`, { steps: [{ id: 99, rank: 5 }] }), 'conflict', '/steps/0')
})

t.test('a to-one whose foreign key is in the other table', async (t) => {
  ok(await post('/rows/customers', { id: 9, individuals: { surname: 'A' }, companies: null }))
  ok(await patch('/rows/customers/9', { individuals: { surname: 'B' } }))
  t.same(await table('select surname from individuals where customer_id = 9'), [['B']])
  refused(t, await patch('/rows/customers/9', { individuals: null }), 'conflict', '/individuals')
  const { id } = ok(await post('/rows/orders', { invoices: { total: 1 } })).data
  ok(await patch(`/rows/orders/${id}`, { invoices: { total: 2 } }))
  t.same(await table('select id, total from invoices'), [[1, 2]])
})

t.test('an upsert leaves alone the relations that it may not update', async (t) => {
  const rows = (nick: string) =>
    ['jo', nick].map((one) => ({ nick: one, manager: { nick: `over ${one}` }, pets: [{ name: 'N' }] }))
  const { data } = ok(await post('/write/people/upsert', { on: 'nick', rows: rows('k'), ifExists: 'keep' }))
  t.same([(await petsOf(1)).length, await petsOf(data[1].id)], [2, [['N']]])
  ok(await post('/write/people/upsert', { on: 'nick', rows: rows('l'), update: 'pets' }))
  t.same(
    [(await petsOf(1)).length, await table("select nick from people where nick like 'over%' order by 1")],
    [3, [['over k'], ['over l']]],
  )
  const byLink = { on: ['person_id', 'name'], rows: [{ person: { id: 1 }, name: 'Tom' }], ifExists: 'keep' }
  t.equal(ok(await post('/write/pets/upsert', byLink)).data[0].id, 2)
  const pointing = [{ id: 3, manager_id: 70 }, { id: 70 }]
  t.same(ok(await post('/write/people/upsert', { rows: pointing })).outcomes, ['updated', 'inserted'])
})

t.test("nested writes need the child's permission, and count towards the limits", async (t) => {
  const resources = { people: { writes: ['update'] }, pets: { writes: ['insert'] } } as const
  const strict = await startApi(t, database.url, { resources, limits: { writeRows: 4, depth: 2 } })
  const change = (body: object) => strict.send('PATCH', '/rows/people/2', body)
  ok(await change({ pets: [{ name: 'New' }, { id: 3, name: 'Scruffy' }], city: { id: 1, name: 'Oslo' } }))
  for (const body of [
    { pets: [{ id: 3, name: 'X' }] },
    { pets: { replace: [] } },
    { city: { id: 1, name: 'X' } },
    { clubs: [{ id: 3 }] },
    { manager: {} },
  ])
    refused(t, await change(body), 'forbidden')
  refused(t, await change({ pets: [{}, {}, {}, {}] }), 'limit_exceeded')
  refused(t, await change({ manager: { manager: { manager: {} } } }), 'limit_exceeded')
})

t.test("a link borrows the columns that it shares with the row's key, and never changes them", async (t) => {
  ok(
    await post('/rows/rooms', [
      { site: 1, id: 1 },
      { site: 2, id: 1 },
    ]),
  )
  ok(await post('/rows/desks', { site: 1, id: 1, tag: 'a', rooms: { id: 2, name: 'new' } }))
  t.match(ok(await patch('/rows/desks/1/1', { rooms: { id: 1 } })).data, { site: 1, room_id: 1 })
  const rooms = { site: 2, id: 1 }
  refused(t, await patch('/rows/desks/1/1', { rooms }), 'invalid_request')
  refused(t, await post('/write/desks/update', { all: true, set: { rooms } }), 'invalid_request')
  refused(t, await post('/write/desks/upsert', { on: 'tag', rows: [{ tag: 'a', rooms }] }), 'invalid_request')
  t.match(ok(await patch('/rows/desks/1/1', { site: 2, rooms })).data, { site: 2, room_id: 1 })
})

t.test('a nested row is stored only for a row that needs it, and only once', async (t) => {
  const update = { filter: { field: 'id', operator: 'eq', value: -1 }, set: { person: { nick: 'stray' } } }
  t.equal(ok(await post('/write/pets/update', update)).updated, 0)
  const rows = [{ nick: 'stray' }, { nick: 'other', manager: { nick: 'stray' } }]
  refused(t, await post('/write/people/upsert', { on: 'nick', rows }), 'invalid_request', '/rows/1/manager')
  t.same(await table("select 1 from people where nick = 'stray'"), [])
})
