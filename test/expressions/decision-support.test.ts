// Questions with several joins, correlated aggregates and ratios of sums, each against SQL written by hand.
import t from 'tap'
import { serve } from '../read/support.js'

const { database, rows } = await serve(
  t,
  `create table regions (code int primary key, name char(12));
   create table nations (code int primary key, name text, region_id int references regions);
   create table vendors (no int primary key, name text, nation_id int references nations);
   create table buyers (no int primary key, balance numeric(12, 2), phone text, nation_id int references nations);
   create table parts (no int primary key, kind varchar(20), size int);
   create table offers (part_id int references parts, vendor_id int references vendors, cost numeric(12, 2), stock int, primary key (part_id, vendor_id));
   create table orders (no int primary key, buyer_id int references buyers, placed date, priority text);
   create table lines (
     order_id int references orders, n int, part_id int references parts, vendor_id int references vendors, qty numeric,
     price numeric(12, 2), discount real, due date, received date, primary key (order_id, n), foreign key (part_id, vendor_id) references offers);
   insert into regions select i, 'R' || i from generate_series(0, 2) i;
   insert into nations select i, 'N' || i, i % 3 from generate_series(0, 5) i;
   insert into vendors select i, 'V' || i, i % 6 from generate_series(0, 9) i;
   insert into buyers select i, i * 37 % 100 - 20, (10 + i % 4) || '-555', i * 5 % 6 from generate_series(0, 39) i;
   insert into parts select i, (array['PROMO TIN', 'PLAIN TIN', 'PLAIN BRASS'])[1 + i % 3], i % 7 from generate_series(0, 19) i;
   insert into offers select p, (p + k * 3) % 10, 1 + (p * 7 + k * 11) % 23, (p * 13 + k * 29) % 90 from generate_series(0, 19) p, generate_series(0, 2) k;
   insert into orders select i, i * 7 % 30, date '1995-01-01' + i * 5, 'P' || i % 3 from generate_series(0, 149) i;
   insert into lines select o, n, (o * 3 + n * 7) % 20, ((o * 3 + n * 7) % 20 + (o + n) % 3 * 3) % 10, 1 + (o * n) % 40, 10 + (o * 17 + n) % 90,
     (o + n) % 10 / 100.0, date '1995-02-01' + o * 5, date '1995-01-25' + o * 5 + (o + n * 5) % 11 from generate_series(0, 149) o, generate_series(1, 1 + o % 4) n;
   analyze`,
)

const net = 'price * (1 - discount)'
const netSql = 'l.price * (1 - l.discount::text::numeric)'
const joined = `lines l join orders o on o.no = l.order_id join buyers b on b.no = o.buyer_id join vendors v on v.no = l.vendor_id
  join parts p on p.no = l.part_id join offers f using (part_id, vendor_id)`

