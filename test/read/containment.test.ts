// `has`, `within` and `overlaps`, and the paths and values of the types that take them. PostGIS is in test/production.
import t from 'tap'
import { operatorsFor } from '../../src/explorer/state/operators.js'
import { toFilter } from '../../src/explorer/state/rules.js'
import { is, serve } from './support.js'

const { api, database, ids, matches, read, refuses, rows } = await serve(
  t,
  `create schema "e x";
   create extension ltree schema "e x";
   create extension hstore schema "e x";
   create type "e x".wordrange as range (subtype = text, collation = "C");
   create domain seats as int4range;
   create table spans (id int primary key, n seats, m int4multirange, price numrange, stay daterange, slot tstzrange,
     slots tstzmultirange, words "e x".wordrange);
   insert into spans values
     (1, '[1,10)', '{[1,3),[8,9)}', '(1.5,2.5]', '[2024-03-01,2024-03-31)', '[2024-03-09 23:00Z,2024-03-10 23:00Z)',
       '{[2024-03-09 23:00Z,2024-03-10 23:00Z)}', '[a,"m,n")'),
     (2, '[-5,)', '{}', '[2.5,3)', '[2024-02-01,2024-03-15)', '[2024-03-10 23:30Z,)', '{}', '[x,)'),
     (3, 'empty', null, 'empty', 'empty', 'empty', null, null),
     (4, null, null, null, null, null, null, null);
   create table things (id int primary key, net cidr, ip inet, path "e x".ltree, attrs "e x".hstore, doc jsonb, plain json);
   insert into things values
     (1, '10.0.0.0/8', '10.1.2.3', 'a.b', 'colour=>red, "a\\"b"=>1, gone=>NULL', '{"o": {"a": 1, "b": 2}}', '{"a": 1}'),
     (2, '192.168.0.0/16', '::1', 'a.b.c', 'colour=>blue', '{"o": [{"a": 1}]}', '[{"a": 1}]'),
     (3, null, null, 'x', '', '{"o": [{"a": 2}, "{\\"a\\":1}"]}', '1'),
     (4, null, null, null, null, null, null);
   create table drafts (like spans including all, attrs "e x".hstore);
   create table many as select i id, int4range(i, i + 2) n, int4multirange(int4range(i, i + 2)) m, '10.0.0.0'::inet + i ip,
     ('a.' || i)::"e x".ltree path, "e x".hstore('k', i::text) attrs, jsonb_build_object('a', i, 'o', jsonb_build_object('a', i),
     'tags', jsonb_build_array(i)) doc from generate_series(1, 5000) i;
   create index on many using gist (n);
   create index on many using gist (m);
   create index on many using gist (ip inet_ops);
   create index on many using gist (path);
   create index on many using gin (attrs);
   create index on many using gin (doc jsonb_path_ops);
   analyze many`,
  { writes: true, resources: { many: { policy: is('id', 'gt', 0) } } },
)

async function check(t, table, cases, more?) {
  for (const [field, operator, value, wanted] of cases) {
    await matches(t, table, is(field, operator, value), wanted, more)
    const negative = `not${operator[0].toUpperCase()}${operator.slice(1)}`
    if (/^(has|within|overlaps)$/.test(operator))
      t.strictSame(await ids(table, { filter: { not: is(field, negative, value) }, ...more }), wanted)
  }
}

