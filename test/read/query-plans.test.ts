import t from 'tap'
import { connect, is, serve } from './support.js'

const { database, read } = await serve(
  t,
  `create extension pg_trgm;
   create table towns (id int primary key, name text not null);
   create table owners (
     id int primary key, town_id int references towns, name text not null, score int, seen_at timestamptz,
     tags text[], words tsvector, note text);
   create table animals (id int primary key, owner_id int references owners, town_id int references towns, name text);
   insert into towns select i, md5(i::text) from generate_series(1, 200) i;
   insert into owners select i, 1 + i % 200, md5(i::text), nullif(i % 20, 0), '2020-01-01'::timestamptz + i * interval '1 hour',
     array['t' || i], to_tsvector('simple', 'w' || i) from generate_series(1, 30000) i;
   insert into animals select i, 1 + i % 30000, 1, 'a' || i from generate_series(1, 30000) i;
   create index by_town on owners (town_id);
   create index by_name on owners (name);
   create index by_score on owners (score, id);
   create index by_time on owners (seen_at);
   create index by_tags on owners using gin (tags);
   create index by_words on owners using gin (words);
   create index by_trigram on owners using gin (name gin_trgm_ops);
   create index by_owner on animals (owner_id);
   analyze;`,
)

const flatten = (node) => [node, ...(node.Plans ?? []).flatMap(flatten)]

/** Runs the request's own statement, and gives the steps that ran. */
async function steps(request, resource = 'owners', ask = read) {
  const { sql, bindings } = await ask(`${resource}/explain`, request)
  const [row] = await database.query(`explain (analyze, format json) ${sql}`, bindings)
  return flatten(row['QUERY PLAN'][0].Plan).filter((node) => node['Actual Loops'] > 0)
}

const rowsRead = (nodes, table) =>
  nodes
    .filter((node) => node['Relation Name'] === table)
    .reduce(
      (sum, node) =>
        sum + (node['Actual Rows'] + (node['Rows Removed by Filter'] ?? 0)) * node['Actual Loops'],
      0,
    )

t.test('a condition on an indexed column uses its index', async (t) => {
  for (const [filter, index] of [
    [is('name', 'eq', 'x'), 'by_name'],
    [is('name', 'in', ['x', 'y', null]), 'by_name'],
    [{ not: is('seen_at', 'gte', '2020-01-02') }, 'by_time'],
    [is('seen_at', 'eq', '2021-01-01'), 'by_time'],
    [is('id', 'gt', 29990.5), 'owners_pkey'],
    [is('name', 'contains', 'ABCDE'), 'by_trigram'],
    [is('tags', 'has', 't5'), 'by_tags'],
    [is('words', 'matches', 'w5'), 'by_words'],
    [[is('town_id', 'eq', 5), is('animals', 'any', is('name', 'startsWith', 'a'))], 'by_owner'],
    [[is('id', 'lt', 9), is('all(animals.name)', 'ne', 'a')], 'by_owner'],
  ]) {
    const nodes = await steps({ filter, sort: 'note' })
    t.ok(
      nodes.some((node) => node['Index Name'] === index),
      `${JSON.stringify(filter)} uses ${index}`,
    )
    t.ok(rowsRead(nodes, 'owners') + rowsRead(nodes, 'animals') < 1000, 'and reads few rows')
  }
})

t.test('under a policy, plain comparisons keep their indexes beside conditions that can fail', async (t) => {
  await database.query(`create view owner_list as select id, name, town_id, 1 / score as ratio from owners
    union all select id, name, null, 0 from towns where false`)
  const policy = is('town.name', 'ne', 'x')
  const relations = { town: { resource: 'towns', on: { town_id: 'id' } } }
  const resources = { owners: { policy }, animals: { policy }, owner_list: { policy, relations } }
  const policed = await connect(t, database.url, { resources })
  const fallible = is('year(seen_at)', 'gt', 0)
  for (const [resource, filter, index] of [
    ['owners', [is('name', 'eq', 'x'), fallible], 'by_name'],
    ['owners', [is('name', 'contains', 'ABCDE'), fallible], 'by_trigram'],
    ['owners', is('words', 'matches', 'w5'), 'by_words'],
    ['animals', is('owner', 'any', [is('name', 'eq', 'x'), fallible]), 'by_name'],
    ['owner_list', [is('name', 'eq', 'x'), is('ratio', 'eq', 1)], 'by_name'],
  ]) {
    const nodes = await steps({ filter, sort: 'town_id' }, resource, policed.read)
    t.ok(
      nodes.some((node) => node['Index Name'] === index),
      `${JSON.stringify(filter)} uses ${index}`,
    )
    t.ok(rowsRead(nodes, 'owners') + rowsRead(nodes, 'animals') < 1000, 'and reads few rows')
  }
})

t.test('page 10,000 by cursor reads as few rows as page 1', async (t) => {
  for (const sort of [
    'name',
    'score',
    '-score',
    { field: 'score', nulls: 'first' },
    { field: 'score', direction: 'desc', nulls: 'last' },
  ]) {
    for (const offset of [0, 700, 20000, 29000]) {
      const { next } = (await read('owners', { sort, offset, limit: 2 })).page
      for (const start of [{}, { after: next }, { before: next }]) {
        const count = rowsRead(await steps({ sort, limit: 2, count: 'none', ...start }), 'owners')
        t.ok(count <= 40, `${JSON.stringify(sort)} at ${offset} ${Object.keys(start)} read ${count}`)
      }
    }
  }
})

t.test('a sort by a parent reads only the first parents', async (t) => {
  t.ok(rowsRead(await steps({ sort: 'town.name', count: 'none' }), 'owners') < 1000)
})

t.test('includes are built for the page alone', async (t) => {
  t.equal(rowsRead(await steps({ sort: 'note', offset: 500, limit: 5, include: 'animals' }), 'animals'), 5)
})

t.test('a short page is not counted', async (t) => {
  t.equal(rowsRead(await steps({ filter: is('id', 'lte', 5) }), 'owners'), 5)
})

t.test('2,000 tuples are one join, in a statement that does not grow', async (t) => {
  const request = (count) => ({
    filter: is(
      ['id', 'town_id', 'score', 'name', 'seen_at'],
      'in',
      Array.from({ length: count }, (_, i) => [i, 1, 1, 'x', '2020-01-01T00:00Z']),
    ),
    count: 'none',
    sort: 'note',
  })
  t.equal((await read('owners/explain', request(2000))).sql, (await read('owners/explain', request(2))).sql)
  const nodes = await steps(request(2000))
  t.strictSame(
    nodes.filter((node) => node['Node Type'] === 'Function Scan').map((node) => node['Actual Loops']),
    [1],
  )
})

t.test('advice names the missing indexes, and its statements mend them', async (t) => {
  const request = {
    filter: [is('name', 'contains', 'abc'), is('town.name', 'eq', 'x')],
    sort: '-name',
    include: 'owner.animals',
  }
  const { advice } = await read('animals/explain', request)
  t.strictSame(
    advice.map(({ sql }) => sql),
    [
      'create index on "public"."animals" ("town_id");',
      'create index on "public"."animals" using gin ((lower("name"::text)) "public".gin_trgm_ops); analyze "public"."animals";',
      'create index on "public"."animals" ("name", "id");',
    ],
  )
  for (const { sql } of advice) await database.query(sql)
  const fresh = await connect(t, database.url)
  t.strictSame((await fresh.read('animals/explain', request)).advice, [])
})
