// A value that is read from a join means what it does in a subquery of its own.
import t from 'tap'
import { serve } from '../read/support.js'

const { rows } = await serve(
  t,
  `create collation by_number (provider = icu, locale = 'und-u-kn');
   create table shops (code int primary key, name text, size int);
   create table sales (no int primary key, shop_id int references shops, label text collate by_number, own text);
   create index on sales (shop_id);
   insert into shops values (1, '10', 1), (2, '10', 5), (3, '10', 5);
   insert into sales values (1, 1, '9', '10'), (2, 2, '9', '10'), (3, 2, '9', '10')`,
)

t.test('a count may depend on the outer row alone, beside another along its path', async (t) => {
  for (const condition of ['outer(size) > 1', "outer(size) > 1 or no contains 'x'"]) {
    const select = [
      { field: `count(sales where ${condition})`, as: 'some' },
      { field: 'count(sales)', as: 'all' },
    ]
    t.strictSame(await rows('shops', { select }), [
      { some: 0, all: 1 },
      { some: 2, all: 2 },
      { some: 0, all: 0 },
    ])
    t.strictSame(
      await rows('shops', { select: 'code', filter: `code > 0 and ${select[0].field} < count(sales)` }),
      [{ code: 1 }],
    )
  }
})

t.test(
  'a replaced text is compared under the same collation, whether its path is joined or not',
  async (t) => {
    for (const text of ['shop.name', 'max(shop.sales.own)', 'substring(own, 0)', "coalesce(own, '')"]) {
      const greater = { field: `replace(${text}, 'x', '') > label`, as: 'greater' }
      const beside = [{ field: `length(${text})`, as: 'length' }]
      for (const select of [[greater], [greater, ...beside]])
        t.match(await rows('sales', { select, limit: 1 }), [{ greater: true }], text)
      t.strictSame(await rows('sales/aggregate', { groupBy: [greater], select: 'count()' }), [
        { greater: true, 'count()': 3 },
      ])
    }
  },
)

t.test('a unique index that compares in its own way does not vouch for a join or an order', async (t) => {
  const kinds = {
    collated: ['text collate any_case', 'email collate "C"'],
    citext: ['citext', 'email text_ops'],
  }
  const tables = Object.entries(kinds).map(
    ([kind, [type, key]]) =>
      `create table ${kind}_users (no int primary key, email ${type} not null, unique_name ${type} not null unique);
       create unique index on ${kind}_users (${key});
       create table ${kind}_notes (no int primary key, email ${type});
       create view ${kind}_view as select email, -no as rank from ${kind}_users;
       insert into ${kind}_users values (1, 'ada', 'ada'), (2, 'ADA', 'other');
       insert into ${kind}_notes values (1, 'ada');`,
  )
  const relations = (kind) => ({
    user: { resource: `${kind}_users`, on: { email: 'email' } },
    named: { resource: `${kind}_users`, on: { email: 'unique_name' } },
  })
  const { read, rows } = await serve(
    t,
    `create extension citext;
     create collation any_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
     ${tables.join('\n')}`,
    {
      resources: Object.fromEntries(
        Object.keys(kinds).map((kind) => [`${kind}_notes`, { relations: relations(kind) }]),
      ),
    },
  )
  for (const kind of Object.keys(kinds)) {
    const through = (name) => ({ filter: `${name}.no > 0 and ${name}.no < 9`, select: 'no' })
    t.strictSame(await rows(`${kind}_notes`, through('user')), [{ no: 1 }], kind)
    t.match((await read(`${kind}_notes/explain`, through('named'))).sql, /left join "public"\."\w+_users"/)
    t.strictSame(await rows(`${kind}_view`, { select: 'rank' }), [{ rank: -2 }, { rank: -1 }], kind)
  }
})
