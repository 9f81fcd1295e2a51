import t from 'tap'
import { is, ok, refused, writable } from './support.js'

const { post, patch, get, table } = await writable(
  t,
  `create domain short as varchar(3);
  create domain shorts as varchar(3)[];
  create domain cents as numeric(6,2) check (value >= 0);
  create type mood as enum ('Sad', 'Happy');
  create domain feeling as mood default 'Happy';
  create type price as (code char(3), amount numeric(6,2));
  create type offer as (label short, price price, at timestamp(0), flags bit(2));
  create table things (
    id serial primary key, v varchar(3), c char(3), n numeric(5,2), hundreds numeric(3,-2), free numeric, big bigint,
    small smallint, r real, f float8, m money, ts timestamp(3), tz timestamptz, tz0 timestamptz(0), local timestamp,
    d date, t time(0), tt timetz(1), i interval, i0 interval(0), iy interval year, bits bit(3), nm name, ch "char",
    ds short, dss shorts, dc cents, feel feeling, vs varchar(3)[], ns numeric(4,1)[], ms money[], dcs cents[],
    ints int[], texts text[], p price, o offer, ps price[], j json, jb jsonb, js jsonb[], b bytea, ip inet,
    span int4range, during tstzrange, x xml, ok boolean, vec tsvector, spot point, moods mood[], spans interval(0)[]);
  insert into things default values`,
)

t.test('nothing is cut or rounded', async (t) => {
  const misfits: [string, unknown, string?][] = [
    ['v', 'abcd'],
    ['v', 'abc '],
    ['v', '😀😀😀😀'],
    ['c', 'abcd'],
    ['n', 1.005],
    ['n', '1e-3'],
    ['n', 1000],
    ['n', '-1000.5'],
    ['n', '0.001'],
    ['n', 'Infinity'],
    ['hundreds', 150],
    ['small', 40000],
    ['small', 1.5],
    ['big', '9223372036854775808'],
    ['r', 0.123456789],
    ['f', '1e400'],
    ['m', 1.005],
    ['ts', '2024-01-01T00:00:00.0001'],
    ['tz', '2024-01-01T00:00:00.0000001Z'],
    ['tz', '2023-02-29T00:00:00Z'],
    ['tz0', '2024-01-01T00:00:00.5Z'],
    ['d', '2024-01-01T10:00:00'],
    ['d', '31.12.1983'],
    ['d', '2024-04-31'],
    ['n', '1,5'],
    ['t', '10:00:00.5'],
    ['tt', '10:00:00.25+01'],
    ['i', 'PT0.0000001S'],
    ['i', 'soon'],
    ['i0', 'PT1.5S'],
    ['iy', 'P1Y2M'],
    ['bits', '1010'],
    ['bits', '10'],
    ['nm', 'é'.repeat(32)],
    ['ch', 'ab'],
    ['ds', 'abcd'],
    ['dc', 0.001],
    ['feel', 'Cross'],
    ['dss', ['abc '], '/0'],
    ['vs', ['a', 'abc '], '/1'],
    ['vs', '{"abc "}'],
    ['ns', [[1], [1.25]], '/1/0'],
    ['ms', [1.005], '/0'],
    ['dcs', [0.001], '/0'],
    ['ints', [1.5], '/0'],
    ['ints', [[1], [1, 2]]],
    ['ints', '{1,x}'],
    ['spans', ['PT1.5S'], '/0'],
    ['p', { amount: 1.005 }, '/amount'],
    ['p', '(EUR,1.005)'],
    ['ps', [{ code: 'EURO' }], '/0/code'],
    ['o', { price: { code: 'EURO' } }, '/price/code'],
    ['o', { label: 'abcd' }, '/label'],
    ['o', { flags: '101' }, '/flags'],
    ['o', { at: '2024-01-01T00:00:00.5' }, '/at'],
    ['ip', 'nowhere'],
    ['span', '[2,1)'],
    ['x', '<a>'],
    ['b', '\\xZ'],
    ['vec', "'"],
    ['ok', 'maybe'],
    ['v', 'a\0'],
    ['v', {}],
    ['jb', '\0'],
    ['v', '\ud800'],
  ]
  for (const [field, value, within = ''] of misfits)
    refused(t, await post('/rows/things', [{}, { [field]: value }]), 'invalid_value', `/1/${field}${within}`)
  refused(t, await patch('/rows/things/1', { n: 1.005 }), 'invalid_value', '/n')
  refused(t, await post('/write/things/update', { all: true, set: { m: 1.005 } }), 'invalid_value', '/set/m')
  t.same(await table('select id from things'), [[1]])
})