t.test('a range is compared with a point, text or a list', (t) =>
  check(t, 'spans', [
    ['n', 'has', 9, [1, 2]],
    ['n', 'has', '10', [2]],
    ['n', 'has', '[2,10)', [1, 2]],
    ['n', 'has', [2, 10], [2]],
    ['n', 'overlaps', [null, 0], [2]],
    ['n', 'within', [1, 9], [1, 3]],
    ['n', 'within', '(,)', [1, 2, 3]],
    ['n', 'eq', [1, 9], [1]],
    ['n', 'in', [[1, 9], 'empty'], [1, 3]],
    ['m', 'has', 8, [1]],
    ['m', 'has', [2, 8], []],
    ['m', 'has', '{[1,2),[8,9)}', [1]],
    ['m', 'overlaps', '[3,8)', []],
    ['m', 'within', [1, 8], [1, 2]],
    ['price', 'has', 2.5, [1, 2]],
    ['price', 'has', 1.5, []],
    ['stay', 'has', '15.3.2024', [1]],
    ['stay', 'overlaps', '[1.2.2024,1.3.2024)', [2]],
    ['words', 'has', 'm,a', [1]],
    ['words', 'overlaps', ['m"', 'x'], [1, 2]],
    ['n', 'isEmpty', undefined, [3, 4]],
    ['m', 'isEmpty', undefined, [2, 3, 4]],
  ]),
)

t.test('a value that the bounds cannot hold counts as the step that it falls in', (t) =>
  check(t, 'spans', [
    ['n', 'has', 9.5, [1, 2]],
    ['n', 'has', -4.5, [2]],
    ['n', 'has', -5.5, []],
    ['n', 'has', 2147483647, [2]],
    ['n', 'has', 99999999999, [2]],
    ['n', 'has', -99999999999, []],
    ['n', 'within', [1.5, 20], [3]],
    ['n', 'within', [-99999999999, 99999999999], [1, 3]],
    ['n', 'overlaps', [10, 99999999999], [2]],
    ['stay', 'has', '2024-03-30T12:00', [1]],
  ]),
)

t.test('a date is its whole day in the time zone', async (t) => {
  const day = ['2024-03-10', '2024-03-10']
  await check(t, 'spans', [
    ['slot', 'has', day[0], []],
    ['slot', 'overlaps', day, [1, 2]],
  ])
  const inOslo = [
    ['slot', 'has', day[0], [1]],
    ['slot', 'overlaps', day, [1]],
    ['slot', 'overlaps', `[${day}]`, [1]],
    ['slot', 'overlaps', '(2024-03-10,)', [2]],
    ['slot', 'within', '["2024-03-09 23:00:00+00","2024-03-11 00:00")', [1, 3]],
    ['slot', 'within', '["0044-03-15 00:00:00+00 BC",infinity]', [1, 3]],
    ['slots', 'has', '{[2024-03-10,2024-03-10 01:00), [2024-03-10 23:00,2024-03-11)}', [1]],
  ]
  await check(t, 'spans', inOslo, { timeZone: 'Europe/Oslo' })
})

t.test('networks, trees, pairs and JSON objects', (t) =>
  check(t, 'things', [
    ['net', 'has', '10.1.2.3', [1]],
    ['net', 'has', '10.1.2.3/8', [1]],
    ['net', 'within', '192.168.0.0/16', [2]],
    ['net', 'overlaps', '0.0.0.0/0', [1, 2]],
    ['ip', 'within', '::/0', [2]],
    ['path', 'has', 'a.b.z', [1]],
    ['path', 'within', 'a.b', [1, 2]],
    ['attrs', 'has', { colour: 'red', 'a"b': 1, gone: null }, [1]],
    ['attrs', 'has', 'colour=>blue', [2]],
    ['attrs', 'has', {}, [1, 2, 3]],
    ['attrs', 'eq', { colour: 'blue' }, [2]],
    ['attrs.colour', 'startsWith', 'R', [1]],
    ['attrs.gone', 'isNull', undefined, [1, 2, 3, 4]],
    ['doc.o', 'has', { a: 1 }, [1, 2]],
    ['doc', 'has', { o: { b: 2 } }, [1]],
    ['doc', 'has', 'o', []],
    ['plain', 'has', { a: 1 }, [1, 2]],
  ]),
)

