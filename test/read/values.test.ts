import t from 'tap'
import { is, serve } from './support.js'

const { api, matches, refuses, rows } = await serve(
  t,
  `create table cells (
     id int primary key, small smallint, big bigint, exact numeric, single real, double float8, cash money,
     day date, local timestamp, moment timestamptz, clock time, span interval, flag boolean, doc jsonb);
   insert into cells values
     (1, -3, 9223372036854775807, 1234.5, 0.1, 0.1, 5.25, '2024-03-31', '2024-03-31 03:30', '2024-03-31 01:30Z', '09:05', '1 day', true, '{"n": 1}'),
     (2, 0, 9007199254740991, 0.1234567890123456, 16777216, 1e300, 0, '2024-04-01', '2024-04-01', '2024-03-31 22:00Z', '23:59:59.999999', '90 min', false, '{"n": "1"}'),
     (3, 32767, -9007199254740992, 'NaN', 'Infinity', 0, null, 'infinity', '-infinity', 'infinity', null, null, null, '{"n": true}'),
     (4, null, null, null, null, null, null, null, null, null, null, null, null, 'null');`,
)

const cases = (list, more?) => async (t) => {
  for (const [field, operator, value, ids] of list)
    await matches(t, 'cells', is(field, operator, value), ids, more)
}

t.test(
  'a number that the column cannot hold compares correctly',
  cases([
    ['small', 'lt', -2.5, [1]],
    ['small', 'gte', -3.5, [1, 2, 3]],
    ['small', 'gt', -0.5, [2, 3]],
    ['small', 'lte', '1e-9999', [1, 2]],
    ['small', 'lt', 32768, [1, 2, 3]],
    ['small', 'gt', '-1e999999999999', [1, 2, 3]],
    ['small', 'in', ['0.0', 0.5, '327.67e2', 1e9], [2, 3]],
    ['big', 'gte', '9223372036854775806.5', [1]],
    ['big', 'gte', '9223372036854775808', []],
    ['exact', 'lt', '1e999999', [1, 2]],
    ['exact', 'gt', '1e-999999', [1, 2, 3]],
    ['exact', 'eq', 'NaN', [3]],
    ['single', 'eq', '0.100000002', []],
    ['single', 'lt', '0.100000002', [1]],
    ['single', 'lt', 16777217, [1, 2]],
    ['single', 'gt', 1e50, [3]],
    ['double', 'lt', '1e-400', [3]],
    ['double', 'lt', '1e400', [1, 2, 3]],
    ['cash', 'gt', 5.249, [1]],
  ]),
)

t.test(
  'numbers, dates and times are read as people type them',
  cases([
    ...['1 234,5', '1.234,5', "1'234.5", '1234,50', '+1.2345e3', '1.2345e 3'].map((text) => [
      'exact',
      'eq',
      text,
      [1],
    ]),
    ['small', 'eq', '\u22123', [1]],
    ...['2024-3-31', '31/03/2024', '20240331', 'Sun, 31 Mar 2024', 'March 31st, 2024', '31-Mar-2024'].map(
      (text) => ['day', 'eq', text, [1]],
    ),
    ['day', 'eq', '1.4.2024', [2]],
    ['local', 'eq', '3/31/2024 3:30 AM', [1]],
    ['moment', 'eq', 'Sun Mar 31 2024 03:30:00 GMT+0200 (Central European Summer Time)', [1]],
    ['moment', 'eq', '2024-03-31T07:00:00 05:30', [1]],
    ['clock', 'eq', '9:05 am', [1]],
    ['span', 'eq', 'PT1H30M', [2]],
    ['flag', 'eq', ' No ', [2]],
  ]),
)

t.test(
  'a time finer than the column is not rounded',
  cases([
    ['local', 'lte', '2024-03-31T23:59:59.9999999', [1, 3]],
    ['clock', 'gte', '23:59:59.9999991', []],
    ['day', 'eq', '2024-03-31T00:00:00Z', [1]],
    ['day', 'gte', '2024-03-31T00:00:01Z', [2, 3]],
    ['moment', 'lte', '9999-12-31', [1, 2]],
    ['moment', 'eq', 'infinity', [3]],
    ['moment', 'gt', '0001-01-01T00:00:00+14:00', [1, 2, 3]],
    ['moment', 'eq', '2024-03-31T01:00-00:30', [1]],
    ['year(day)', 'isNull', undefined, [3, 4]],
  ]),
)

