import { readFileSync } from 'node:fs'
import t from 'tap'
import { parse } from 'yaml'
import { until } from '../database/support.js'
import { startApi } from '../support/api.js'
import { startPostgres } from './support.js'

const manual = readFileSync('docs/deployment.md', 'utf8').split('## Shards')[1]
const example = (language: string) => manual.split(`\`\`\`${language}\n`)[1].split('```')[0]

const [front, east, west] = await Promise.all([1, 2, 3].map(() => startPostgres(t)))
const columns = 'id int, customer_id int, status text, total numeric, placed_at timestamptz'
for (const shard of [east, west]) await shard.query(`create table orders (${columns}, primary key (id))`)
await front.query(
  example('sql')
    .replace(`host 'east.internal'`, `host '127.0.0.1', port '${east.port}'`)
    .replace(`host 'west.internal'`, `host '127.0.0.1', port '${west.port}'`)
    .replaceAll(`dbname 'shop'`, `dbname 'postgres'`)
    .replaceAll(`user 'shop'`, `user 'postgres'`),
)
// The same rows in one ordinary table, with real keys, give the answers to expect.
await front.query(`create table customers (id int primary key, name text);
  insert into customers select n, nullif('Customer ' || n % 7, 'Customer 0') from generate_series(1, 40) n;
  insert into orders select n, 1 + n * 7 % 37, (array['new', 'paid', 'Sent', '100%', '', null])[1 + n % 6],
    nullif(n * 13 % 50, 0) / 4.0, timestamptz '2024-03-01 00:00+00' + nullif(n % 45, 0) * interval '11 hours'
    from generate_series(1, 600) n;
  analyze orders;
  create schema whole;
  create table whole.customers (id int primary key, name text);
  create table whole.orders (${columns}, primary key (id), foreign key (customer_id) references whole.customers);
  insert into whole.customers table customers;
  insert into whole.orders table orders`)
const sharded = await startApi(t, front.url, {
  ...parse(example('yaml')),
  writes: true,
  log: { level: 'silent' },
})
const whole = await startApi(t, front.url, { schemas: ['whole'] })

async function agree(t, path: string, request: object) {
  const [found, wanted] = await Promise.all(
    [sharded, whole].map(({ post }) => post(`/query/${path}`, request)),
  )
  for (const { body } of [found, wanted]) if (body?.page) body.page.next = body.page.previous = null
  t.strictSame(
    [found.status, found.body ?? found.text],
    [200, wanted.body ?? wanted.text],
    JSON.stringify(request),
  )
}

t.test('both shards hold rows, and only the parent is a resource', async (t) => {
  for (const shard of [east, west]) t.ok((await shard.query('table orders')).length > 100)
  const { resources } = (await sharded.get('/schema')).body
  t.strictSame(resources.map(({ name }) => name).sort(), ['customers', 'orders'])
})

t.test('filters and their opposites', async (t) => {
  const conditions = [
    ...['eq', 'ne', 'lt', 'lte', 'gt', 'gte'].flatMap((operator) => [
      ['customer_id', operator, 8],
      ['total', operator, 6.25],
      ['status', operator, 'new'],
      ['placed_at', operator, '2024-03-10'],
    ]),
    ...['contains', 'startsWith', 'endsWith', 'like'].flatMap((operator) =>
      ['%', 'sent'].map((text) => ['status', operator, text]),
    ),
    ['customer_id', 'in', [1, 2, 3, 99]],
    ['status', 'notIn', ['paid', null]],
    ['total', 'between', [2, null]],
    ['total', 'isNull'],
    ['status', 'isEmpty'],
    ['day(placed_at)', 'eq', 5],
    ['customer.name', 'eq', 'Customer 3'],
    ['count(customer.orders)', 'gt', 16],
  ].map(([field, operator, value]) => ({ field, operator, value }))
  for (const filter of conditions) {
    await agree(t, 'orders', { filter, limit: 1000, timeZone: 'Europe/Oslo' })
    await agree(t, 'orders/count', { filter: { not: filter } })
  }
  for (const field of ['orders.total', 'all(orders.total)', 'none(orders.total)', 'max(orders.total)'])
    await agree(t, 'customers', {
      filter: { field, operator: 'lt', value: 11.5 },
      include: [{ field: 'orders', limit: 2 }],
    })
  await agree(t, 'orders', { search: 'PAI', include: ['customer'] })
  await agree(t, 'orders/aggregate', { groupBy: ['status'], select: ['count()', 'sum(total)'], totals: true })
  await agree(t, 'orders/distinct', { field: 'customer.name' })
  await agree(t, 'orders/export', { format: 'csv', sort: ['-total'] })
})

t.test('sorts, pages and cursors', async (t) => {
  const nullsFirst = { field: 'total', nulls: 'first' }
  for (const sort of [
    [],
    ['-id'],
    ['status', '-total'],
    [nullsFirst, 'placed_at'],
    ['-customer.name', 'placed_at'],
  ]) {
    for (const page of [1, 4, 7]) await agree(t, 'orders', { sort, page, pageSize: 110 })
    const walked = []
    let after
    do {
      const { body } = await sharded.post('/query/orders', { sort, limit: 110, after })
      walked.push(...body.data)
      after = body.page.next
    } while (after)
    t.strictSame(walked, (await whole.post('/query/orders', { sort, limit: 1000 })).body.data)
  }
})

t.test('a filter on the partition key reaches one shard, which applies the rest of it', async (t) => {
  const filter = [
    { field: 'customer_id', operator: 'eq', value: 8 },
    { field: 'status', operator: 'eq', value: 'paid' },
    { field: 'total', operator: 'gt', value: 2 },
  ]
  const { sql, bindings } = (await sharded.post('/query/orders/explain', { filter })).body
  const plan = (await front.query(`explain (verbose) ${sql}`, bindings))
    .map((row) => row['QUERY PLAN'])
    .join('\n')
  t.equal(new Set(plan.match(/orders_(east|west)/g)).size, 1, 'one is pruned')
  const remote = plan.match(/Remote SQL: .*/g)!
  for (const statement of remote)
    for (const condition of [/customer_id = /, /status = /, /total > /]) t.match(statement, condition)
  t.notMatch(plan, /Filter:/, 'nothing is left to filter at the front')
})

t.test('a write goes to its shard', async (t) => {
  t.match(await sharded.post('/rows/orders', { id: 601, customer_id: 8, status: 'new' }), { status: 201 })
  t.match(await sharded.send('PATCH', '/rows/orders/601', { total: 5 }), { body: { data: { total: 5 } } })
  const copies = await Promise.all(
    [east, west].map(({ query }) => query('select total from orders where id = 601')),
  )
  t.strictSame(copies.flat(), [{ total: '5' }])
  t.match(await sharded.send('DELETE', '/rows/orders/601'), { status: 204 })
})

t.test('while a shard is down, only the requests that need it get 503', async (t) => {
  const [[inEast], [inWest]] = await Promise.all(
    [east, west].map(({ query }) => query('table orders limit 1')),
  )
  const ordersOf = ({ customer_id }) => sharded.get(`/query/orders?filter=customer_id,eq,${customer_id}`)
  await west.crash()
  // Often enough for PostgreSQL to consider a generic plan, which prunes only as it runs.
  for (let read = 0; read < 12; read++) t.match(await ordersOf(inEast), { status: 200 })
  t.match(await ordersOf(inWest), { status: 503, body: { code: 'unavailable' } })
  await west.start()
  await until(async () => (await ordersOf(inWest)).status === 200)
})
