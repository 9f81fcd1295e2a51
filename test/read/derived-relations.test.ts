import t from 'tap'
import { createDatabase } from '../support/postgres.js'
import { ok, refused, writable } from '../writes/support.js'
import { connect, is, serve } from './support.js'

const people = `
  create table people (id int primary key, name text, age int, boss_id int references people);
  create table pets (id int primary key, person_id int references people, name text);
  create table clubs (id int primary key);
  create table memberships (person_id int references people, club_id int references clubs, primary key (person_id, club_id));
  insert into people values (1, 'Ann', 30, null), (2, 'Bo', 12, 1), (3, 'Cy', 50, 1);
  insert into pets values (1, 1, 'Rex'), (2, 2, 'Tom'), (3, 3, 'Kit'), (4, 3, 'Max');
  insert into clubs values (1), (2);
  insert into memberships values (1, 1), (2, 2);`

const views = `${people}
  create view adults as select id, name as called from people where age >= 18;
  create view named as select * from adults;
  create view animals as select id, person_id as keeper_id, upper(name) as name from pets;`

const relationsOf = async (api, resource) => (await api.get(`/schema/${resource}`)).body.relations
const namesOf = async (api, resource) => (await relationsOf(api, resource)).map(({ name }) => name).sort()

t.test('views pass on relations, both ways', async (t) => {
  const { api, rows, matches, refuses } = await serve(
    t,
    `${views}
     create materialized view frozen as select * from people;
     create unique index on frozen (id);
     create view repeated as select people.id from people join pets on person_id = people.id;
     create view bossed as select p.id, b.id as chief from people p join people b on b.id = p.boss_id;`,
  )
  await matches(t, 'named', is('pets.name', 'eq', 'Kit'), [3])
  await matches(t, 'animals', is('keeper.name', 'eq', 'Bo'), [2])
  await matches(t, 'people', is('animals.name', 'eq', 'REX'), [1])
  await matches(t, 'adults', is('animals.name', 'eq', 'REX'), [1])
  await matches(t, 'adults', is('clubs', 'any'), [1])
  await matches(t, 'clubs', is('adults', 'any'), [1])
  await matches(t, 'frozen', is('boss.name', 'eq', 'Ann'), [2, 3])
  t.strictSame(
    await rows('pets', { filter: is('id', 'eq', 4), select: 'frozen.name,repeated.id,adults.called' }),
    [{ frozen: { name: 'Cy' }, repeated: [{ id: 3 }, { id: 3 }], adults: [{ called: 'Cy' }] }],
  )
  t.strictSame(
    await rows('repeated', { select: 'count(pets)', sort: ['-count(pets)'] }),
    [2, 2, 1, 1].map((n) => ({ 'count(pets)': n })),
  )
  await refuses(t, 'pets', { include: 'adult' }, { code: 'unknown_field' })
  await refuses(t, 'bossed', { include: 'pets' }, { code: 'ambiguous_field' })
  await matches(t, 'bossed', is('pets_by_person_id_on_chief.name', 'eq', 'Rex'), [2, 3])
  t.has(
    (await relationsOf(api, 'animals')).find(({ name }) => name === 'keeper'),
    { longName: 'keeper_id_people', resource: 'people', many: false, origin: 'view' },
  )
  for (const { name, relations } of (await api.get('/schema')).body.resources)
    for (const one of relations)
      for (const include of [one.name, one.longName, ...(one.aliases ?? [])])
        if (!(include in (await rows(name, { include }))[0])) t.fail(`${name} has no ${include}`)
})

t.test('only a column that is passed on unchanged has relations', async (t) => {
  const passing = [
    'select x.person_id from (select id, person_id from pets) x',
    'with a as (select * from pets), b as (select name, person_id from a) select (person_id) from (select * from b) c',
    'select person_id from pets group by person_id',
    'select distinct person_id from pets order by 1 limit 5',
    'select person_id from pets join (select 1 as person_id) o using (person_id)',
    'select j.person_id from (pets cross join (select 1 as n) o) j',
    'select l.person_id from pets, lateral (select pets.person_id) l',
    'select person_id from pets where id < 2 union all select person_id from pets where id > 2',
    'select person_id from (select person_id, id as ":id", 1 as "{a} (b" from pets) "c d"',
  ]
  const changing = [
    'select person_id + 0 as person_id from pets',
    'select person_id::bigint from pets',
    'select person_id::oid from pets',
    'select max(person_id) as person_id from pets',
    'select person_id from pets union select age from people',
    'select person_id from pets full join (select 9 as person_id) o using (person_id)',
    'with recursive r as (select person_id from pets union select person_id / 2 from r) select * from r',
    'select * from generate_series(1, 2) person_id',
    'select pets as person_id from pets',
  ]
  const all = [...passing, ...changing]
  const { api } = await serve(t, people + all.map((query, at) => `create view v${at} as ${query};`).join(''))
  for (const [at, query] of all.entries())
    t.equal((await namesOf(api, `v${at}`)).includes('person'), passing.includes(query), query)
})

