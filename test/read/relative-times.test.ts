import t from 'tap'
import { resolvePeriod, resolveRelativeTime } from '../../src/model/coerce/relative-time.js'
import { is, serve } from './support.js'

const { api, database, matches, read, refuses } = await serve(
  t,
  `create table events (id int primary key, at timestamptz, wall timestamp, day date, note text);
   insert into events select id, at, at at time zone 'UTC', at at time zone 'UTC' from (values
     (1, now() - interval '40 days'), (2, now() - interval '3 days'), (3, now() + interval '3 days'), (4, null),
     (5, '2024-02-29 23:59:59.999999Z'), (6, '2024-03-01 00:00Z'), (7, '2024-04-01 03:00Z')) v (id, at);
   create table recent as select id, day from events`,
  {
    writes: true,
    resources: {
      recent: { policy: is('day', 'within', 'last7Days') },
    },
  },
)

t.test('relative times work wherever a filter takes a value', async (t) => {
  for (const field of ['at', 'wall', 'day']) {
    await matches(t, 'events', is(field, 'gte', 'now-30d'), [2, 3])
    await matches(t, 'events', is(field, 'between', ['Today - 1w', 'tomorrow']), [2])
    await matches(t, 'events', is(field, 'in', ['today-3d', 'today+1w-4d', '2024-03-01']), [2, 3, 6])
    await matches(t, 'events', is(field, 'within', 'last7Days'), [2])
    await matches(t, 'events', is(field, 'within', 'next7Days'), [3])
    await matches(t, 'events', is(field, 'within', '2024-02'), [5])
    await matches(t, 'events', is(field, 'within', 2024), [5, 6, 7])
    await matches(t, 'events', is(field, 'notWithin', '2024-q1'), [1, 2, 3, 4, 7])
  }
  await matches(t, 'events', is('at', 'within', '2024-03'), [7], { timeZone: 'America/New_York' })
  t.equal((await api.get('/query/events/count?filter=at,gt,now+2d')).body.total, 1)
  t.equal((await read('recent/count')).total, 1)
  t.match(
    (await read('events/explain', { filter: is('at', 'within', 'lastMonth') })).sql,
    /"at" >= \$.*"at" < \$/,
  )
})

t.test('what is no time or period is refused', async (t) => {
  for (const value of ['now-1m', 'now-', 'today+1.5d', 'now+99999y', `now-${'9'.repeat(30)}d`, 'nowhere'])
    await refuses(t, 'events', { filter: is('at', 'gt', value) }, { code: 'invalid_value' })
  for (const value of [
    'now',
    'today+1h',
    'last0Days',
    'this7Days',
    'last9999999Days',
    '2023-02-29',
    '0000',
    '',
    null,
    [],
  ])
    await refuses(
      t,
      'events',
      { filter: is('at', 'within', value) },
      { code: 'invalid_value', pointer: '/filter/value' },
    )
  await refuses(t, 'events', { filter: is('note', 'within', 'today') }, { code: 'invalid_operator' })
  t.match((await api.post('/rows/events', { id: 9, at: 'now' })).body, { code: 'invalid_value' })
})

t.test('periods follow the calendar of the zone', async (t) => {
  // It is Sunday 31 March in UTC, and Monday 1 April in Oslo.
  const now = () => Date.parse('2024-03-31T22:30Z')
  for (const [period, zone, days] of [
    ['thisWeek', 'UTC', '2024-03-25,2024-03-31'],
    ['thisWeek', 'Europe/Oslo', '2024-04-01,2024-04-07'],
    ['lastMonth', 'UTC', '2024-02-01,2024-02-29'],
    ['nextMonth', 'UTC', '2024-04-01,2024-04-30'],
    ['lastQuarter', 'UTC', '2023-10-01,2023-12-31'],
    ['lastQuarter', 'Europe/Oslo', '2024-01-01,2024-03-31'],
    ['nextYear', 'UTC', '2025-01-01,2025-12-31'],
    ['last7Days', 'UTC', '2024-03-25,2024-03-31'],
    ['next1Days', 'Europe/Oslo', '2024-04-01,2024-04-01'],
    ['today-1mo', 'UTC', '2024-02-29,2024-02-29'],
    ['0099-12', 'UTC', '0099-12-01,0099-12-31'],
  ])
    t.equal(resolvePeriod(period, zone, now).join(), days, `${period} in ${zone}`)
  t.equal(
    resolveRelativeTime('today+30min', 'America/Havana', () => Date.parse('2024-11-03T12:00Z')),
    '2024-11-03T04:30:00.000Z',
    'a day with two midnights starts at the first',
  )
})

t.test("steps agree with PostgreSQL's across clock changes and month ends", async (t) => {
  const steps = {
    '+1d': '1 day',
    '-1d': '-1 day',
    '+24h': '24 hours',
    '-1mo': '-1 month',
    '+1y': '1 year',
    '-1w': '-7 days',
  }
  for (const zone of ['Europe/Oslo', 'America/Havana', 'Australia/Lord_Howe']) {
    await database.query(`set time zone '${zone}'`)
    const rows = await database.query(
      `select at, step, at + span::interval as moved
       from unnest('{2024-02-28,2024-03-09,2024-03-30,2024-04-05,2024-10-04,2024-10-26,2024-11-02}'::timestamptz[]) day,
         generate_series(day, day + '3 days', '30 minutes') at, json_each_text('${JSON.stringify(steps)}') s (step, span)`,
    )
    const wrong = rows.filter(
      ({ at, step, moved }) => resolveRelativeTime(`now${step}`, zone, () => +at) !== moved.toISOString(),
    )
    t.strictSame([rows.length > 5000, wrong], [true, []], zone)
  }
})
