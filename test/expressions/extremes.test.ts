// Reading never fails on a row's values, and a small request stays small.
import t from 'tap'
import { serve } from '../read/support.js'

const columns = {
  n: [
    'numeric',
    '0',
    '-1',
    '0.5',
    '9e131071',
    '-9e131071',
    '1e-16383',
    '1e9999',
    '2147483648',
    'NaN',
    'Infinity',
    '-Infinity',
  ],
  f: ['float8', '0', '1.7e308', '-5e-324', 'NaN', '-Infinity'],
  i: ['int8', '0', '-9223372036854775808', '9223372036854775807'],
  d: ['date', '2024-01-31', '4713-01-01 BC', '5874897-12-31', 'infinity', '-infinity'],
  s: ['timestamp', '2024-01-31', '4713-01-01 BC', '294276-12-30 23:59', 'infinity', '-infinity'],
  z: ['timestamptz', '2024-01-31', '4713-01-01 BC', '294276-12-30 23:59Z', 'infinity'],
  c: ['time', '00:00', '24:00'],
  v: [
    'interval',
    '1 day',
    '178000000 years',
    '-178000000 years',
    '2147483647 days',
    '-2500000000 hours',
    '200000 years -73000000 days',
    '-6000 years',
  ],
  x: ['text', '', ' 12 ', '1e999', '1e99999', 'NaN', '١٢', '1.2.3'],
}

const tables = Object.entries(columns).map(
  ([name, [type, ...values]]) =>
    `create table ${name} as select unnest(array['${values.join("', '")}', null])::${type} ${name};`,
)
const pair = (a, b) => `create view ${a}_${b} as select l.${a} a, r.${b} b from ${a} l, ${b} r;`
const cases = {
  n_n: [
    'a + b',
    'a - b',
    'a * b * a * b',
    'a / b / b',
    'a % b',
    '-a',
    'round(a, b)',
    'ceil(a)',
    'floor(a)',
    'bucket(a, b)',
    "substring('abc', a, b)",
  ],
  f_i: [
    'a * a * b',
    'b / a',
    'b * b',
    '-b',
    'abs(b)',
    'b % -1',
    'round(a, 2)',
    'coalesce(a, b)',
    'greatest(a, b) + 1',
  ],
  d_n: ['a + b', 'a - b', 'year(a)', 'week(a)', 'hour(a)', "startOf('week', a)", "startOf('hour', a)"],
  d_d: ['a - b'],
  d_c: ['a + b'],
  d_v: ['a + b', 'a - b'],
  s_v: ['a + b', 'a - b', "startOf('year', a)", 'second(a)'],
  z_v: ['a + b', 'a - b', "startOf('hour', a)"],
  s_s: ['a - b'],
  z_d: ['a - b', 'coalesce(b, a)', 'a > b'],
  c_v: ['a + b', 'a - b', 'a - a'],
  v_v: ['a + b', 'a - b', '-a', 'days(a)'],
  v_n: ['a * b', 'a / b'],
  x_x: ['number(a) * number(b)', 'replace(a, b, a)'],
}

const { api, rows, refuses } = await serve(
  t,
  tables.join('') +
    Object.keys(cases)
      .map((name) => pair(...name.split('_')))
      .join(''),
)

t.test('no value makes an expression fail', async (t) => {
  for (const [view, expressions] of Object.entries(cases))
    for (const expression of expressions) {
      const request = { filter: `(${expression}) is not null`, timeZone: 'Pacific/Auckland' }
      const { body } = await api.post(`/query/${view}/count`, request)
      t.ok(body.total > 0, `${view}: ${expression}: ${body.total ?? body.detail}`)
    }
})

t.test('only what cannot be worked out is null', async (t) => {
  const values = async (table, field) =>
    (await rows(table, { select: [{ field, as: 'r' }] })).map(({ r }) => r)
  t.strictSame(await values('x', 'number(x) = 12'), [false, true, false, false, false, false, false, false])
  t.strictSame(await values('d', 'd + 1'), [
    '-infinity',
    '4713-01-02 BC',
    '2024-02-01',
    null,
    'infinity',
    null,
  ])
  t.strictSame(await values('i', 'i + 1'), ['-9223372036854775807', 1, '9223372036854775808', null])
  t.strictSame((await values('s', "s + '1 month'")).slice(2, 4), ['2024-02-29T00:00:00', null])
  t.strictSame((await values('v', "days(v + '1 year 12 hours') = 361.5")).filter(Boolean), [true])
})

t.test('nesting cannot blow up a text or a statement', async (t) => {
  const nest = (times, start, wrap) => Array.from({ length: times }).reduce(wrap, start)
  for (const field of [
    nest(12, 'x', (inner) => `replace(${inner}, 'a', 'aaaaaaaaaa')`),
    nest(3, 'x', (inner) => `replace(${inner}, 'a', x)`),
    nest(4, 'x', (inner) => `concat(replace(${inner}, 'a', 'aaaaaaaaaa'), x)`),
    nest(28, 'x', (inner) => `if(${inner} between 'a' and 'b', x, 'c')`),
    nest(40, 'x', (inner) => `upper(${inner})`),
    `concat(x${', x'.repeat(5000)})`,
  ])
    await refuses(t, 'x', { select: [field] }, { code: 'limit_exceeded' })
  for (const filter of [
    `${'not '.repeat(50_000)}x = 'a'`,
    `${'-'.repeat(50_000)}x`,
    `x in (${'1,'.repeat(200_000)}1)`,
  ])
    await refuses(t, 'x', { filter }, { code: 'limit_exceeded' })

  t.equal((await rows('i', { filter: `i in (${'1,'.repeat(50_000)}0)` })).length, 1, 'a long list')
  t.equal((await rows('i', { filter: `i${' + 1'.repeat(990)} = 990` })).length, 1, 'a long sum')
  t.equal(
    (await rows('d', { filter: `${nest(25, 'd', (inner) => `(${inner} + day(d))`)} within '2026'` })).length,
    1,
  )
})
