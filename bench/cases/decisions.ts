// Questions that a wholesaler might ask of bench/shop.sql, each beside the SQL that an analyst would write for it.
import { post } from '../support/load.js'
import { pageSql, route, type Case, type Values } from './case.js'

interface DecisionCase extends Case {
  readonly title: string
}

interface Question extends Pick<DecisionCase, 'name' | 'title' | 'values'> {
  /** Below `/query/`. */
  readonly path: string
  readonly request: (values: Values) => object
  readonly rows: string
}

const as = (fields: Record<string, string>): object[] =>
  Object.entries(fields).map(([name, field]) => ({ field, as: name }))

const net = 'amount * (1 - rebate)'
const anyYear: Case['values'] = (pick) => ({ year: 2019 + pick(4) })
const inYear = (column: string): string =>
  `${column} >= make_date($1, 1, 1) and ${column} < make_date($1 + 1, 1, 1)`

const questions: Question[] = [
  {
    name: 'carriers',
    title: 'Sums and means of nearly all lines, by carrier',
    values: (pick) => ({ until: `2023-1${pick(3)}-01` }),
    path: 'lines/aggregate',
    request: ({ until }) => ({
      filter: `arrived_on < '${until}'`,
      groupBy: ['carrier'],
      select: as({
        net: `sum(${net})`,
        given: 'sum(amount * rebate)',
        days: 'round(avg(arrived_on - sent_on), 4)',
        lines: 'count()',
      }),
    }),
    rows: `select carrier, sum(${net}) net, sum(amount * rebate) given, round(avg(arrived_on - sent_on), 4) days, count(*) lines
      from lines where arrived_on < $1 group by 1 order by 1`,
  },
  {
    name: 'home-trade',
    title: "A year's sales within one country, by country",
    values: anyYear,
    path: 'lines/aggregate',
    request: ({ year }) => ({
      filter: `order.placed_on within '${year}' and order.buyer.country_id = vendor.country_id`,
      groupBy: as({ country: 'vendor.country.name' }),
      select: as({ net: `sum(${net})` }),
    }),
    rows: `select c.name country, sum(${net}) net
      from lines l join orders o on o.id = l.order_id join buyers b on b.id = o.buyer_id
        join vendors v on v.id = l.vendor_id and v.country_id = b.country_id join countries c on c.id = v.country_id
      where ${inYear('o.placed_on')} group by 1 order by 1`,
  },
  {
    name: 'imports',
    title: "The part of each trade's purchases that comes from one zone",
    values: (pick) => ({ zone: `Zone ${1 + pick(6)}`, maker: `Maker ${1 + pick(30)}` }),
    path: 'lines/aggregate',
    request: ({ zone, maker }) => ({
      filter: `product.maker = '${maker}'`,
      groupBy: as({ trade: 'order.buyer.trade' }),
      select: as({ part: `round(sum(${net} where vendor.country.zone.name = '${zone}') / sum(${net}), 6)` }),
    }),
    rows: `select b.trade, round(sum(${net}) filter (where z.name = $1) / sum(${net}), 6) part
      from lines l join products p on p.id = l.product_id join orders o on o.id = l.order_id join buyers b on b.id = o.buyer_id
        join vendors v on v.id = l.vendor_id join countries c on c.id = v.country_id join zones z on z.id = c.zone_id
      where p.maker = $2 group by 1 order by 1`,
  },
  {
    name: 'margin',
    title: 'The margin on one material, by year and channel',
    values: (pick) => ({ material: ['cork', 'felt', 'oak', 'slate'][pick(4)]! }),
    path: 'lines/aggregate',
    request: ({ material }) => ({
      filter: `product.material = '${material}'`,
      groupBy: as({ year: 'year(order.placed_on)', channel: 'order.channel' }),
      select: as({ margin: `round(1 - sum(offers.cost * quantity) / sum(${net}), 6)` }),
    }),
    rows: `select extract(year from o.placed_on)::int as year, o.channel, round(1 - sum(f.cost * quantity) / sum(${net}), 6) margin
      from lines l join products p on p.id = l.product_id join orders o on o.id = l.order_id join offers f using (product_id, vendor_id)
      where p.material = $1 group by 1, 2 order by 1, 2`,
  },
  {
    name: 'returns',
    title: 'The vendors with the highest rate of returns',
    values: (pick) => ({ state: ['returned', 'exchanged'][pick(2)]! }),
    path: 'vendors',
    request: ({ state }) => ({
      select: [
        'id',
        ...as({ rate: `round(sum(lines.amount where state = '${state}') / sum(lines.amount), 6)` }),
      ],
      sort: ['-rate', 'id'],
      limit: 10,
    }),
    rows: `select v.id, round(coalesce(back, 0) / nullif(sold, 0), 6) rate from vendors v left join (
        select vendor_id, sum(amount) filter (where state = $1) back, sum(amount) sold from lines group by 1) l on l.vendor_id = v.id
      order by 2 desc, 1 limit 10`,
  },
  {
    name: 'bulk',
    title: "Lines of one maker far above their product's mean quantity",
    values: (pick) => ({ maker: `Maker ${1 + pick(30)}` }),
    path: 'lines/aggregate',
    request: ({ maker }) => ({
      filter: `product.maker = '${maker}' and quantity > 1.8 * avg(product.lines.quantity)`,
      groupBy: ['state'],
      select: as({ lines: 'count()', amount: 'sum(amount)' }),
    }),
    rows: `select state, count(*) lines, sum(amount) amount from (
        select l.*, avg(quantity) over (partition by product_id) mean from lines l join products p on p.id = l.product_id where p.maker = $1) l
      where quantity > 1.8 * mean group by 1 order by 1`,
  },
  {
    name: 'dearest',
    title: "A country's offers that are the dearest for their product",
    values: (pick) => ({ country: `Country ${1 + pick(24)}` }),
    path: 'offers',
    request: ({ country }) => ({
      filter: `vendor.country.name = '${country}' and cost = max(product.offers.cost)`,
      select: ['product_id', 'vendor_id', 'cost'],
      sort: ['-cost', 'product_id', 'vendor_id'],
      limit: 50,
    }),
    rows: `select product_id, vendor_id, cost from offers f join vendors v on v.id = f.vendor_id join countries c on c.id = v.country_id
      where c.name = $1 and cost = (select max(cost) from offers where product_id = f.product_id) order by 3 desc, 1, 2 limit 50`,
  },
  {
    name: 'large-orders',
    title: 'The largest orders above an amount',
    values: (pick) => ({ least: 230_000 + 1000 * pick(10) }),
    path: 'orders',
    request: ({ least }) => ({
      filter: `sum(lines.amount) > ${least}`,
      select: ['id', ...as({ buyer: 'buyer.name', amount: 'sum(lines.amount)', lines: 'count(lines)' })],
      sort: ['-amount', 'id'],
      limit: 50,
    }),
    rows: `select o.id, b.name buyer, l.amount, l.lines
      from (select order_id, sum(amount) amount, count(*) lines from lines group by 1 having sum(amount) > $1) l
        join orders o on o.id = l.order_id left join buyers b on b.id = o.buyer_id order by 3 desc, 1 limit 50`,
  },
  {
    name: 'loyalty',
    title: 'Buyers by trade and by their number of orders in a year',
    values: anyYear,
    path: 'buyers/aggregate',
    request: ({ year }) => ({
      groupBy: ['trade', ...as({ bought: `count(orders where placed_on within '${year}')` })],
      select: as({ buyers: 'count()' }),
      limit: 200,
    }),
    rows: `select trade, coalesce(bought, 0) bought, count(*) buyers from buyers b left join (
        select buyer_id, count(*) bought from orders where ${inYear('placed_on')} group by 1) o on o.buyer_id = b.id
      group by 1, 2 order by 1, 2`,
  },
  {
    name: 'last-to-arrive',
    title: "A zone's lines that held up an order of several, by carrier",
    values: (pick) => ({ zone: `Zone ${1 + pick(6)}` }),
    path: 'lines/aggregate',
    request: ({ zone }) => ({
      filter: `vendor.country.zone.name = '${zone}' and state = 'returned' and order.lines.any(position != outer(position))
        and order.lines.none(arrived_on > outer(arrived_on))`,
      groupBy: ['carrier'],
      select: as({ lines: 'count()' }),
    }),
    rows: `select carrier, count(*) lines
      from lines l join vendors v on v.id = l.vendor_id join countries c on c.id = v.country_id join zones z on z.id = c.zone_id
      where z.name = $1 and state = 'returned' and exists (select from lines x where x.order_id = l.order_id and x.position <> l.position)
        and not exists (select from lines x where x.order_id = l.order_id and x.arrived_on > l.arrived_on)
      group by 1 order by 1`,
  },
  {
    name: 'per-buyer',
    title: 'Sales, rebates and lines for each buyer of a zone, by trade',
    values: (pick) => ({ zone: `Zone ${1 + pick(6)}` }),
    path: 'buyers/aggregate',
    request: ({ zone }) => ({
      filter: `country.zone.name = '${zone}'`,
      groupBy: ['trade'],
      select: as({
        sales: 'round(sum(orders.lines.amount) / count(), 2)',
        rebates: 'round(sum(orders.lines.amount * orders.lines.rebate) / count(), 2)',
        lines: 'round(count(orders.lines) / count(), 2)',
      }),
    }),
    rows: `with chosen as not materialized (
        select b.* from buyers b join countries c on c.id = b.country_id join zones z on z.id = c.zone_id where z.name = $1)
      select trade, round(sales / buyers, 2) sales, round(rebates / buyers, 2) rebates, round(lines::numeric / buyers, 2) lines
      from (select trade, count(*) buyers from chosen group by 1) b left join (
        select trade, sum(amount) sales, sum(amount * rebate) rebates, count(*) lines
        from chosen b join orders o on o.buyer_id = b.id join lines l on l.order_id = o.id group by 1) s using (trade) order by 1`,
  },
]

export const decisionCases: DecisionCase[] = questions.map(({ path, request, rows, ...question }) => ({
  ...question,
  sql: pageSql(rows),
  calls: {
    pgwhere: (values) => post(`/query/${path}`, { ...request(values), count: 'none' }),
    sql: route(question.name),
  },
}))