const row = {
  v: '😀😀😀',
  c: 'ab ',
  n: -999.99,
  hundreds: 1200,
  free: '12345678901234567890.123456789',
  big: '9007199254740993',
  small: -32768,
  r: 0.1,
  f: 0.30000000000000004,
  m: 12.5,
  ts: '2024-02-29T01:02:03.456',
  tz: '2024-01-31T00:00:00.000001+00:00',
  d: '2024-02-29',
  t: '23:59:59',
  tt: '10:00:00.5+01',
  i: 'P1DT0.000001S',
  i0: 'PT2S',
  iy: 'P3Y',
  bits: '101',
  nm: 'n',
  ch: 'c',
  ds: 'abc',
  dss: ['a'],
  dc: 0.1,
  feel: 'Sad',
  vs: ['"\\,', null, ''],
  ns: [1.5],
  ms: [1.25],
  dcs: [1],
  ints: [
    [1, null],
    [3, 4],
  ],
  texts: ['NULL', '{}'],
  p: { code: 'EUR', amount: null },
  o: { label: '', price: { code: null, amount: 1.5 }, at: '2024-01-01T00:00:00', flags: '10' },
  ps: [{ code: 'a,"', amount: 1 }, null],
  j: { b: [null], a: 'x' },
  jb: 'text',
  js: [[1], { a: 1 }],
  b: '\\x00ff',
  ip: '10.0.0.1',
  span: '[1,3)',
  x: '<a/>',
  ok: false,
  vec: "'a' 'b'",
  spot: '(1,2)',
  moods: ['Sad'],
  spans: ['PT1S'],
}

t.test('what fits is stored as sent, and is unchanged when it is sent back', async (t) => {
  const { data } = ok(await post('/rows/things', row))
  t.hasStrict(data, row)
  t.strictSame(ok(await get(`/rows/things/${data.id}`)).data, data)
  t.equal(ok(await post('/write/things/upsert', { rows: [data] })).unchanged, 1)
  for (const [field, value] of Object.entries(row)) {
    const rows = [
      { id: 1, [field]: value },
      { id: data.id, [field]: null },
    ]
    const answer = ok(await post('/write/things/upsert', { rows }))
    t.strictSame([answer.updated, answer.data[0][field], answer.data[1][field]], [2, value, null], field)
  }
})

t.test('values are read by the type of their column', async (t) => {
  const sent = {
    n: ' 1.500 ',
    feel: 'happy',
    ok: 'true',
    small: '',
    v: 12,
    c: 'abc  ',
    ints: '{1}',
    tz: '2024-06-01',
    local: '2024-06-01T10:00:00Z',
  }
  t.hasStrict(ok(await patch('/rows/things/1?timeZone=Europe/Oslo', sent)).data, {
    n: 1.5,
    feel: 'Happy',
    ok: true,
    small: null,
    v: '12',
    c: 'abc',
    ints: [1],
    tz: '2024-05-31T22:00:00+00:00',
    local: '2024-06-01T12:00:00',
  })
  ok(await patch('/rows/things/1', '{"big":9007199254740995,"jb":{"n":0.12345678901234567890123}}'))
  t.same(await table('select big::text, jb::text from things where id = 1'), [
    ['9007199254740995', '{"n": 0.12345678901234567890123}'],
  ])
  t.same(
    ok(await post('/rows/things', [{ feel: null }, {}])).data.map(({ feel }) => feel),
    [null, 'Happy'],
  )
  ok(await post('/write/things/update', { filter: is('id', 1), set: { 'o.price.code': 'NOK' } }))
  t.strictSame(ok(await get('/rows/things/1')).data.o, { ...row.o, price: { code: 'NOK', amount: 1.5 } })
  refused(t, await post('/rows/things', [{ dc: 1 }, { dc: -1 }]), 'constraint_violation', '/1/dc', /"dc"/)
  refused(
    t,
    await post('/write/things/upsert', { rows: [{ dc: 1 }, { id: 1, dc: -1 }] }),
    'constraint_violation',
    '/rows/1/dc',
  )
})

t.test("a range's bounds are never guessed", async (t) => {
  const write = (during: string) => patch('/rows/things/1?timeZone=Europe/Oslo', { during })
  for (const during of ['[03/10/2024,)', '[2024-06-01 10:00,)'])
    refused(t, await write(during), 'invalid_value', '/during')
  const { during } = ok(await write('[2024-06-01T10:00+02:00,infinity)')).data
  t.equal(during, '["2024-06-01 08:00:00+00",infinity)')
  t.equal(ok(await write(during)).data.during, during)
})

t.test("a user's type is not taken for the built-in type of the same name", async (t) => {
  const { post, table } = await writable(
    t,
    `create type public.money as (amount numeric, currency text);
     create table bills (id int primary key, total public.money)`,
  )
  ok(await post('/rows/bills', { id: 1, total: '(1.5,EUR)' }))
  t.same(await table('select total::text from bills'), [['(1.5,EUR)']])
})
