import t from 'tap'
import { is, ok, refused, writable } from './support.js'

const { post, table, database } = await writable(
  t,
  `create schema extra;
  create extension citext schema extra;
  create collation blind (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
  create table items (id int generated always as identity primary key, sku text unique, shop int, name text default 'new', qty int);
  create table members (id serial primary key, email text not null, left_on date, name text);
  create unique index on members (email) where left_on is null;
  create table spellings (id serial primary key, mail extra.citext, word text collate blind, amount numeric, uid uuid,
    code char(3), list int[], doc json, spot point, n int, note text);
  create table tokens (id uuid primary key default gen_random_uuid(), note text);
  create table nodes (id serial primary key, parent_id int references nodes on delete cascade, note text);
  create table lines (level text, message text);`,
)
const upsert = (body: object, resource = 'items') => post(`/write/${resource}/upsert`, body)
const items = () => table('select id, sku, name, qty from items order by id')
t.beforeEach(async () => {
  await database.query(`truncate items restart identity;
    insert into items (sku, shop, name, qty) values ('a', 1, 'A', 1), ('b', 1, 'B', 2), ('c', 2, 'C', 3)`)
})

t.test('rows carry different fields; unchanged ones are not rewritten, and updates draw no id', async (t) => {
  const version = "select xmin::text, ctid::text from items where sku = 'c'"
  const before = await table(version)
  const rows = [
    { sku: 'd', qty: 4 },
    { sku: 'a', name: null },
    { sku: 'c', qty: '3' },
    { sku: 'b', qty: 9 },
    { sku: 'e', name: 'E' },
  ]
  const { data, ...report } = ok(await upsert({ rows, on: ['sku'] }))
  t.strictSame(report, {
    outcomes: ['inserted', 'updated', 'unchanged', 'updated', 'inserted'],
    inserted: 2,
    updated: 2,
    unchanged: 1,
    deleted: 0,
  })
  t.same(
    data.map(({ id }) => id),
    [4, 1, 3, 2, 5],
  )
  t.same(await items(), [
    [1, 'a', null, 1],
    [2, 'b', 'B', 9],
    [3, 'c', 'C', 3],
    [4, 'd', 'new', 4],
    [5, 'e', 'E', null],
  ])
  t.same(await table(version), before)
  t.equal(ok(await post('/rows/items', {})).data.id, 6)
})

t.test('keep and update limit what changes in stored rows only', async (t) => {
  const rows = (sku: string) => [
    { sku: 'a', name: 'X', qty: 7 },
    { sku, name: 'X', qty: 7 },
  ]
  t.match(ok(await upsert({ rows: rows('d'), on: 'sku', ifExists: 'keep' })), {
    data: [{ name: 'A' }],
    outcomes: ['unchanged', 'inserted'],
  })
  t.match(ok(await upsert({ rows: rows('e'), on: 'sku', update: ['QTY'] })).data, [
    { name: 'A', qty: 7 },
    { name: 'X', qty: 7 },
  ])
  refused(t, await upsert({ rows: [], update: ['qyt'] }), 'unknown_field', '/update/0')
  refused(t, await upsert({ rows: [], update: ['qty'], ifExists: 'keep' }), 'invalid_request')
})

t.test('a row without its generated key is new', async (t) => {
  const rows = [{ qty: 1 }, { id: null, qty: 1 }, { id: 2, sku: 'z' }]
  t.same(ok(await upsert({ rows })).outcomes, ['inserted', 'inserted', 'updated'])
  for (const outcome of ['inserted', 'unchanged'])
    t.same(ok(await upsert({ on: 'sku', rows: [{ id: null, sku: 'n' }] })).outcomes, [outcome])
  refused(t, await upsert({ rows: [{ id: 99 }] }), 'invalid_value', '/rows/0/id')
  t.equal(ok(await upsert({ rows: [{ note: 'a' }, { note: 'a' }] }, 'tokens')).inserted, 2)
})

t.test('each row needs an identity of its own', async (t) => {
  const on = ['sku', 'shop']
  refused(t, await upsert({ on, rows: [{ sku: 'a', shop: 1 }, { sku: 'b' }] }), 'invalid_request', '/rows/1')
  refused(t, await upsert({ on, rows: [{ sku: null, shop: null }] }), 'invalid_request', '/rows/0')
  refused(
    t,
    await upsert({
      on,
      rows: [
        { sku: 'x', shop: null },
        { sku: 'x', shop: null },
      ],
    }),
    'invalid_request',
    '/rows/1',
  )
  refused(t, await upsert({ on: 'shop', rows: [{ shop: 2 }, { shop: 1 }] }), 'conflict', '/rows/1')
  refused(t, await upsert({ on: [], rows: [] }), 'invalid_request', '/on')
  refused(t, await upsert({ rows: [] }, 'lines'), 'invalid_request', '/on')
})

