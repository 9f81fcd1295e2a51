import { randomBytes } from 'node:crypto'
import t from 'tap'
import { createDatabase } from '../support/postgres.js'
import { connect, is, serve } from './support.js'

const relationsOf = async (api, resource) =>
  (await api.get(`/schema/${resource}`)).body.relations
    .map(({ name, longName, many }) => [name, longName, many])
    .sort()

t.test('every kind of resource is served, and no partition', async (t) => {
  const { api, ids } = await serve(
    t,
    `create table plain (id int primary key);
     create view shown as select 1 as id;
     create materialized view kept as select 2 as id;
     create materialized view unfilled as select 2 as id with no data;
     create table split (id int primary key references plain) partition by hash (id);
     create table split_0 partition of split for values with (modulus 1, remainder 0);
     create table bare ();
     insert into bare default values;
     create extension postgres_fdw;
     create server elsewhere foreign data wrapper postgres_fdw;
     create foreign table remote (id int) server elsewhere;
     create sequence counter;
     create schema sales;
     create table sales.plain (id int primary key);
     insert into sales.plain values (7);
     create schema private;
     create table private.notes (id int);`,
    { schemas: ['public', 'sales'] },
  )
  t.strictSame(
    Object.fromEntries((await api.get('/schema')).body.resources.map(({ name, kind }) => [name, kind])),
    {
      bare: 'table',
      kept: 'materializedView',
      plain: 'table',
      remote: 'foreignTable',
      shown: 'view',
      split: 'partitionedTable',
      unfilled: 'materializedView',
      'sales.plain': 'table',
    },
  )
  t.strictSame([await ids('sales.plain'), await ids('kept'), await ids('SHOWN')], [[7], [2], [1]])
  t.strictSame((await api.get('/query/bare')).body.data, [{}])
  t.strictSame(await relationsOf(api, 'plain'), [['split', 'split_by_id', false]])
  t.equal((await api.get('/query/unfilled')).body.code, 'resource_failed')
})

t.test('relations get short names where those are free, and long ones always', async (t) => {
  const { api, refuses, rows, matches } = await serve(
    t,
    `create table teams (id int primary key, name text);
     create table users (id int primary key, "TeamID" int references teams, boss int references users);
     create table badges (user_id int unique references users, label text);
     create table follows (follower_id int references users, followed_id int references users, unique (follower_id, followed_id));
     create schema old;
     create table old.users (id int primary key, "TeamID" int references teams);
     alter table users add foreign key ("TeamID") references teams;
     insert into teams values (1, 'red');
     insert into users values (1, 1, null), (2, null, 1);
     insert into follows values (2, 1);
     insert into badges values (2, 'new');`,
    { schemas: ['public', 'old'] },
  )
  t.strictSame(await relationsOf(api, 'users'), [
    ['Team', 'TeamID_teams', false],
    ['badges', 'badges_by_user_id', false],
    ['boss_users', 'boss_users', false],
    ['follows_by_followed_id', 'follows_by_followed_id', true],
    ['follows_by_follower_id', 'follows_by_follower_id', true],
    ['users_by_boss', 'users_by_boss', true],
    ['users_via_follows_followed_id', 'users_via_follows_followed_id', true],
    ['users_via_follows_follower_id', 'users_via_follows_follower_id', true],
  ])
  t.strictSame(
    (await relationsOf(api, 'teams')).map(([name]) => name),
    ['old_users_by_TeamID', 'public_users_by_TeamID'],
  )
  await refuses(
    t,
    'users',
    { include: 'follows' },
    { code: 'ambiguous_field', hint: /follows_by_follower_id/ },
  )
  await matches(t, 'users', is('users_via_follows_followed_id.id', 'eq', 1), [2])
  t.strictSame(await rows('users', { select: 'team.NAME,teamid_teams.id,badges.label', limit: 1 }), [
    { Team: { name: 'red' }, TeamID_teams: { id: 1 }, badges: null },
  ])
})

t.test('the role sees only the tables and columns that it may read', async (t) => {
  const role = `reader_${randomBytes(4).toString('hex')}`
  const database = await createDatabase(
    t,
    `create role ${role} login password 'secret';
     create table staff (id int primary key, name text, salary int);
     create table reviews (id int primary key, staff_id int references staff);
     create table desks (id int primary key, staff_id int references staff, code text);
     insert into staff values (1, 'Ada', 10);
     insert into desks values (1, 1, 'a');
     grant select (id, name) on staff to ${role};
     grant select (staff_id, code) on desks to ${role};`,
  )
  const url = Object.assign(new URL(database.url), { username: role, password: 'secret' }).href
  const { api, rows, refuses } = await connect(t, url)
  t.strictSame(
    (await api.get('/schema')).body.resources.map(({ name, key }) => [name, key]),
    [
      ['desks', []],
      ['staff', ['id']],
    ],
  )
  t.strictSame(await rows('staff', { include: 'desks', select: '*,desks.0.code', sort: 'count(desks)' }), [
    { id: 1, name: 'Ada', 'desks.0.code': 'a', desks: [{ staff_id: 1, code: 'a' }] },
  ])
  t.strictSame(await rows('desks', { select: 'count(staff.desks.staff.desks)' }), [
    { 'count(staff.desks.staff.desks)': 1 },
  ])
  await refuses(t, 'staff', { sort: 'salary' }, { code: 'unknown_field' })
})

