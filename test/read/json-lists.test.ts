import t from 'tap'
import { connect, is, serve } from './support.js'

const { database, ids, matches, read, refuses, rows } = await serve(
  t,
  `create extension hstore;
   create table shops (id int primary key);
   create table carts (id int primary key, shop_id int references shops, doc jsonb, plain json, attrs hstore);
   insert into shops values (1), (2), (3);
   insert into carts (id, shop_id, doc) values
     (1, 1, '{"tags": ["Blue", "Café"], "items": [{"sku": "a", "qty": 2, "sizes": [1, 2]}, {"sku": "b", "qty": 3, "sizes": [2]}]}'),
     (2, 1, '{"tags": [], "items": [{"sku": "a", "qty": 1, "sizes": [3]}, {"sku": "c"}]}'),
     (3, 2, '{"tags": "Blue", "items": {"sku": "b", "qty": 9}}'),
     (4, 2, '{}'),
     (5, null, null),
     (6, null, '[{"tags": [7, null]}]');
   update carts set plain = doc, attrs = case id when 1 then 'a=>1, b=>NULL'::hstore end;
   create table secrets (id int primary key, plain json);
   insert into secrets values (1, '[1]'), (2, '[1e999999]')`,
)

t.test('a quantifier ranges over the items of a list', async (t) => {
  for (const doc of ['doc', 'plain']) {
    await matches(t, 'carts', is(`any(${doc}.tags)`, 'eq', 'Blue'), [1, 3])
    await matches(t, 'carts', is(`none(${doc}.tags)`, 'eq', 'Blue'), [2, 4, 5, 6])
    await matches(t, 'carts', is(`all(${doc}.tags)`, 'startsWith', 'b'), [2, 3, 4, 5])
    await matches(t, 'carts', is(`any(${doc}.tags)`, 'isNull'), [6])
    await matches(t, 'carts', is(`any(${doc})`, 'eq', { tags: [7, null] }), [6])
  }
  await matches(t, 'carts', is('doc.tags', 'eq', 'Blue'), [3])
})

t.test('a path goes on from each item, and an item without the key is null', async (t) => {
  await matches(t, 'carts', is('any(doc.items.sku)', 'eq', 'b'), [1, 3])
  await matches(t, 'carts', is('all(doc.items.qty)', 'gt', 0), [1, 3, 4, 5])
  await matches(t, 'carts', is('any(doc.items.sizes)', 'gte', 2), [1, 2])
  await matches(t, 'carts', is('any(doc.items.sizes.0)', 'eq', 2), [1])
  await matches(t, 'carts', is('any(doc.items.1.sizes)', 'eq', 1), [])
  await matches(t, 'carts', is('any(doc.0.tags)', 'eq', 7), [6])
  await matches(t, 'carts', is('any(doc.items.sizes)', 'has', 1), [1])
  await matches(t, 'carts', is('all(doc.items.sizes)', 'has', 2), [1])
  await matches(t, 'carts', is('any(upper(doc.items.sku))', 'eq', 'B'), [1, 3])
  await matches(t, 'carts', is('any(length(doc.items.sizes))', 'eq', 2), [1])
  await matches(t, 'carts', "any(doc.items.sku) in ('b', 'c')", [1, 2, 3])
})

t.test('under a to-many relation, a missing value still counts as null', async (t) => {
  await matches(t, 'shops', is('any(carts.doc.items.sku)', 'eq', 'c'), [1])
  await matches(t, 'shops', is('all(carts.doc.tags)', 'in', ['Blue', 'Café']), [1, 3])
  await matches(t, 'shops', is('any(carts.doc.tags)', 'isEmpty'), [1, 2])
  await matches(t, 'shops', is('any(carts.doc.tags)', 'eq', []), [1])
})

t.test('count, length and the other aggregates', async (t) => {
  const values = async (field) => (await rows('carts', { select: [{ field, as: 'n' }] })).map(({ n }) => n)
  t.strictSame(await values('length(doc.tags)'), [2, 0, 4, null, null, null])
  t.strictSame(await values('length(plain)'), [null, null, null, null, null, 1])
  t.strictSame(await values('count(doc.tags)'), [2, 0, 1, 0, 0, 1])
  t.strictSame(await values('count(doc.items.qty)'), [2, 1, 1, 0, 0, 0])
  t.strictSame(await values('sum(doc.items.qty)'), [5, 1, 9, 0, 0, 0])
  t.strictSame(await rows('shops', { select: [{ field: 'count(carts.doc.items)', as: 'n' }] }), [
    { n: 2 },
    { n: 1 },
    { n: 0 },
  ])
  t.strictSame(await rows('carts/aggregate', { select: [{ field: 'count(doc.items.sku)', as: 'n' }] }), [
    { n: 1 },
  ])
  const { page } = await read('carts', { sort: '-sum(doc.items.qty)', limit: 1 })
  t.strictSame(await ids('carts', { sort: '-sum(doc.items.qty)', after: page.next }), [1, 2, 6, 5, 4])
  await refuses(t, 'carts', { sort: '-sum(doc.items.sku)', after: page.next }, { code: 'invalid_cursor' })
})

t.test('has ignores case and accents when told to', async (t) => {
  const blind = { caseSensitive: false, accentSensitive: false }
  await matches(t, 'carts', is('doc.tags', 'has', 'blue'), [])
  await matches(t, 'carts', is('doc.tags', 'has', 'blue', blind), [1])
  await matches(t, 'carts', is('plain.tags', 'hasAll', ['cafe', 'BLUE'], blind), [1])
  await matches(t, 'carts', is('doc.0.tags', 'hasAny', ['x', 7], blind), [6])
  await refuses(
    t,
    'carts',
    { filter: is('doc.items', 'has', { sku: 'A' }, blind) },
    { code: 'invalid_operator' },
  )
})

t.test('json gives an hstore as an object', async (t) => {
  t.strictSame(await rows('carts', { select: ['json(attrs)'], limit: 2 }), [
    { 'json(attrs)': { a: '1', b: null } },
    { 'json(attrs)': null },
  ])
})

t.test('a list that a policy withholds fails no request', async (t) => {
  const policed = await connect(t, database.url, {
    resources: { secrets: { policy: is('abs(id)', 'in', [1, 3, 4, 5, 6]) } },
  })
  for (const field of ['any(plain)', 'count(plain)', 'length(plain)'])
    t.strictSame(await policed.ids('secrets', { filter: is(field, 'eq', 1) }), [1])
})
