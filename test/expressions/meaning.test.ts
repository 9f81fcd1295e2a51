import { setTimeout } from 'node:timers/promises'
import t from 'tap'
import { connect, serve } from '../read/support.js'

const { database, api, read, rows, ids, matches, refuses } = await serve(
  t,
  `create table staff (
     code text primary key, id int, boss_id text references staff, "unit price" int, "a-b" int, a int, b int, "order" int,
     doc jsonb, hired timestamptz, born date, tags text[], rate real, nick text collate "C");
   create table tasks (id int primary key, staff_code text references staff, hours numeric, kind text, due date);
   insert into staff values
     ('a', 1, 'c', 5, 9, 1, 2, 1, '{"n": 2, "n * 2": 7, "m": 3}', '2024-01-01 04:30Z', '2023-12-31', '{x,Ann}', 9.8, 'Ann'),
     ('b', 2, 'a', 6, 9, 4, 0, 2, '{"n": "5"}', '2023-12-31 23:30Z', '2024-01-01', '{}', 0.1, 'x'),
     ('c', 3, 'b', null, 9, null, 1, 3, null, 'infinity', null, null, null, null),
     ('d', 4, 'c', 1, 9, 2, 2, 4, '{}', null, '2025-06-01', '{d}', 1, 'Émile'),
     ('e', 5, 'd', 1, 9, 2, 2, 5, '{}', '2025-01-01 04:59Z', '2024-12-31', '{}', 1, 'd');
   insert into tasks values (1, 'a', 2, 'x', '2024-01-05'), (2, 'a', 3, 'y', null), (3, 'b', 5, 'x', '2024-01-01');
   create index by_hired on staff (hired)`,
)
const values = async (field, more = {}, ask = rows) =>
  (await ask('staff', { select: [{ field, as: 'v' }], ...more })).map(({ v }) => v)

t.test('a text that was a field stays that field', async (t) => {
  t.strictSame(await values('a-b'), [9, 9, 9, 9, 9])
  t.strictSame(await values('a - b'), [-1, 4, null, 0, 0])
  t.strictSame(await values('abs(boss.unit price)'), [null, 5, 6, null, 1])
  t.strictSame(await values('"unit price" * order'), [5, 12, null, 4, 5])
  t.strictSame(await values('doc.n * 2'), [7, null, null, null, null])
  t.strictSame(await values('2 * doc.n'), [4, 10, null, null, null])
  t.strictSame(await values('abs(doc.m) - abs(doc.n)'), [1, null, null, null, null])
  t.strictSame(await values('rate * 10'), [98, 1, null, 10, 10])
})

t.test('either side of a condition may be a literal or an expression', async (t) => {
  await matches(t, 'staff', "'2024-01-01' between born and born + 1", [1, 2])
  await matches(t, 'staff', 'concat(0, id) = 02 and id = 02', [2])
  await matches(t, 'staff', '2 in (a, b)', [1, 4, 5])
  await matches(t, 'staff', 'tags has nick or tags hasAny (code, nick)', [1, 4])
  await matches(t, 'staff', 'nick contains code and (a, b) not in ((2, 2))', [1])
  await matches(t, 'staff', { or: ['', 'id,eq,2'] }, [2])
  await matches(t, 'staff', 'tasks.hours > avg(tasks.hours)', [1])
  await matches(t, 'staff', "sum(if(tasks.kind = 'x', tasks.hours, 0)) = 2", [1])
  await matches(
    t,
    'staff',
    'tasks.any(staff_code_staff.tasks.any(hours > outer(hours) and outer(outer(a)) = 1))',
    [1],
  )
})

t.test('a comparison on a date function finds the same rows by an index', async (t) => {
  const inNewYork = { timeZone: 'America/New_York' }
  await matches(t, 'staff', 'year(hired) = 2024', [1])
  await matches(t, 'staff', 'year(hired) = 2024', [5], inNewYork)
  await matches(t, 'staff', 'year(hired) >= 2024', [5], inNewYork)
  await matches(t, 'staff', "date(hired) <= '2023-12-31'", [1, 2], inNewYork)
  await matches(t, 'staff', "startOf('month', hired) > '2023-12-15'", [3, 5], inNewYork)
  await matches(t, 'staff', "startOf('year', born) = '2024-01-01'", [2, 5])
  await database.query('set enable_seqscan = off')
  for (const filter of [
    'year(hired) = 2024',
    "date(hired) = '2024-01-01'",
    "startOf('week', hired) within '2024'",
    'hired >= today() - 30',
  ]) {
    const { sql, bindings } = await read('staff/explain', { filter, sort: 'a', ...inNewYork })
    t.match(JSON.stringify(await database.query(`explain ${sql}`, bindings)), /Index Cond: .*hired/, filter)
  }
})