t.test("a view's own failure is no internal error, and tells nothing", async (t) => {
  const { api, refuses, matches } = await serve(
    t,
    `create function refuse() returns int language plpgsql as $$ begin raise 'secret'; end $$;
     create view closed as select refuse() as id;
     create view doubled as select (select i from generate_series(1, 2) i) as id;
     create table odd (id int primary key, path jsonpath, class regclass, area box);
     insert into odd values (1, '$.a', 'odd', '(1,1),(0,0)'), (2, null, null, null);`,
  )
  for (const [view, wanted] of Object.entries({ closed: 422, doubled: 500 })) {
    const { status, text } = await api.get(`/query/${view}`)
    t.strictSame([status, /secret/.test(text)], [wanted, false])
  }
  for (const field of ['path', 'class'])
    await refuses(t, 'odd', { filter: is(field, 'eq', 'zz') }, { code: 'invalid_value' })
  await matches(t, 'odd', is('area', 'in', ['(0,0),(1,1)', '(2,2),(0,0)']), [1])
})

t.test('the schema describes fields', async (t) => {
  const { api } = await serve(
    t,
    `create type size as enum ('S', 'M');
     create domain code as varchar(3);
     create table items (
       id int generated always as identity, code code not null unique, sizes size[], spot point, made date default now());
     comment on table items is 'Stock';
     comment on column items.spot is 'On the map';`,
  )
  const { body } = await api.get('/schema/items')
  t.match(body, {
    comment: 'Stock',
    key: ['code'],
    fields: [
      { name: 'id', type: 'integer', nullable: false, generated: true },
      { name: 'code', type: 'code', kind: 'text', generated: false, hasDefault: false },
      { name: 'sizes', nullable: true, element: { enum: ['S', 'M'] } },
      { name: 'spot', comment: 'On the map' },
      { name: 'made', hasDefault: true },
    ],
  })
  t.strictSame(
    body.fields.map(({ operators }) => ['lt', 'has', 'matches'].filter((name) => operators.includes(name))),
    [['lt'], ['lt', 'matches'], ['lt', 'has'], [], ['lt']],
  )
})

t.test('odd names work in paths, and names that differ only in case stay apart', async (t) => {
  const { rows, matches, refuses } = await serve(
    t,
    String.raw`create table "a?b\c" ("i'd" int primary key, "count(x)" int, "$1" text, " x" int, "Ab" int, "aB" int);
     create table kids (id int primary key, "p.q_id" int references "a?b\c", "Home_Street" text, "-id" int);
     insert into "a?b\c" values (1, 5, '?', 2, 3, 4);
     insert into kids values (1, 1, 'High', 1), (2, null, null, 2);`,
  )
  const parent = encodeURIComponent('a?b\\c')
  t.strictSame(await rows(parent, { sort: 'count(x)' }), [
    { "i'd": 1, 'count(x)': 5, $1: '?', ' x': 2, Ab: 3, aB: 4 },
  ])
  await matches(t, 'kids', is('"p.q"."count(x)"', 'eq', 5), [1])
  await matches(t, 'kids', is('"p.q".$1', 'contains', '?'), [1])
  await matches(t, 'kids', is('home.street', 'isNull'), [2])
  t.strictSame(await rows('kids', { sort: '-id', select: 'id' }), [{ id: 1 }, { id: 2 }])
  await refuses(t, 'kids', { select: 'ho.mestreet' }, { code: 'unknown_field' })
  await refuses(t, parent, { sort: 'ab' }, { code: 'ambiguous_field' })
})

t.test('a description holds foreign keys, and the types of selected fields', async (t) => {
  const { api } = await serve(
    t,
    `create table shelves (room int, place int, filled_on date, primary key (room, place));
     create table books (id int primary key, r int not null, p int not null, foreign key (r, p) references shelves)`,
  )
  t.match((await api.get('/schema/books?other=1')).body, {
    relations: [{ foreignKey: { r: 'room', p: 'place' }, required: true }],
    selected: undefined,
  })
  const { relations, selected } = (await api.get('/schema/shelves?select=year(filled_on),Books.ID')).body
  t.strictSame(Object.keys(relations[0]), ['name', 'longName', 'resource', 'many', 'aliases'])
  t.strictSame(selected, [
    { field: 'year(filled_on)', path: ['year(filled_on)'], many: false, type: 'integer', kind: 'integer' },
    { field: 'Books.ID', path: ['books', 'id'], many: true, type: 'integer', kind: 'integer' },
  ])
  for (const [field, code] of [
    ['nope', 'unknown_field'],
    ['books', 'invalid_request'],
  ])
    t.match((await api.get(`/schema/shelves?select=room,${field}`)).body, { code, pointer: '/select/1' })
})
