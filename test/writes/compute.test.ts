import t from 'tap'
import { is, ok, refused, writable } from './support.js'

const api = await writable(
  t,
  `create type mood as enum ('sad', 'glad');
   create domain tenths as numeric(4,1) check (value >= 0);
   create table items (id int primary key, n int not null, m smallint, price numeric(6,2), part tenths, cash money,
     ratio real, wide float8, code varchar(3), padded char(3), note text, mood mood, flag boolean, doc jsonb, day date,
     at timestamptz(0), wall timestamp, span interval day, tags text[], short varchar(2)[],
     twice int generated always as (n * 2) stored);
   insert into items (id, n, m, price, ratio, note, doc, wall, tags) values
     (1, 10, 0, 10, 9.8, 'glad', '{"k": 3, "s": "x"}', '2024-03-10 23:30:00.7', '{abc}'), (2, 7, null, 0.05, null, null, null, null, null);
   create table parts (id int primary key, item_id int references items, name text, cost int);
   insert into parts values (1, 1, 'a', 2), (2, 1, 'b', 3);
   create table counters (id int primary key, n int); insert into counters values (1, 0)`,
)
const update = (compute, more = {}) =>
  api.post('/write/items/update', { filter: is('id', 1), compute, ...more })

t.test('a result is converted to its column', async (t) => {
  for (const [column, expression, stored, more] of [
    ['m', 'n / 2', '5'],
    ['m', 'sum(parts.cost)', '5'],
    ['m', 'doc.k', '3'],
    ['m', 'null', null],
    ['price', 'ratio * 10', '98.00'],
    ['part', 'n / 4', '2.5'],
    ['wide', 'ratio', '9.8'],
    ['ratio', '1 / 3', '0.33333334'],
    ['code', "concat(n, 'x')", '10x'],
    ['code', 'doc.s', 'x'],
    ['padded', "'ab    '", 'ab'],
    ['mood', 'note', 'glad'],
    ['mood', "if(n > 1, 'sad', 'glad')", 'sad'],
    ['flag', 'n > 3 and parts.cost = 3', 'true'],
    ['at', 'wall', '2024-03-11 03:30:01+00', { timeZone: 'America/New_York' }],
    ['day', 'at', '2024-03-10', { timeZone: 'America/New_York' }],
    ['day', 'day + 1', '2024-03-11'],
    ['wall', 'day', '2024-03-11 00:00:00'],
    ['span', "'2 days'", '2 days'],
    ['tags', 'list(parts.name)', '{a,b}'],
    ['short', 'null', null],
    ['doc', 'n + 1', '11'],
  ]) {
    ok(await update({ [column]: expression }, more))
    t.same(
      await api.table(`set time zone 'UTC'; select ${column}::text from items where id = 1`),
      [[stored]],
      `${column} = ${expression}`,
    )
  }
  ok(await update({ cash: 'price + 0.25', at: 'now()' }))
  t.same(
    await api.table(
      `select cash::numeric::text, abs(extract(epoch from now() - at)) < 600 from items where id = 1`,
    ),
    [['98.25', true]],
  )
})

t.test('what would be cut, rounded or lost fails the whole write', async (t) => {
  const before = await api.table('select * from items order by id')
  for (const [column, expression] of [
    ['m', 'n / 2'],
    ['m', 'n * 10000'],
    ['m', '1 / (n - 7)'],
    ['m', 'coalesce(n % 0, 1)'],
    ['m', 'number(note)'],
    ['price', 'price * 1.1'],
    ['price', 'n * 10000'],
    ['part', 'n / 8'],
    ['cash', 'n / 1000'],
    ['code', "concat(n, '  ')"],
    ['padded', "'abcd'"],
    ['mood', "concat(note, '!')"],
    ['span', "'30 hours'"],
    ['twice', 'n'],
  ])
    refused(
      t,
      await update({ [column]: expression }, { filter: [], all: true }),
      'invalid_value',
      `/compute/${column}`,
    )
  refused(t, await update({ m: '1', price: '1 / 3' }), 'invalid_value', '/compute/price', /numeric\(6,2\)/)
  refused(t, await update({ N: 'm' }, { set: { note: 'x' } }), 'constraint_violation', '/compute/N')
  refused(t, await update({ part: '-1' }), 'constraint_violation', '/compute/part')
  t.strictSame(await api.table('select * from items order by id'), before)
  t.same(ok(await update({ m: '1 / 0' }, { filter: is('id', 9) })), { updated: 0 })
  t.same(ok(await update({ m: 'if(n = 7, null, 3 / (n - 7))' }, { filter: [], all: true })), { updated: 2 })
})

