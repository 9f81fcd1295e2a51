import t from 'tap'
import { encodeCursor } from '../../src/plan/paging/cursor.js'
import { connect, is, serve } from './support.js'

const { api, database, ids, read, refuses } = await serve(
  t,
  `create table kinds (id int primary key);
   create table items (id int primary key, rank int, kind_id int references kinds, ip inet);
   create table lines (id int);
   insert into kinds values (0), (1);
   insert into items select i, nullif(i % 7, 0), i % 2 from generate_series(1, 30000) i;
   insert into lines values (1), (2);
   analyze;`,
)

t.test('a total is true whatever the same shape gave before', async (t) => {
  for (const most of [3, 3, 2047, 2048, 2049, 3, 30000, 3, 9000, ...Array(16).fill(70), 5000]) {
    const { data, page } = await read('items', {
      filter: [is('kind', 'any'), is('id', 'lte', most)],
      sort: '-id',
      limit: 2,
    })
    t.strictSame([page.total, data.map(({ id }) => id)], [most, [most, most - 1]])
  }
})

t.test('a deep offset gives its rows in order', async (t) => {
  const { data, page } = await read('items', { sort: '-id', offset: 29997, select: 'id,kind.id', limit: 2 })
  t.strictSame(data, [
    { id: 3, kind: { id: 1 } },
    { id: 2, kind: { id: 0 } },
  ])
  t.strictSame(await ids('items', { sort: '-id', after: page.next }), [1])
  t.strictSame(await ids('items', { sort: '-id', before: page.previous, limit: 2 }), [5, 4])
  t.match((await read('items', { page: Number.MAX_SAFE_INTEGER, pageSize: 1000 })).page, {
    total: 30000,
    pages: 30,
    hasMore: false,
  })
})

t.test('an estimate is exact up to 10,000, and always behind a policy', async (t) => {
  const estimate = (most) => ({ filter: is('id', 'lte', most), count: 'estimate' })
  t.strictSame(await read('items/count', estimate(10000)), { total: 10000, totalIsExact: true })
  for (const answer of [
    await read('items/count', estimate(20000)),
    (await read('items', estimate(20000))).page,
  ]) {
    t.equal(answer.totalIsExact, false)
    t.ok(Math.abs(answer.total - 20000) < 1000, `${answer.total} is near`)
  }
  const policed = await connect(t, database.url, { resources: { items: { policy: is('kind_id', 'eq', 1) } } })
  t.strictSame(await policed.read('items/count', estimate(30000)), { total: 15000, totalIsExact: true })
})

t.test('a cursor outlives a change of filter or select, but not of sort', async (t) => {
  const { next: after } = (await read('items', { sort: 'rank', limit: 1 })).page
  t.strictSame(
    await ids('items', { sort: 'Rank asc', after, filter: is('kind.id', 'eq', 1), select: 'id', limit: 1 }),
    [15],
  )
  t.equal((await read('items', { sort: 'rank', after, count: 'exact' })).page.total, 30000)
  for (const sort of ['-rank', 'id', { field: 'rank', nulls: 'first' }]) {
    await refuses(t, 'items', { sort, after }, { code: 'invalid_cursor', pointer: '/after' })
  }
  await refuses(t, 'items', { sort: 'rank', after, offset: 1 }, { code: 'invalid_request' })
  await refuses(
    t,
    'kinds',
    { after: (await read('items', { limit: 1 })).page.next },
    { code: 'invalid_cursor' },
  )
})

t.test('an altered cursor is refused', async (t) => {
  const { next } = (await read('items', { limit: 1 })).page
  for (let at = 0; at < next.length; at++) {
    const before = next.slice(0, at) + (next[at] === 'A' ? 'B' : 'A') + next.slice(at + 1)
    t.equal((await api.post('/query/items', { before })).body.code, 'invalid_cursor')
  }
})

t.test('a forged cursor is only ever a value', async (t) => {
  const identity = '["items",[["column",0,"id"],"asc","nulls last"]]'
  t.strictSame(await ids('items', { after: encodeCursor(identity, '["29999"]') }), [30000])
  t.strictSame(await ids('items', { after: encodeCursor(identity, '[null]') }), [])
  for (const values of ['["1); drop table items; --"]', '[1]', '[]', '["\\u0000"]', '{']) {
    await refuses(t, 'items', { after: encodeCursor(identity, values) }, { code: 'invalid_cursor' })
  }
})

t.test('a cursor that is cut or changed never passes as one of the first format', async (t) => {
  const { next } = (await read('items', { sort: 'rank', limit: 1 })).page
  const codes = new Set()
  for (let at = 1; at < next.length; at++) {
    for (const after of [next.slice(at), next.slice(0, at), next.slice(0, at) + next.slice(at + 1)])
      codes.add((await api.post('/query/items', { sort: 'rank', after })).body.code)
  }
  t.strictSame([...codes], ['invalid_cursor'])
  await refuses(t, 'items', { sort: 'rank', after: next.replaceAll('.', '') }, { code: 'invalid_cursor' })
})

t.test('a cursor of the first format must fit the sort', async (t) => {
  const cursor = (json) => `AAAAAAAAAAA${Buffer.from(json).toString('base64url')}`
  t.strictSame(await ids('items', { after: cursor('["29999"]') }), [30000])
  const unfit = ['["1","2"]', '[]', '["x"]', '["3000000000"]', '[1]', '"1"', '["1"'].map(cursor)
  for (const after of [...unfit, `${cursor('["100"]')}AA`, 'x'.repeat(40), cursor('["1"]').slice(1)])
    await refuses(t, 'items', { after }, { code: 'invalid_cursor', pointer: '/after' })
})

t.test("a cursor takes the blame for its own bad value, and not for a filter's", async (t) => {
  const request = { filter: is('ip', 'eq', 'zzz') }
  const { next } = (await read('items', { limit: 1 })).page
  await refuses(t, 'items', { ...request, after: next }, { code: 'invalid_value', detail: /zzz/ })
  const forged = encodeCursor('["items",[["column",0,"id"],"asc","nulls last"]]', '["x"]')
  await refuses(t, 'items', { ...request, before: forged }, { code: 'invalid_cursor', pointer: '/before' })
})

t.test('a resource without a key has no cursors', async (t) => {
  t.match((await read('lines', { limit: 1 })).page, { hasMore: true, next: null })
  await refuses(t, 'lines', { after: 'x' }, { code: 'invalid_cursor', detail: /no key/ })
})
