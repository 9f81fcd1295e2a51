import t from 'tap'
import { serve } from './support.js'

/** Each view's query, and the columns that its rows are sorted by. */
const views = {
  plain: ['select name, id, note from people', 'name id'],
  filtered: ['select id, name from people where id > 1', 'id'],
  nested: ['select name, id, note from (select * from plain) p', 'name id'],
  by_unique: ['select email, name from people', 'email'],
  joined: ['select p.id, c.name, p.note from people p left join cities c on c.id = p.city_id', 'id'],
  from_parent: ['select p.id, c.name from cities c join people p on c.id = p.city_id and p.id > 0', 'id'],
  grouped: ['select city_id, count(*) from people group by 1', 'city_id'],
  with_totals: ['select c.id, g.count from cities c left join grouped g on g.city_id = c.id', 'id'],
  latest: ['select distinct on (name) name, id from people order by name, id', 'name'],
  // In these, the first column repeats.
  nullable_unique: ['select nick, name from people', 'nick name'],
  children: ['select c.id, p.name from cities c join people p on c.id = p.city_id', 'id name'],
  unmatched: ['select p.id, c.name from people p right join cities c on c.id = p.city_id', 'id name'],
  either: ['select p.id, c.name from people p join cities c on c.id = p.city_id or c.id = 3', 'id name'],
  own_key: ['select p.id, c.name from people p join cities c on c.id = c.id', 'id name'],
  crossed: ['select p.id, c.name from people p, cities c', 'id name'],
  expanded: ['select id, generate_series(2, 1, -1) as n from people', 'id n'],
  doubled: ['select id, 2 as n from people union all select id, 1 from people', 'id n'],
  rolled_up: ['select city_id, count(*) from people group by rollup (1)', 'city_id count'],
  partly_grouped: ['select name, max(id) from people group by name, city_id', 'name max'],
  repeated: [
    'select p.id, c.name from cities c join lateral (select id, c.id as city from people) p on p.city = c.id',
    'id name',
  ],
  inherited: ['select id, name from logs', 'id name'],
}

const { database, read, rows } = await serve(
  t,
  `create table cities (id int primary key, name text);
   create table people (id int primary key, name text, email text not null unique, nick text unique, note text, city_id int);
   create table logs (id int primary key, name text);
   create table old_logs () inherits (logs);
   insert into cities values (1, 'z'), (2, 'y'), (3, 'x'), (4, 'w');
   insert into people values (4, 'b', 'd', null, 'n', 1), (3, 'a', 'c', null, 'n', 1), (2, 'b', 'b', 'x', 'o', 2), (1, 'a', 'a', 'y', 'p', null);
   insert into logs values (1, 'b'); insert into old_logs values (1, 'a');
   ${Object.entries(views)
     .map(([name, [query]]) => `create view ${name} as ${query};`)
     .join('\n')}`,
)

async function sortedBy(view: string, request = {}) {
  const { sql } = await read(`${view}/explain`, request)
  return [...sql.matchAll(/t0\."(\w+)" "#\d+"/g)].map(([, column]) => column).join(' ')
}

t.test('a view without a key is sorted by its columns only until no rows tie', async (t) => {
  for (const [view, [, columns]] of Object.entries(views)) {
    t.equal(await sortedBy(view), columns, view)
    const all = await database.query(`select to_json(v) as row from ${view} v order by v`)
    t.strictSame(
      await rows(view),
      all.map(({ row }) => row),
      'in the order of all its columns',
    )
  }
})

t.test("a request's sort counts towards that", async (t) => {
  t.equal(await sortedBy('plain', { sort: '-id' }), 'id')
  t.equal(await sortedBy('plain', { sort: 'note' }), 'note name id')
})