t.test('a wrong request is refused', async (t) => {
  for (const [compute, code, pointer, more] of [
    [{ n: 'note' }, 'invalid_operator', '/compute/n'],
    [{ note: 'n' }, 'invalid_operator', '/compute/note'],
    [{ short: 'tags' }, 'invalid_operator', '/compute/short'],
    [{ n: 'nope + 1' }, 'unknown_field', '/compute/n'],
    [{ nope: 'n' }, 'unknown_field', '/compute/nope'],
    [{ n: 'parts.cost' }, 'invalid_request', '/compute/n'],
    [{ parts: 'n' }, 'invalid_request', '/compute/parts'],
    [{ n: 5 }, 'invalid_request', '/compute/n'],
    [{ n: 'm', N: 'm' }, 'invalid_request', '/compute/N'],
    [{ n: 'm' }, 'invalid_request', '/compute/n', { set: { n: 1 } }],
    [{}, 'invalid_request', '/compute'],
    [{ n: 'n' }, 'invalid_request', '/filter', { filter: '' }],
  ])
    refused(t, await update(compute, more), code, pointer)
})

t.test('values are read from the row as it was, also in a batch and among other writers', async (t) => {
  const operation = { resource: 'items', action: 'update', filter: 'id = 1' }
  const operations = [
    { ...operation, set: { m: 4 }, compute: { n: 'n + 1' } },
    { ...operation, compute: { n: 'm', m: 'n' } },
  ]
  ok(await api.post('/write', { operations }))
  t.same(await api.table('select n, m from items where id = 1'), [[4, 11]])
  refused(
    t,
    await api.post('/write', { operations: [...operations, { ...operation, compute: { n: 'n / 0' } }] }),
    'invalid_value',
    '/operations/2/compute/n',
  )
  await Promise.all(
    Array.from({ length: 20 }, async () =>
      ok(await api.post('/write/counters/update', { all: true, compute: { n: 'n + 1' } })),
    ),
  )
  t.same(await api.table('select n from counters'), [[20]])
})

t.test('policies hold', async (t) => {
  const api = await writable(
    t,
    `create table owners (id int primary key, open boolean, n int);
     insert into owners values (1, true, 1), (2, false, 0), (3, true, 2);
     create table tasks (id int primary key, tenant int, owner_id int references owners, n int, secret int);
     insert into tasks values (1, 1, 1, 1, 1), (2, 2, 1, 0, 1), (3, 1, 2, 2, 1)`,
    { resources: { owners: { policy: 'open' }, tasks: { policy: 'tenant = 1', hiddenFields: ['secret'] } } },
  )
  const update = (compute, filter = 'id > 0') => api.post('/write/tasks/update', { filter, compute })
  t.same(ok(await update({ n: '4 / n' })), { updated: 2 }, 'a withheld row cannot fail it')
  ok(await update({ n: 'coalesce(n / owner.n, -1)', owner_id: 'owner_id' }))
  t.same(await api.table('select n from tasks order by id'), [[4], [0], [-1]])
  refused(t, await update({ tenant: 'tenant + 1' }), 'forbidden', '/compute')
  refused(t, await update({ n: 'secret' }), 'unknown_field')
  refused(t, await update({ secret: 'n' }), 'unknown_field')
  const [withheld, absent] = [
    await update({ owner_id: 'id + 1' }, 'id = 1'),
    await update({ owner_id: 'id + 8' }, 'id = 1'),
  ]
  refused(t, withheld, 'conflict', '/compute/owner_id')
  t.same(withheld.body, absent.body)
  t.same(ok(await update({ owner_id: 'id + 2' }, 'id = 1')), { updated: 1 })
})