const questions = {
  'a summary of prices': [
    'lines/aggregate',
    {
      filter: "received <= date('1996-12-01') - '90 days'",
      groupBy: 'n',
      select: [`sum(${net} * qty)`, 'avg(qty)', 'count()'],
    },
    `select n, sum(${netSql} * qty), avg(qty), count(*) from lines l where received <= date '1996-12-01' - 90 group by 1 order by 1`,
  ],
  'the cheapest offer in a region': [
    'offers',
    {
      filter:
        "vendor.nation.region.name = 'R1' and cost = min(part.offers.cost where vendor.nation.region.name = 'R1')",
      select: 'part_id, vendor_id',
    },
    `with r as (select * from offers where vendor_id % 6 % 3 = 1)
     select part_id, vendor_id from r o where cost = (select min(cost) from r where part_id = o.part_id) order by 1, 2`,
  ],
  'orders with a late line': [
    'orders/aggregate',
    { filter: "placed within '1995' and lines.due < lines.received", groupBy: 'priority' },
    `select priority, count(*) from orders where placed < '1996-01-01' and exists (select from lines where order_id = no and due < received) group by 1 order by 1`,
  ],
  'local sales by nation': [
    'lines/aggregate',
    {
      filter: 'order.buyer.nation_id = vendor.nation_id',
      groupBy: 'vendor.nation_id',
      select: `sum(${net})`,
    },
    `select v.nation_id, sum(${netSql}) from ${joined} where b.nation_id = v.nation_id group by 1 order by 1`,
  ],
  'market share by year': [
    'lines/aggregate',
    {
      groupBy: 'year(order.placed)',
      select: [
        `sum(if(vendor.nation.name = 'N1', ${net}, 0)) / sum(${net})`,
        `100 * sum(${net} where part.kind like 'PROMO%') / sum(${net})`,
      ],
    },
    `select extract(year from placed), sum(${netSql}) filter (where v.nation_id = 1) / sum(${netSql}),
       100 * sum(${netSql}) filter (where kind like 'PROMO%') / sum(${netSql}) from ${joined} group by 1 order by 1`,
  ],
  'profit, from the vendors': [
    'vendors',
    { select: ['no', 'sum(lines.price * (1 - lines.discount) - lines.offers.cost * lines.qty)'] },
    `select v.no, sum(${netSql} - f.cost * qty) from ${joined} group by 1 order by 1`,
  ],
  'profit, from the parts, by its sum': [
    'parts',
    {
      select: ['no', { field: 'sum(lines.qty * lines.offers.cost * size)', as: 'total' }],
      sort: '-total',
      limit: 5,
    },
    `select p.no, sum(qty * cost * size) from ${joined} group by 1 order by 2 desc, 1 desc limit 5`,
  ],
  'stock above a part of the whole': [
    'offers/aggregate',
    {
      groupBy: 'part_id',
      select: 'sum(cost * stock)',
      having: 'sum(cost * stock) > 0.06 * overall(sum(cost * stock))',
    },
    'select part_id, sum(cost * stock) from offers group by 1 having sum(cost * stock) > 0.06 * (select sum(cost * stock) from offers) order by 1',
  ],
  'buyers by their number of orders': [
    'buyers/aggregate',
    { groupBy: "count(orders where priority != 'P0')" },
    `select (select count(*) from orders where buyer_id = b.no and priority <> 'P0'), count(*) from buyers b group by 1 order by 1`,
  ],
  'the best vendor': [
    'vendors',
    { select: 'no', filter: 'sum(lines.price * lines.qty) = overall(max(sum(lines.price * lines.qty)))' },
    'select vendor_id from lines group by 1 order by sum(price * qty) desc fetch first row with ties',
  ],
  'small quantities': [
    'lines/aggregate',
    { filter: 'qty < 0.2 * avg(part.lines.qty)', select: 'sum(price) / 7' },
    'select sum(price) / 7 from lines l where qty < 0.2 * (select avg(qty) from lines where part_id = l.part_id)',
  ],
  'vendors with spare stock': [
    'vendors',
    {
      select: 'no',
      filter:
        "offers.any(part.kind startsWith 'PLAIN' and stock > 0.5 * sum(lines.qty where year(due) = 1995) + 40)",
    },
    `select distinct vendor_id from offers f join parts p on p.no = part_id where kind like 'PLAIN%' and stock > 40 + 0.5 * (select
       coalesce(sum(qty), 0) from lines l where (l.part_id, l.vendor_id) = (f.part_id, f.vendor_id) and due < '1996-01-01') order by 1`,
  ],
  'the only late vendor of an order': [
    'lines/aggregate',
    {
      filter:
        'received > due and order.lines.any(vendor_id != outer(vendor_id)) and order.lines.none(vendor_id != outer(vendor_id) and received > due)',
      groupBy: 'vendor_id',
    },
    `select vendor_id, count(*) from lines l where received > due
       and exists (select from lines x where x.order_id = l.order_id and x.vendor_id <> l.vendor_id)
       and not exists (select from lines x where x.order_id = l.order_id and x.vendor_id <> l.vendor_id and x.received > x.due) group by 1 order by 1`,
  ],
  'rich buyers without orders': [
    'buyers/aggregate',
    {
      filter: 'orders.none() and balance > overall(avg(balance where balance > 0))',
      groupBy: 'number(substring(phone, 0, 2))',
      select: 'count(), sum(balance)',
    },
    `select left(phone, 2)::int, count(*), sum(balance) from buyers where no not in (select buyer_id from orders)
       and balance > (select avg(balance) from buyers where balance > 0) group by 1 order by 1`,
  ],
  'a row on the way and a shared one at the end': [
    'orders',
    { select: ['no', 'sum(lines.qty * lines.part.offers.cost)'], limit: 9 },
    'select order_id, sum(qty * cost) from lines join offers using (part_id) group by 1 order by 1 limit 9',
  ],
}

const rounded = (row) =>
  row.map((value) => (Number.isNaN(Number(value)) ? value : Number(Number(value).toFixed(6))))

for (const [name, [path, request, sql]] of Object.entries(questions)) {
  t.test(name, async (t) => {
    const wanted = await database.query({ text: sql, rowMode: 'array' })
    t.ok(wanted.length > 0)
    t.strictSame((await rows(path, request)).map(Object.values).map(rounded), wanted.map(rounded))
  })
}