t.test("identities are compared as the column's type compares them", async (t) => {
  const spellings = {
    mail: ['Ann@x', 'ann@X'],
    word: ['Word', 'wORD'],
    amount: ['1.0', '1.00'],
    uid: ['0B7E7DEE-87B3-4C1E-9F0A-000000000001', '0b7e7dee87b34c1e9f0a000000000001'],
    code: ['a', 'a '],
    list: [
      [1, 2],
      ['1', '2'],
    ],
    doc: [
      { a: 1, b: 2 },
      { b: 2, a: 1 },
    ],
    spot: ['(1,2)', '1, 2'],
    n: [7, '007'],
  }
  for (const [on, values] of Object.entries(spellings)) {
    const [one, other] = values.map((value) => ({ [on]: value }))
    refused(t, await upsert({ on, rows: [one, other] }, 'spellings'), 'invalid_request', '/rows/1')
    t.equal(ok(await upsert({ on, rows: [one] }, 'spellings')).inserted, 1, on)
    t.equal(ok(await upsert({ on, rows: [{ ...other, note: 'n' }] }, 'spellings')).updated, 1, on)
    const mixed = [
      { ...other, note: 'n' },
      { [on]: null, note: `no ${on}` },
    ]
    t.same(
      ok(await upsert({ on: [on, 'note'], rows: mixed }, 'spellings')).outcomes,
      ['unchanged', 'inserted'],
      on,
    )
    t.equal(ok(await upsert({ on: [on, 'note'], rows: mixed }, 'spellings')).unchanged, 2, on)
  }
  const [[id]] = await table('select id from spellings where mail is not null')
  t.match(ok(await upsert({ rows: [{ id, mail: 'ANN@X' }] }, 'spellings')), {
    updated: 1,
    data: [{ mail: 'ANN@X' }],
  })
})

t.test('a partial unique index', async (t) => {
  const live = (name: string) => ({ on: ['email', 'left_on'], rows: [{ email: 'a', left_on: null, name }] })
  t.equal(ok(await upsert({ on: 'email', rows: [{ email: 'a' }] }, 'members')).inserted, 1)
  t.equal(
    ok(await upsert({ on: 'email', rows: [{ email: 'a', left_on: '2020-01-01' }] }, 'members')).updated,
    1,
  )
  t.equal(ok(await upsert(live('B'), 'members')).inserted, 1)
  t.equal(ok(await upsert(live('C'), 'members')).updated, 1)
  refused(t, await upsert({ on: 'email', rows: [{ email: 'a' }] }, 'members'), 'conflict')
})

t.test('a list replaces the rows within its filter', async (t) => {
  const body = { rows: [{ id: 1 }, { sku: 'b', shop: 1 }], missing: 'delete', filter: is('shop', 1) }
  refused(t, await upsert({ ...body, maxRows: 1 }), 'limit_exceeded')
  refused(t, await upsert({ ...body, missing: undefined }), 'invalid_request', '/filter')
  t.match(ok(await upsert({ ...body, maxRows: 2 })), { inserted: 1, unchanged: 1, deleted: 1 })
  t.same(
    (await items()).map(([id, sku]) => [Number(id) > 3, sku]),
    [
      [false, 'a'],
      [false, 'c'],
      [true, 'b'],
    ],
  )
  t.equal(ok(await upsert({ rows: [], missing: 'delete', all: true })).deleted, 3)
})

t.test('a replacement never deletes a row that it names, by a cascade or at another depth', async (t) => {
  await database.query("insert into nodes (parent_id, note) values (null, 'a'), (1, 'b'), (2, 'c')")
  const replace = (rows: object[], dryRun = true) =>
    upsert({ rows, missing: 'delete', all: true, dryRun }, 'nodes')
  refused(t, await replace([{ id: 1 }, { id: 3 }]), 'conflict', '/rows/1')
  const tree = [{ id: 1, nodes: [{ id: 2, nodes: [{ id: 3 }] }] }]
  t.equal(ok(await replace(tree)).deleted, 0)
  const moved = { id: 1, nodes: { replace: [{ note: 'new', nodes: [{ id: 2, note: 'B' }] }] } }
  refused(t, await upsert({ rows: [moved] }, 'nodes'), 'conflict', '/rows/0/nodes/replace/0/nodes/0')
  t.match(ok(await replace([{ id: 3, parent_id: 50 }, { id: 50 }, { note: 'd' }], false)), {
    deleted: 2,
    inserted: 2,
  })
  t.same(await table('select parent_id, note from nodes order by id'), [
    [50, 'c'],
    [null, 'd'],
    [null, null],
  ])
})

t.test('a table without a key', async (t) => {
  ok(await post('/rows/lines', [{ level: 'a' }, { level: 'b' }, { level: 'b' }]))
  const rows = [
    { level: 'a', message: 'm' },
    { level: 'c', message: null },
  ]
  t.match(ok(await upsert({ rows, on: 'level', missing: 'delete', all: true }, 'lines')), {
    data: rows,
    updated: 1,
    deleted: 2,
  })
})