t.test('trees end at a cycle, and come nearest first', async (t) => {
  const codes = async (field) =>
    (await rows('staff', { select: 'id', include: [{ field, as: 'found', select: 'code' }] })).map(
      ({ found }) => found.map(({ code }) => code).join(''),
    )
  t.strictSame(await codes('ancestors(boss)'), ['cb', 'ac', 'ba', 'cba', 'dcba'])
  t.strictSame(await codes('descendants(boss)'), ['bcde', 'cade', 'adbe', 'e', ''])
  t.strictSame(await values('ancestors(boss).1.code'), ['b', 'c', 'a', 'b', 'c'])
  t.strictSame(await values('sum(descendants(boss).tasks.hours)', { sort: '-v' }), [10, 5, 5, 0, 0])
  t.strictSame(
    (await rows('staff/distinct', { field: 'ancestors(boss).code' })).map(({ count }) => count),
    [4, 4, 4, 1],
  )
  await refuses(t, 'staff', { filter: 'ancestors(tasks).any()' }, { hint: 'Write ancestors(boss).' })
})

t.test('as names and outer work at each level of an include', async (t) => {
  const include = {
    field: 'tasks',
    select: [{ field: 'hours * outer(a)', as: 'Long name' }],
    filter: '"Long name" > outer(b)',
    sort: '-Long name',
  }
  const found = await rows('staff', { select: 'id', include, limit: 2 })
  t.strictSame(
    found.map(({ tasks }) => tasks),
    [[{ 'Long name': 3 }], [{ 'Long name': 20 }]],
  )
  t.strictSame(
    await ids('staff', { select: ['id', { field: '0 - id', as: 'a' }], sort: 'a' }),
    [1, 4, 5, 2, 3],
    'a field wins',
  )
})

t.test('an aggregation combines its measures, and keeps different literals apart', async (t) => {
  const request = {
    groupBy: [{ field: 'upper(kind)', as: 'k' }],
    select: [
      { field: "count(where kind = 'x') * 10 + count(where kind = 'X')", as: 'n' },
      { field: 'concat(k, ":", sum(hours))'.replaceAll('"', "'"), as: 'label' },
      { field: 'sum(hours) / overall(sum(hours))', as: 'part' },
      { field: 'share(sum(hours))', as: 'share' },
    ],
    filter: "k != 'z'",
    having: 'part > 0.2 and max(hours) < 9',
    sort: '-min(id) * 2',
    totals: true,
  }
  const { data, totals } = await read('tasks/aggregate', request)
  t.strictSame(data, [
    { k: 'Y', n: 0, label: 'Y:3', part: 0.3, share: 0.3 },
    { k: 'X', n: 20, label: 'X:7', part: 0.7, share: 0.7 },
  ])
  t.strictSame(totals, { n: 20, label: ':10', part: 1, share: null })
})

t.test('a cursor carries the time of a sort by the clock', async (t) => {
  const request = { select: 'id', sort: 'now() - hired', filter: 'id in (1, 2, 5)', limit: 1 }
  const seen = []
  for (let after; after !== null; await setTimeout(5)) {
    const { data, page } = await read('staff', { ...request, after })
    seen.push(data[0].id)
    after = page.next
  }
  t.strictSame(seen, [5, 1, 2])
  const { next } = (await read('staff', { limit: 1 })).page
  await refuses(t, 'staff', { after: `${next}.1` }, { code: 'invalid_cursor' })
})

t.test('an as name or a spelling never takes the place of another field', async (t) => {
  const select = ['id', { field: 'max(tasks.hours)', as: 'tasks.hours' }]
  t.strictSame(
    await ids('staff', { select, filter: { field: 'tasks.hours', operator: 'lt', value: 3 } }),
    [1],
  )
  const request = {
    groupBy: [{ field: '"a-b"', as: 'sum(a)' }],
    select: [{ field: 'sum(a)', as: 's' }, 'sum(a-b)', 'sum(a - b)'],
  }
  t.strictSame(await rows('staff/aggregate', request), [
    { 'sum(a)': 9, s: 9, 'sum(a-b)': 45, 'sum(a - b)': 3 },
  ])
  t.strictSame(await rows('staff', { select: "doc.'x,id", limit: 1 }), [{ doc: { "'x": null }, id: 1 }])
  t.match((await read('staff/aggregate', { select: ['sum(doc.n where a > 0)'] })).warnings, [
    { hint: /\(doc.n\) where/ },
  ])
})