t.test("a composite key's columns must come from one row", async (t) => {
  const { api, matches } = await serve(
    t,
    `create table staff (tenant_id int, id int, name text, primary key (tenant_id, id));
     create table tickets (id int, tenant_id int, author_id int, foreign key (tenant_id, author_id) references staff);
     create view whole as select id, tenant_id as org, author_id as writer_id from tickets;
     create view mixed as select a.tenant_id, b.author_id from tickets a, tickets b;
     create view remixed as select a.org, b.writer_id from whole a, whole b;
     create view half as select author_id from tickets;
     insert into staff values (1, 1, 'Ann'), (2, 1, 'Cy');
     insert into tickets values (1, 1, 1), (2, 2, 1);`,
  )
  await matches(t, 'whole', is('writer.name', 'eq', 'Cy'), [2])
  for (const view of ['mixed', 'remixed', 'half']) t.strictSame(await namesOf(api, view), [], view)
})

t.test('views over tables that are not served are related to each other', async (t) => {
  const { api, database, matches } = await serve(
    t,
    `${people} alter table pets drop constraint pets_person_id_fkey; create schema api;
     create view api.people as select id, name from people; create view api.pets as select * from pets;`,
    { schemas: ['api'], schemaPollMs: 20 },
  )
  await database.query('alter table pets add foreign key (person_id) references people')
  while ((await namesOf(api, 'people')).length === 0) await new Promise((done) => setTimeout(done, 20))
  await matches(t, 'people', is('pets.name', 'eq', 'Kit'), [3])
  await matches(t, 'pets', is('people.name', 'eq', 'Cy'), [3, 4])
})

t.test('what the settings withhold stays withheld', async (t) => {
  const { url } = await createDatabase(t, views)
  const withSettings = (resources) => connect(t, url, { resources })

  const policed = await withSettings({ pets: { policy: is('name', 'ne', 'Kit') } })
  t.strictSame(await policed.rows('adults', { select: 'pets.name' }), [
    { pets: [{ name: 'Rex' }] },
    { pets: [{ name: 'Max' }] },
  ])
  t.notMatch((await policed.api.get('/schema')).text, /animals/)
  await policed.refuses(t, 'people', { include: 'animals' }, { code: 'unknown_field' })

  const listed = await withSettings({ people: { hidden: true }, adults: { policy: is('id', 'eq', 1) } })
  await listed.matches(t, 'pets', is('adults', 'any'), [1])
  await listed.refuses(t, 'animals', { include: 'keeper' }, { code: 'unknown_field' })

  const toPets = async ({ api }, resource) =>
    (await namesOf(api, resource)).filter((name) => /pets|animals/.test(name))
  const byName = await withSettings({ people: { hiddenFields: ['pets'] } })
  for (const resource of ['people', 'adults', 'named'])
    t.strictSame(await toPets(byName, resource), [], resource)
  const onView = await withSettings({ adults: { hiddenFields: ['pets'] } })
  t.strictSame([await toPets(onView, 'named'), await toPets(onView, 'people')], [[], ['animals', 'pets']])
  const byColumn = await withSettings({ pets: { hiddenFields: ['person_id'] }, animals: {} })
  t.strictSame([await toPets(byColumn, 'adults'), await namesOf(byColumn.api, 'animals')], [[], []])
})

t.test('writes', async (t) => {
  const api = await writable(t, views, {
    resources: {
      people: { policy: is('id', 'ne', 3) },
      adults: { key: ['id'], policy: is('id', 'ne', 3) },
      named: {},
      animals: { key: ['id'] },
    },
  })
  ok(await api.patch('/rows/adults/1', { pets: [{ id: 9, name: 'New' }] }))
  ok(await api.patch('/rows/animals/2', { keeper: { id: 1, name: 'Anna' } }))
  ok(await api.patch('/rows/pets/1', { person_id: 2 }))
  t.strictSame(await api.table('select person_id from pets order by id'), [[2], [1], [3], [3], [1]])
  refused(t, await api.patch('/rows/animals/2', { keeper_id: 3 }), 'conflict')
  refused(t, await api.patch('/rows/pets/1', { named: [{ id: 1 }, { id: 2 }] }), 'invalid_request', '/named')
})

