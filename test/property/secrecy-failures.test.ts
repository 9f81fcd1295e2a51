// Whether a request fails must tell nothing of withheld rows. Two databases hold the same visible rows, in tables
// large enough for real plans. In one of them, the withheld rows have other names and cells that break expressions.
import assert from 'node:assert/strict'
import fc from 'fast-check'
import t from 'tap'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'
import { among, weighted } from './arbitrary/common.js'
import { property } from './world/check.js'

/** Rows with an odd id belong to the other tenant. Towns have no policy, and only such rows reach the odd ones. */
const schema = (poisoned: boolean) => {
  const cell = (bad: string, good: string) =>
    poisoned ? `case when i % 2 = 1 then ${bad} else ${good} end` : good
  const cells = [
    cell(`'Rex'`, `'pet' || i`),
    cell(`'{"k": 1e999999}'::json`, `'{"k": 1}'::json`),
    cell(`'x'`, `'1'`),
    cell(`'5000000-01-01'::date`, `'2020-01-01'::date`),
    cell(`1e308::float8`, `1`),
    `'a'::tsvector`,
  ].join()
  const columns = 'name text, doc json, code text, day date, size float8, words tsvector'
  // A plan made for the values would fail on a bad constant at once, and not when a row gets there.
  return `
    do $$ begin execute format('alter database %I set plan_cache_mode = force_generic_plan', current_database()); end $$;
    create function to_number(text) returns int language plpgsql as 'begin return $1::int; end';
    create table towns (id int primary key, name text);
    create table owners (id int primary key, tenant int, town_id int references towns, ${columns});
    create table pets (id int primary key, owner_id int references owners, town_id int references towns, ${columns});
    create table visits (id int primary key, pet_id int references pets, town_id int references towns, ${columns});
    create view pet_list as select id, owner_id, town_id, name, doc, coalesce(code::int, 0) as number, day, size, words from pets;
    insert into towns select i, 'town' from generate_series(0, 99) i;
    insert into owners select i, 1 + i % 2, i % 100, ${cells} from generate_series(1, 1000) i;
    insert into pets select i, 1 + (i - 1) % 1000, i % 100, ${cells} from generate_series(1, 2000) i;
    insert into visits select i, 1 + (i - 1) % 2000, i % 100, ${cells} from generate_series(1, 4000) i;
    create index on owners (tenant); create index on pets (owner_id); create index on visits (pet_id); analyze`
}

const is = (field, operator, value?) => ({ field, operator, value })
const computed = { number: { sql: 'to_number({code})', type: 'int' } }
const settings = {
  writes: true,
  log: { level: 'silent' },
  resources: {
    owners: { policy: is('tenant', 'eq', 1), computed },
    pets: { policy: is('owner.tenant', 'eq', 1), computed },
    visits: {
      policy: is('pet.owner.tenant', 'eq', 1),
      computed,
      relations: { listed: { resource: 'pet_list', on: { pet_id: 'id' } } },
    },
    pet_list: {
      policy: is('owner.tenant', 'eq', 1),
      key: ['id'],
      relations: {
        owner: { resource: 'owners', on: { owner_id: 'id' } },
        town: { resource: 'towns', on: { town_id: 'id' } },
      },
    },
  },
}
const servers = await Promise.all(
  [false, true].map(async (poisoned) =>
    startApi(t, (await createDatabase(t, schema(poisoned))).url, settings),
  ),
)

/** For each resource, the paths to rows of the tables above: to one row, and to many. */
const paths = {
  owners: { one: ['', 'pets.0.'], many: ['pets', 'pets.visits', 'town.pets'] },
  pets: { one: ['', 'owner.'], many: ['visits', 'owner.pets', 'visits.pet'] },
  visits: { one: ['', 'pet.', 'pet.owner.'], many: ['pet.visits'] },
  pet_list: { one: ['', 'owner.'], many: ['owner.pets'] },
}
const fallibleField = (prefix) => among([`${prefix}doc.k`, `${prefix}number`, `year(${prefix}day)`])

/** Fails on any row that it meets, and so must meet none but visible ones, which `guess` lets by. */
const alwaysFailing = (prefix) =>
  among(['name', 'words', 'town.name']).map((field) => is(prefix + field, 'matches', `${'-'.repeat(40)}a`))
const guess = (prefix) =>
  weighted(
    [
      1,
      alwaysFailing(prefix).map((failing) => ({ or: [is(`${prefix}name`, 'notStartsWith', 'R'), failing] })),
    ],
    [1, alwaysFailing(prefix).map((failing) => [is(`${prefix}name`, 'eq', 'Rex'), failing])],
  )
const condition = (prefix) =>
  weighted([2, fallibleField(prefix).map((field) => is(field, 'gt', 0))], [1, guess(prefix)])