t.test('bounds and keys are fields', async (t) => {
  await matches(t, 'spans', is('stay.Lower', 'gte', '2024-03-01'), [1])
  await matches(t, 'spans', is('m.upper', 'eq', 9), [1])
  t.strictSame(await rows('spans', { select: ['n.lower', 'n.upper', 'year(stay.lower)'], offset: 1 }), [
    { n: { lower: -5, upper: null }, 'year(stay.lower)': 2024 },
    { n: { lower: null, upper: null }, 'year(stay.lower)': null },
    { n: null, 'year(stay.lower)': null },
  ])
  t.strictSame(await rows('things', { select: ['attrs.colour', `attrs."a""b"`], limit: 1 }), [
    { attrs: { colour: 'red', 'a"b': '1' } },
  ])
  const { page } = await read('things', { sort: 'attrs.colour', limit: 1 })
  t.strictSame(await ids('things', { sort: 'attrs.colour', after: page.next }), [1, 3, 4])
  await refuses(t, 'things', { sort: 'attrs.gone', after: page.next }, { code: 'invalid_cursor' })
  const after = (await read('spans', { sort: 'n.lower', limit: 1 })).page.next
  await refuses(t, 'spans', { sort: 'n.upper', after }, { code: 'invalid_cursor' })
  await refuses(t, 'spans', { select: 'n.lowr' }, { code: 'unknown_field', hint: /lower/ })
})

t.test('they work in a filter as text, and on the aggregate route', async (t) => {
  await matches(t, 'spans', "n has 5 and n overlaps '[9,15]' and n.upper - n.lower = 9", [1])
  await matches(t, 'spans', 'n overlaps (10, 15) and n notWithin (1, 9)', [2])
  await matches(t, 'things', `path within 'a' and attrs has '{"colour": "red"}'`, [1])
  t.strictSame(await rows('things/aggregate', { groupBy: 'attrs.colour', select: 'count()' }), [
    { 'attrs.colour': 'blue', 'count()': 1 },
    { 'attrs.colour': 'red', 'count()': 1 },
    { 'attrs.colour': null, 'count()': 2 },
  ])
  t.strictSame(await rows('spans/aggregate', { select: 'min(n.lower)' }), [{ 'min(n.lower)': -5 }])
})

t.test('a URL holds ranges and objects as text', async (t) => {
  for (const [table, filter, wanted] of [
    ['spans', 'n,overlaps,[10,15]', [2]],
    ['spans', 'n,notHas,5', [3, 4]],
    ['things', 'attrs,has,{"colour":"red"}', [1]],
    ['things', 'doc.o,has,{"a":1}', [1, 2, 3]],
  ] as const) {
    const { body } = await api.get(`/query/${table}?filter=${encodeURIComponent(filter)}&select=id`)
    t.strictSame(
      body.data,
      wanted.map((id) => ({ id })),
      filter,
    )
  }
})

t.test('a bad value is refused', async (t) => {
  for (const value of ['many', '[1,x)', [5, 1], [1], [[1], 2], {}, null, ''])
    await refuses(t, 'spans', { filter: is('n', 'has', value) }, { code: 'invalid_value' })
  await refuses(t, 'spans', { filter: is('n', 'overlaps', 5) }, { hint: /low, high/ })
  await refuses(t, 'spans', { filter: is('stay', 'has', '[03/10/1994,)') }, { code: 'invalid_value' })
  for (const [field, value] of [
    ['net', '10.x'],
    ['path', 'a..b'],
    ['attrs', 'a'],
    ['attrs', { a: [1] }],
  ])
    await refuses(t, 'things', { filter: is(field, 'has', value) }, { code: 'invalid_value' })
  const caseBlind = is('attrs', 'has', { colour: 'RED' }, { caseSensitive: false })
  await refuses(t, 'things', { filter: caseBlind }, { code: 'invalid_operator' })
})