t.test(
  'a day that loses an hour follows the time zone',
  cases(
    [
      ['moment', 'eq', '2024-03-31', [1]],
      ['moment', 'in', ['2024-04-01', '2024-03-31 03:30', null], [1, 2, 4]],
      ['local', 'eq', '2024-03-31T01:30:00Z', [1]],
      ['day', 'eq', '2024-03-31T22:00:00Z', [2]],
      ['hour(moment)', 'eq', 0, [2]],
      ['weekday(moment)', 'eq', 7, [1]],
    ],
    { timeZone: 'Europe/Berlin' },
  ),
)

t.test('a day with two midnights starts at the first', async (t) => {
  const { matches } = await serve(
    t,
    `create table moments (id int primary key, at timestamptz);
     insert into moments values (1, '2024-11-03 03:59Z'), (2, '2024-11-03 04:30Z'), (3, '2024-11-03 05:30Z')`,
  )
  await matches(t, 'moments', is('at', 'eq', '2024-11-03'), [2, 3], { timeZone: 'America/Havana' })
  await matches(t, 'moments', is('at', 'lte', '2024-11-02'), [1], { timeZone: 'America/Havana' })
  await matches(t, 'moments', is('at', 'eq', '2024-11-03'), [2, 3], { timeZone: 'America/New_York' })
})

t.test('singles add up as they print', async (t) => {
  t.strictSame(
    await rows('cells/aggregate', { select: 'sum(single),avg(single)', filter: is('id', 'lt', 3) }),
    [{ 'sum(single)': 16777216.1, 'avg(single)': 8388608.05 }],
  )
})

t.test('fields of different date types compare in the time zone', async (t) => {
  const zone = { timeZone: 'Europe/Berlin' }
  await matches(t, 'cells', { field: 'moment', operator: 'eq', valueField: 'local' }, [1, 2, 4], zone)
  await matches(t, 'cells', { field: 'day', operator: 'eq', valueField: 'moment' }, [1, 2, 3, 4], zone)
  await refuses(
    t,
    'cells',
    { filter: { field: 'day', operator: 'eq', valueField: 'big' } },
    { pointer: '/filter/valueField' },
  )
})

t.test('JSON compares as the type of the value', async (t) => {
  await cases([
    ['doc.n', 'eq', 1, [1]],
    ['doc.n', 'eq', '1', [2]],
    ['doc.n', 'in', [true, 1, null], [1, 3, 4]],
    ['doc', 'eq', { n: true }, [3]],
    ['doc', 'isNull', undefined, [4]],
  ])(t)
  for (const [value, id] of [
    ['1', 1],
    ['"1"', 2],
    ['true', 3],
  ]) {
    t.match((await api.get(`/query/cells?filter=doc.n,eq,${value}`)).body, {
      data: [{ id }],
      page: { total: 1 },
    })
  }
})

t.test('an unreadable value is refused where it stands', async (t) => {
  for (const [field, operator, value, pointer = ''] of [
    ['small', 'in', [1, '1_000'], '/1'],
    ['small', 'eq', '0x10'],
    ['small', 'gt', null],
    ['small', 'gt', ''],
    ['small', 'eq', [1]],
    ['small', 'between', [1]],
    ['small', 'isNull', false],
    ['small', 'like', 'a\\'],
    ['exact', 'eq', '1,23,4'],
    ['day', 'eq', 'someday'],
    ['day', 'eq', '1/2/03'],
    ['day', 'eq', '0000-01-01'],
    ['moment', 'eq', '2024-01-01T25:00'],
    ['flag', 'eq', 'maybe'],
    ['doc.n', 'eq', '\ud800'],
    ['doc', 'eq', { a: '\0' }],
  ]) {
    await refuses(
      t,
      'cells',
      { filter: is(field, operator, value) },
      { code: 'invalid_value', pointer: `/filter/value${pointer}` },
    )
  }
  await refuses(
    t,
    'cells',
    { filter: is('span', 'eq', 'a while') },
    { code: 'invalid_value', detail: /a while/ },
  )
  await refuses(t, 'cells', { timeZone: 'Mars/Olympus' }, { pointer: '/timeZone' })
})

t.test('no number comes back rounded', async (t) => {
  t.strictSame(await rows('cells', { select: 'big,exact,single,cash,span', limit: 3 }), [
    { big: '9223372036854775807', exact: 1234.5, single: 0.1, cash: 5.25, span: 'P1D' },
    { big: 9007199254740991, exact: '0.1234567890123456', single: 16777216, cash: 0, span: 'PT1H30M' },
    { big: '-9007199254740992', exact: 'NaN', single: 'Infinity', cash: null, span: null },
  ])
})
