// A join or a grouping reads rows that a subquery would never reach. None of them may fail a request.
import t from 'tap'
import { serve } from '../read/support.js'

const { ids, rows, read } = await serve(
  t,
  `create table shops (id int primary key, open boolean, size int);
   create table sales (id int primary key, shop_id int references shops, mass float8, total numeric, wait interval, units int);
   create view unit_sales as select id, shop_id, 12 / units as share from sales;
   create view shop_ratios as select id, 12 / size as ratio from shops;
   insert into shops values (1, true, 1), (2, false, 0), (3, true, 2);
   set session_replication_role = replica;
   insert into sales values (1, 1, 1, 1, '1 day', 1), (2, 1, 2, 2, '2 days', 2);
   -- The closed shop's sales overflow every sum, and so do those of a shop that is gone.
   insert into sales select 10 * shop + n, shop, 1e308, 9e131071, '2000000000 days', 0
   from unnest(array[2, 99]) shop, generate_series(1, 2) n;
   analyze`,
  {
    resources: {
      shops: { relations: { shares: { resource: 'unit_sales', on: { id: 'shop_id' }, many: true } } },
      sales: { relations: { ratios: { resource: 'shop_ratios', on: { shop_id: 'id' } } } },
    },
  },
)

const conditions = [
  'sum(sales.mass) > 0',
  'sum(sales.total) > 0',
  'stddev(sales.total) > 0',
  "sum(sales.wait) > '1 day'",
  'sum(shares.share) > 0',
  'count(sales) > 0 and sum(sales.total) > 0 and avg(sales.mass) > 0',
]

for (const condition of conditions) {
  t.test(condition, async (t) => {
    for (const kept of ['open', 'id != 2', 'size > 0']) {
      const filter = `${kept} and ${condition}`
      t.strictSame(await ids('shops', { filter }), [1], kept)
      t.equal((await read('shops/count', { filter })).total, 1)
      t.strictSame(await rows('shops/aggregate', { filter }), [{ 'count()': 1 }])
    }
  })
}

t.test('a branch that is not taken is not worked out', async (t) => {
  const field = 'if(open, sum(sales.total) + sum(sales.mass), count(sales))'
  t.strictSame(await rows('shops', { select: [{ field, as: 'v' }], sort: '-v' }), [
    { v: 6 },
    { v: 2 },
    { v: 0 },
  ])
  t.strictSame(await ids('shops', { filter: `${field} > 2` }), [1])
})

t.test('nor is the row after a page', async (t) => {
  const select = ['sum(sales.total)', 'sum(sales.mass)']
  t.strictSame((await rows('shops', { select, limit: 1 })).map(Object.values), [[3, 3]])
})

t.test("nor is a view's expression for a row that nothing kept refers to", async (t) => {
  const request = { filter: 'id < 3', select: ['sum(ratios.ratio * units)', 'max(ratios.ratio + units)'] }
  t.strictSame((await rows('sales/aggregate', request)).map(Object.values), [[36, 14]])
})