t.test('foreign keys that only partitions have', async (t) => {
  const { api, matches, read } = await serve(
    t,
    `create table customer (id int primary key);
     create table staff (id int primary key);
     create table payment (id int, year int, customer_id int, staff_id int) partition by list (year);
     create table p1 partition of payment for values in (1);
     create table p2 (gone int, staff_id int references staff, customer_id int references customer, year int, id int);
     alter table p2 drop gone;
     alter table payment attach partition p2 for values in (2);
     create table p3 partition of payment (foreign key (customer_id) references customer) for values in (3) partition by hash (id);
     create table p3a partition of p3 for values with (modulus 1, remainder 0);
     create view paid as select * from payment;
     insert into customer values (1), (2);
     insert into payment values (1, 1, 9), (2, 2, 1), (3, 3, 1);
     analyze`,
  )
  t.has(await relationsOf(api, 'payment'), [{ name: 'customer', origin: 'partitions' }])
  t.strictSame([await namesOf(api, 'payment'), await namesOf(api, 'paid')], [['customer'], ['customer']])
  await matches(t, 'payment', is('customer', 'isNull'), [1])
  t.equal((await read('customer/count', { filter: is('payments', 'none') })).total, 1)
})

t.test('inferred relations', async (t) => {
  const { url } = await createDatabase(
    t,
    `create table users (id int primary key, name text);
     create table categories (id bigint primary key);
     create table "Box" (code uuid primary key);
     create table items (id int primary key);
     create table teams (team_id int primary key);
     create table editors (id int primary key);
     create table tokens (id text primary key);
     create table posts (id int primary key, user_id int, category_id int, "boxId" uuid, token_id int,
       item_id int, item_type text, editor_id int references users, nothing_id int);
     create view recent as select id, user_id as author_id from posts;
     insert into users values (1, 'Ann'), (2, 'Bo');
     insert into posts (id, user_id) values (1, 1), (2, 77), (3, 78), (4, 78);
     create index on posts (user_id);
     analyze`,
  )
  const off = await connect(t, url)
  await off.refuses(t, 'posts', { include: 'category' }, { code: 'unknown_field' })
  t.strictSame(off.api.app.pgwhere.service.engine.model.inferable, [
    'posts.user_id',
    'posts.category_id',
    'posts.boxId',
  ])

  const { api, matches, read, ids } = await connect(t, url, { inferRelations: true })
  t.strictSame(
    (await relationsOf(api, 'posts')).map(({ name, resource, origin }) => [name, resource, origin]),
    [
      ['editor', 'users', undefined],
      ['user', 'users', 'inferred'],
      ['category', 'categories', 'inferred'],
      ['box', 'Box', 'inferred'],
    ],
  )
  t.strictSame(await namesOf(api, 'teams'), [])
  await matches(t, 'recent', is('author.name', 'eq', 'Ann'), [1])
  // Three posts are orphans. `posts` stays the name of the real foreign key's relation.
  await matches(t, 'posts', is('user', 'isNotNull'), [1])
  await matches(t, 'users', is('posts', 'any'), [])
  for (const operator of ['any', 'none'])
    t.equal((await read('users/count', { filter: is('posts_by_user_id', operator) })).total, 1)
  t.strictSame(await ids('users', { sort: '-count(posts_by_user_id)', limit: 1 }), [1])
  const { resources } = api.app.pgwhere.service.engine.model
  const derived = resources.flatMap(({ relations }) => relations.filter(({ origin }) => origin))
  t.same(
    derived.filter(({ links }) => links[0].enforced),
    [],
  )
})

t.test('a view that fails by itself', async (t) => {
  const { api, refuses } = await serve(
    t,
    `${people}
     create materialized view later as select * from pets with no data;
     create view broken as select id, 1 / (id - 1) as n from people;
     create view guarded as select id, 1 / (id - 1) as n from people;
     create view unset as select current_setting('no.such') as n;
     create view endless as select 1 as n;
     create or replace view endless as select n from endless;
     create view sound as select id from people;`,
    {
      log: { level: 'silent' },
      resources: {
        guarded: { policy: is('id', 'gt', 1), computed: { bad: { sql: '1 / ({id} - 2)', type: 'int' } } },
      },
    },
  )
  const paths = [
    'later',
    'later/count',
    'broken',
    'broken/export',
    'broken/distinct?field=n',
    'unset',
    'endless/exists',
    'people?include=later',
  ]
  for (const path of paths) {
    const { status, body, headers } = await api.get(`/query/${path}`)
    t.match(
      { status, ...body, retries: 'retry-after' in headers },
      { status: 500, code: 'resource_failed', hint: /owner/, retries: false },
      path,
    )
  }
  // The request is at fault here, and a row that the policy withholds has no say.
  await refuses(t, 'guarded', { select: 'bad' }, { code: 'invalid_value' })
  await refuses(t, 'sound', { filter: is('id', 'regex', '(') }, { status: 400 })
})
