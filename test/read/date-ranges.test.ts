// A comparison on `year`, `date` or `startOf` becomes a range. It must find the rows whose selected value compares so.
import t from 'tap'
import { connect, is, serve } from './support.js'

const { database, read, rows, ids } = await serve(
  t,
  `create table events (id serial primary key, at timestamptz, wall timestamp, day date, parent_id int references events);
   insert into events (at) select moment::timestamptz + step * interval '30 minutes' + tick
   from unnest('{2010-11-07 03:00Z, 2011-12-30 10:00Z, 2018-11-04 03:00Z, 2020-01-01 00:00Z, 2020-11-01 04:00Z, 2024-04-01 00:00Z}'::text[]) moment,
     generate_series(-30, 30) step, unnest('{0, -0.000001}'::interval[]) tick;
   insert into events (at) values (null), ('infinity'), ('-infinity'), ('0044-03-15 BC'), ('12000-01-01');
   update events set wall = at at time zone 'UTC', day = (at at time zone 'UTC')::date, parent_id = 1 + id % 5`,
)

// Their clocks change at midnight, across it, or by a whole day.
const zones = [
  'UTC',
  'Asia/Kathmandu',
  'America/St_Johns',
  'Pacific/Apia',
  'America/Sao_Paulo',
  'America/Havana',
]
const days = [
  '2010-11-07',
  '2011-12-30',
  '2011-12-31',
  '2018-11-04',
  '2019-12-30',
  '2020-01-01',
  '2020-11-01',
  '2024-04-01',
]
const tests = {
  eq: (order) => order === 0,
  lt: (order) => order < 0,
  lte: (order) => order <= 0,
  gt: (order) => order > 0,
  gte: (order) => order >= 0,
}

function position(value: string | number): number {
  if (typeof value === 'number') return value
  if (/^-inf| BC$/.test(value)) return -Infinity
  return value === 'infinity' ? Infinity : Number(value.replaceAll('-', ''))
}

t.test('ranges find the same rows as the calls', async (t) => {
  let state = 11
  const pick = (items) => items[(state = (state * 48_271) % 2_147_483_647) % items.length]
  const differences = []
  const sources = [...zones.map((zone) => ['at', zone]), ['wall', 'Pacific/Apia'], ['day', 'America/Havana']]
  for (const [column, timeZone] of sources) {
    const units = ['day', 'week', 'month', 'quarter', 'year'].map((unit) => `startOf('${unit}', ${column})`)
    for (const field of [`year(${column})`, `date(${column})`, ...units]) {
      const all = await rows('events', { select: ['id', { field, as: 'value' }], timeZone, limit: 1000 })
      for (const day of days.filter(() => field.startsWith('date') || pick([true, false]))) {
        const value = field.startsWith('year') ? Number(day.slice(0, 4)) : day
        const [operator, negated] = [pick([...Object.keys(tests), 'in']), pick([false, false, true])]
        const passes = (cell) =>
          cell !== null && (tests[operator] ?? tests.eq)(position(cell) - position(value))
        const wanted = all.filter((row) => passes(row.value) !== negated).map(({ id }) => id)
        const condition = is(field, operator, operator === 'in' ? [value, value] : value)
        const filter = negated ? { not: condition } : condition
        if ((await ids('events', { filter, timeZone, limit: 1000 })).join() !== wanted.join())
          differences.push({ filter, timeZone })
      }
    }
  }
  t.strictSame(differences, [])
})

t.test('the call stays only where the range may not be exact, or an index may hold it', async (t) => {
  const keepsCall = async (field, value, timeZone = 'UTC', ask = read) =>
    /::date|date_part/.test(
      (await ask('events/explain', { filter: is(field, 'eq', value), timeZone, select: 'id' })).sql,
    )
  t.notOk(await keepsCall('year(at)', 2020, 'America/Havana'))
  t.notOk(await keepsCall('date(wall)', '2020-11-01', 'America/Havana'))
  t.ok(await keepsCall('date(at)', '2020-11-01', 'America/Havana'))
  await database.query('create index on events ((wall::date))')
  t.ok(await keepsCall('date(wall)', '2020-11-01', 'UTC', (await connect(t, database.url)).read))
})

t.test('a cursor whose sort compares a year outlasts a new index', async (t) => {
  const sort = [{ field: 'count(events)', where: is('year(day)', 'eq', 2020), direction: 'desc' }]
  const { next } = (await read('events', { sort, limit: 2 })).page
  await database.query(`create index on events (extract(year from day))`)
  t.strictSame(
    await (await connect(t, database.url)).ids('events', { sort, limit: 2, after: next }),
    await ids('events', { sort, limit: 2, offset: 2 }),
  )
})