t.test('/schema lists exactly the operators that fit', async (t) => {
  const all = ['within', 'notWithin', 'has', 'notHas', 'hasAny', 'overlaps', 'notOverlaps']
  const listed = {}
  for (const { name, operators } of (await api.get('/schema/things')).body.fields) {
    listed[name] = all.filter((operator) => operators.includes(operator)).join(' ')
    for (const operator of all.filter((operator) => !operators.includes(operator)))
      await refuses(t, 'things', { filter: is(name, operator, 'a') }, { code: 'invalid_operator' })
  }
  t.has(listed, {
    id: '',
    net: 'within notWithin has notHas overlaps notOverlaps',
    path: 'within notWithin has notHas',
    attrs: 'has notHas',
    doc: 'has notHas hasAny',
  })
})

t.test('the explorer offers them, and its typed values find rows', async (t) => {
  const resource = (await api.get('/schema/things')).body
  for (const [field, operator, text, wanted] of [
    ['net', 'overlaps', '10.0.0.0/9', [1]],
    ['path', 'notWithin', 'a', [3, 4]],
    ['attrs', 'has', '{"colour": "red"}', [1]],
    ['plain', 'has', '{"a": 1}', [1, 2]],
  ] as const) {
    const type = resource.fields.find(({ name }) => name === field)
    t.ok(operatorsFor({ type, many: false }).includes(operator), `${field} ${operator}`)
    const filter = toFilter({ catalog: new Map(), resource }, { field, operator, values: [text] })
    t.strictSame(await ids('things', { filter }), wanted)
  }
})

t.test('GiST and GIN indexes serve them, even under a policy', async (t) => {
  for (const [field, operator, value] of [
    ['n', 'has', 7],
    ['n', 'within', [5, 9]],
    ['m', 'overlaps', [5, 9]],
    ['ip', 'within', '10.0.0.4/30'],
    ['path', 'within', 'a.7'],
    ['attrs', 'has', { k: 7 }],
    ['doc', 'has', { a: 7 }],
    ['doc.o', 'has', { a: 7 }],
    ['doc.tags', 'has', 7],
    ['doc.tags', 'hasAny', [7, -1]],
  ] as const) {
    const filter = is(field, operator, value)
    const { plan } = await read('many/explain', { filter })
    t.match(JSON.stringify(plan), `many_${field.split('.')[0]}_idx`, `${field} ${operator}`)
    t.ok((await ids('many', { filter })).includes(7))
  }
})

t.test('a write takes a list for a range, and an object for an hstore', async (t) => {
  const row = {
    id: 1,
    n: [1, 9],
    m: [null, 3],
    slot: ['2024-03-10', '2024-03-10'],
    attrs: { 'a\\"': 1, b: null },
  }
  const { body } = await api.post('/rows/drafts?timeZone=Europe/Oslo', row)
  t.has(body.data, {
    n: '[1,10)',
    m: '{(,4)}',
    slot: '["2024-03-09 23:00:00+00","2024-03-10 23:00:00+00")',
    attrs: String.raw`"b"=>NULL, "a\\\""=>"1"`,
  })
  for (const bad of [
    { n: [1.5, 2] },
    { n: [2, 1, 0] },
    { n: [9, 1] },
    { stay: ['1.2.2024', null] },
    { attrs: { a: {} } },
  ])
    t.match((await api.send('PATCH', '/rows/drafts/1', bad)).body, { code: 'invalid_value' })
  const asMergePatch = { 'content-type': 'application/merge-patch+json' }
  const merged = await api.send('PATCH', '/rows/drafts/1', { attrs: { c: 1 } }, asMergePatch)
  t.match(merged.body, { code: 'invalid_request', pointer: '/attrs' })
  t.equal((await api.send('PATCH', '/rows/drafts/1', { attrs: {} })).body.data.attrs, '')
})

t.test('an empty input does not reach every row of a write', async (t) => {
  for (const filter of [
    is('n', 'within', [null, '']),
    is('attrs', 'has', {}),
    is('n', 'notHas', [null, null]),
  ])
    t.match((await api.post('/write/drafts/delete', { filter })).body, { code: 'invalid_request' })
  t.equal((await database.query('select from drafts')).length, 1)
})