t.test('which rows an aggregate or a group reads', async (t) => {
  const byAncestor = await rows('staff/aggregate', {
    groupBy: 'ancestors(boss).code',
    select: 'count(ancestors(boss))',
  })
  t.strictSame(byAncestor.map(Object.values), [
    ['a', 4],
    ['b', 4],
    ['c', 4],
    ['d', 1],
  ])
  const byTask = await rows('staff/aggregate', {
    groupBy: "if(tasks.hours > 2, tasks.kind, 'short')",
    select: 'sum(tasks.hours)',
  })
  t.strictSame(byTask.map(Object.values), [
    ['short', 2],
    ['x', 5],
    ['y', 3],
  ])
  t.strictSame(await values('overall(count(where a > outer(a)))'), [3, 0, 0, 1, 1])
  t.strictSame(await values('sum(coalesce(tasks.staff_code_staff.a, 0))'), [1, 4, 0, 0, 0])
  t.strictSame(
    await rows('staff/aggregate', { select: [{ field: 'sum(coalesce(tasks.1.hours, 1))', as: 'v' }] }),
    [{ v: 7 }],
  )
})

t.test('a real and a bound number count as they are written', async (t) => {
  await matches(t, 'staff', 'rate = round(rate, 1) and rate <= 98 / 10', [1, 2, 4, 5])
  await matches(t, 'staff', "born + '1' = '2024-01-01'", [1])
  await matches(
    t,
    'staff',
    'coalesce(text(born + 1e20), text((hired - hired) * 1e900), text((hired - hired) / 1e-900)) is null',
    [1, 2, 3, 4, 5],
  )
})

t.test("a row's ETag does not vouch for the clock or for other rows", async (t) => {
  const headers = { 'if-none-match': (await api.get('/rows/staff/a')).headers.etag }
  const statuses = []
  for (const select of ['a*2', 'now()', 'overall(max(a))'])
    statuses.push((await api.get(`/rows/staff/a?select=${select}`, headers)).status)
  t.strictSame(statuses, [304, 200, 200])
})

t.test('a policy may be a text, and holds in every new place', async (t) => {
  const key = 'key-of-the-second-0123456789'
  const { api } = await connect(t, database.url, {
    auth: { apiKeys: [{ key, claims: { hidden: 'b', limit: 4 } }] },
    resources: {
      staff: {
        policy: "code != claim('hidden') and id <= claim('limit') + 0",
        computed: { twice: { field: 'a * 2' } },
      },
    },
  })
  const ask = async (path, body) =>
    (await api.post(`/query/${path}`, body, { authorization: `Bearer ${key}` })).body.data
  t.strictSame(await values('overall(list(code))', { limit: 1 }, ask), [['a', 'c', 'd']])
  t.strictSame(await values('count(descendants(boss))', {}, ask), [0, 2, 0])
  t.strictSame(await values('twice + 1', {}, ask), [3, null, 5])
})

t.test('a mistake has its column and a hint', async (t) => {
  for (const [request, problem] of [
    [{ filter: 'a > 1 || b > 1' }, { code: 'invalid_request', column: 7, pointer: '/filter', hint: /"or"/ }],
    [{ filter: ['id > 0', 'a > 1 && b'] }, { column: 7, pointer: '/filter/1', hint: /"and"/ }],
    [{ filter: 'a   1 > 2' }, { column: 5, hint: /%2B/ }],
    [
      { filter: 'tasks.any(hour > 1)' },
      { code: 'unknown_field', column: 11, pointer: '/filter', hint: /hours/ },
    ],
    [{ filter: "b = 1 and born > 'soon'" }, { code: 'invalid_value', column: 11, pointer: '/filter' }],
    [
      { select: ['id', 'if(a > 1, a, nick)'] },
      { code: 'invalid_operator', column: 14, pointer: '/select/1' },
    ],
    [{ sort: '-a / bb' }, { code: 'unknown_field', column: 6 }],
    [{ sort: '1' }, { detail: /names no field/ }],
    [{ select: 'uper(nick)' }, { code: 'unknown_field', hint: /upper/ }],
    [{ select: 'unit prise' }, { code: 'unknown_field', hint: /unit price/ }],
    [{ select: 'tasks.hours * 2' }, { detail: /many values/ }],
    [{ select: 'share(a)' }, { hint: /aggregate route/ }],
    [{ filter: 'nick like code' }, { code: 'invalid_operator' }],
  ])
    await refuses(t, 'staff', request, problem)
  t.equal((await api.get('/query/staff?filter=a')).body.code, 'invalid_request')
})