const ownRow = (filter) =>
  fc.tuple(among([[], is('id', 'eq', 1), is('id', 'lt', 9), is('town_id', 'eq', 1)]), filter)

function requests(resource) {
  const { one, many } = paths[resource]
  const single = among(one).chain(fallibleField)
  const aggregate = weighted(
    [
      2,
      fc.tuple(
        among(['max', 'countDistinct']),
        among(many).chain((path) => fallibleField(`${path}.`)),
      ),
    ],
    [1, among(many).map((path) => ['sum', `${path}.size`])],
  ).map(([name, field]) => ({ field: `${name}(${field})` }))
  const narrowed = fc.record({
    field: among(many).map((path) => `count(${path})`),
    where: ownRow(condition('')),
  })
  const figure = fc.oneof(aggregate, narrowed)
  const value = fc.oneof(
    single.map((field) => ({ field })),
    figure,
  )
  const filter = ownRow(
    fc.oneof(
      among(one).chain(condition),
      fc.record({ field: among(many), operator: among(['any', 'none']), value: ownRow(condition('')) }),
      figure.map((item) => ({ ...item, operator: 'gt', value: 0 })),
    ),
  )
  const include = fc.record({ field: among(many), filter: ownRow(condition('')), sort: fallibleField('') })
  const group = fc.oneof(
    single,
    among(many).chain((path) => fallibleField(`${path}.`)),
  )
  const post = (path, shape) => fc.record(shape).map((body) => ['POST', path, body])
  const route = `/query/${resource}`
  const fixed = fc.constant
  return fc.oneof(
    among(['', '/count', '/exists']).chain((action) => post(route + action, { filter })),
    post(route, { sort: fc.tuple(value), select: fc.tuple(value), limit: fixed(3) }),
    post(route, { include: fc.tuple(include), limit: fixed(3) }),
    post(`${route}/export`, { filter, sort: fc.tuple(value), select: fixed('id') }),
    post(`${route}/aggregate`, {
      groupBy: fc.tuple(group),
      select: fc.tuple(figure),
      filter: ownRow(fixed([])),
    }),
    post(`${route}/aggregate`, {
      groupBy: fixed('name'),
      having: fixed({ or: [is('name', 'notStartsWith', 'R'), is('name', 'matches', `${'-'.repeat(40)}a`)] }),
    }),
    post(`/write/${resource}/update`, { filter, set: fixed({ size: 2 }), dryRun: fixed(true) }),
    single.map((field) => ['GET', `/rows/${resource}/1?select=${field}`]),
  )
}

async function holdsNoSecret(request) {
  const [clean, poisoned] = await Promise.all(
    servers.map(async (api) => {
      const { status, text } = await api.send(...request)
      return { status, text }
    }),
  )
  assert.deepEqual(poisoned, clean)
  return clean
}

t.test("views' columns, patterns, and the expressions that reach other rows", async (t) => {
  const like = { ...is('name', 'like', 'Re\\\u0301'), accentSensitive: false }
  for (const [path, body, status] of [
    ['pet_list/aggregate', { select: 'max(number)' }, 200],
    ['pet_list/aggregate', { select: 'sum(number)', groupBy: 'town_id', totals: true }, 200],
    ['visits', { sort: 'listed.number', limit: 1 }, 200],
    ['visits/distinct', { field: 'listed.number' }, 200],
    ['pets/count', { filter: like }, 400],
    ['pets/count', { filter: 'number * 2 > 0 or number(doc.k) > 0' }, 200],
    ['pets/count', { filter: 'visits.number + number > owner.number' }, 200],
    ['towns/count', { filter: 'pets.any(visits.any(number >= outer(number)))' }, 200],
    [
      'pets',
      { select: ['overall(max(number))', 'overall(list(visits.number order by doc.k))'], limit: 1 },
      200,
    ],
    [
      'towns',
      { sort: 'first(pets.name order by number desc)', select: ['median(pets.number * pets.owner.number)'] },
      200,
    ],
    ['pet_list', { sort: 'coalesce(number, 1) + overall(sum(number))', limit: 1 }, 200],
    [
      'pets/aggregate',
      {
        groupBy: 'town_id',
        select: ['rank(sum(number) / overall(avg(number)))'],
        having: 'max(number) >= overall(min(number))',
      },
      200,
    ],
  ])
    t.equal((await holdsNoSecret(['POST', `/query/${path}`, body])).status, status, JSON.stringify(body))
})

const arbitrary = among(Object.keys(paths)).chain(requests)
await property(t, 'the answer and its status', { load() {}, arbitrary, runs: 60 }, async (request) => {
  const clean = await holdsNoSecret(request)
  assert.ok(
    [200, 404].includes(clean.status) || (clean.status === 400 && JSON.stringify(request).includes('---')),
    clean.text,
  )
})
