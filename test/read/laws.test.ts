// Cases of docs/types.md that need a right answer of their own. test/property/laws.test.ts tries every type.
import t from 'tap'
import { findTimeZone } from '../../src/model/time-zone.js'
import { createDatabase } from '../support/postgres.js'
import { connect, is, serve } from './support.js'

const blind = { caseSensitive: false }

const { api, database, matches, read, refuses, rows } = await serve(
  t,
  String.raw`create extension citext; create extension pg_trgm;
  create collation caseless (provider = icu, locale = '@colStrength=secondary', deterministic = false);
  create table words (id int primary key, plain text, icu text collate "en-x-icu", bytewise text collate "C",
    turkish text collate "tr-x-icu", loose text collate caseless);
  insert into words select id, word, word, word, word, word from unnest(
    array['ΟΔΟΣ', 'οδος', 'kırmızı', 'KIRMIZI', 'İzmir', 'sik', 'ｆｕｌｌ']) with ordinality given (word, id);
  create index on words using gin (plain gin_trgm_ops); create index on words (lower(plain));

  create table docs (id int primary key, doc json, indexed json, ip inet, span interval, tags text[], at timestamptz);
  create index on docs using gin ((indexed::jsonb)); create index on docs using gin (tags);
  insert into docs (id, doc) values (1, '{"n":1,"s":"a\u0000b"}'), (2, '{"n":2,"s":"\ud83d \ud83d\ude00 \\u0000"}'),
    (3, '{"n":3,"s":1e999999,"t":"1e999999]"}'), (4, 'null'), (5, '{"s":"Two cats"}');
  update docs set ip = '192.0.2.9', at = '2024-03-10 20:00Z' where id = 1;

  create table posts (id int primary key, title text, body text, triggered tsvector,
    generated tsvector generated always as (to_tsvector('english', body)) stored,
    mixed tsvector generated always as (to_tsvector('simple', title) || to_tsvector('english', body)) stored);
  create trigger fill before insert on posts for each row
    execute function tsvector_update_trigger(triggered, 'pg_catalog.english', body);
  insert into posts values (1, 'Running', 'glucose meters'), (2, 'Plays', 'theatre cats'), (3, '', 'o''neil and dogs');

  create table teams (id citext primary key); insert into teams values ('Red');
  create table sites (id text primary key); insert into sites values ('Red'), ('RED');
  create table tags (id text collate caseless primary key); insert into tags values ('Red');
  create table lands (id char(4) primary key); insert into lands values ('Red');
  create table uses (id int primary key, team_id citext references teams, site_id citext references sites,
    land_id text references lands, tag text);
  create index on uses (site_id); create index on uses (land_id);
  insert into uses values (1, 'RED', 'RED', 'Red ', 'RED'), (2, 'red', 'Red', 'Red', 'red');
  analyze`,
  { resources: { tags: { relations: { uses: { resource: 'uses', on: { id: 'tag' }, many: true } } } } },
)

t.test('ignoring case pairs the final sigma and the dotless i', async (t) => {
  for (const field of ['plain', 'icu', 'bytewise', 'turkish', 'loose']) {
    await matches(t, 'words', is(field, 'eq', 'οδοσ', blind), [1, 2])
    await matches(t, 'words', is(field, 'contains', 'Σ'), [1, 2])
    await matches(t, 'words', is(field, 'contains', 'ırmı'), [3, 4])
    await matches(t, 'words', is(field, 'startsWith', 'KIRM'), [3, 4])
    await matches(t, 'words', is(field, 'startsWith', 'izm', { accentSensitive: false }), [5])
    if (field === 'loose') continue
    await matches(t, 'words', is(field, 'eq', 'KIRMIZI', blind), [3, 4])
    await matches(t, 'words', is(field, 'in', ['KIRMIZI', 'x'], blind), [3, 4])
  }
  await matches(t, 'words', is('turkish', 'eq', 'sık', blind), [])
  await matches(t, 'words', is('trim(turkish)', 'eq', 'KIRMIZI', blind), [3, 4])
  await matches(t, 'words', is('loose', 'in', ['FULL'], { accentSensitive: false }), [7])
})

t.test('two fields compare whatever their collations', async (t) => {
  const fields = ['plain', 'icu', 'bytewise', 'turkish', 'loose']
  const pairs = fields.flatMap((field) =>
    fields.flatMap((valueField) => ['eq', 'contains'].map((operator) => ({ field, operator, valueField }))),
  )
  for (const flags of [{}, blind, { caseSensitive: true }])
    await matches(
      t,
      'words',
      pairs.map((pair) => ({ ...pair, ...flags })),
      [1, 2, 3, 4, 5, 6, 7],
    )
})

t.test('the indexes still serve', async (t) => {
  await database.query(
    `do $$ begin execute format('alter database %I set enable_seqscan = off', current_database()); end $$`,
  )
  const { read } = await connect(t, database.url)
  for (const [table, filter, index] of [
    ['words', is('plain', 'contains', 'INDIA'), 'words_plain_idx'],
    ['words', is('plain', 'contains', 'παράδεισος'), 'words_plain_idx'],
    ['words', is('plain', 'eq', 'India', blind), 'words_lower_idx'],
    ['docs', is('indexed', 'has', 1), 'docs_indexed_idx'],
    ['docs', is('tags', 'eq', ['a']), 'docs_tags_idx'],
  ] as const) {
    const { plan } = await read(`${table}/explain`, { filter, sort: 'abs(id)' })
    t.match(
      JSON.stringify(plan),
      new RegExp(`"Index Name":"${index}"[^}]*"Index Cond"`),
      JSON.stringify(filter),
    )
  }
})

t.test('a database under the locale C folds all letters', async (t) => {
  const { url } = await createDatabase(
    t,
    `create table people (id int primary key, name text, doc jsonb); insert into people values (1, 'Иван', '{"n":"Иван"}')`,
    `template template0 locale_provider libc locale 'C'`,
  )
  const { matches } = await connect(t, url)
  for (const field of ['name', 'doc.n']) {
    await matches(t, 'people', is(field, 'eq', 'иВАН', blind), [1])
    await matches(t, 'people', is(`lower(${field})`, 'eq', 'иван'), [1])
    await matches(t, 'people', is(field, 'contains', 'ива'), [1])
    await matches(t, 'people', is(field, 'matches', 'иВАН'), [1])
    await matches(t, 'people', is(field, 'matches', 'ива*'), [1])
  }
})

t.test('an odd json cell fails no request', async (t) => {
  await matches(t, 'docs', is('doc', 'isNull'), [4])
  await matches(t, 'docs', is('doc.n', 'gte', 2), [2, 3])
  await matches(t, 'docs', is('doc', 'contains', '"n":1'), [1])
  await matches(t, 'docs', is('doc.t', 'eq', '1e999999]'), [3])
  t.strictSame(
    (await rows('docs', { select: 'doc.s', sort: 'doc.n', limit: 3 })).map(({ doc }) => doc.s),
    ['a\ufffdb', '\ufffd 😀 \\u0000', '1e999999'],
  )
  t.match((await api.get('/query/docs/export?format=ndjson')).text, String.raw`"a\u0000b"`)
})

t.test('text operators read the served text', async (t) => {
  await matches(t, 'docs', is('ip', 'contains', '32'), [])
  await matches(t, 'docs', [is('at', 'contains', '10T20'), is('at', 'contains', '10 20')], [1])
})

t.test('a value that only PostgreSQL reads is refused where it stands', async (t) => {
  for (const bad of [is('ip', 'eq', 'nowhere'), is('span', 'in', ['P1D', 'soon']), is('ip', 'has', 'x')])
    for (const path of ['docs', 'docs/count', 'docs/export'])
      await refuses(
        t,
        path,
        { filter: [is('id', 'gt', 0), bad] },
        { code: 'invalid_value', pointer: '/filter/1/value' },
      )
})

t.test('matches knows the language of a tsvector, prefixes and JSON', async (t) => {
  for (const field of ['generated', 'triggered', 'mixed']) {
    await matches(t, 'posts', is(field, 'matches', 'glucose meter'), [1])
    await matches(t, 'posts', is(field, 'matches', 'the* or gluc* -meters'), [2])
    await matches(t, 'posts', is(field, 'matches', '"theatre ca*"'), [2])
  }
  await matches(t, 'posts', is('mixed', 'matches', 'running meters'), [1])
  await matches(t, 'posts', is('mixed', 'matches', '-running'), [2, 3])
  await matches(t, 'posts', is('body', 'matches', '-gl* -"cats theatre"'), [2, 3])
  await matches(t, 'posts', is('body', 'matches', `o'ne* "" \\ & ( * or`), [])
  await matches(t, 'posts', is('body', 'matches', `o'ne* "" \\ & ( *`), [3])
  await matches(t, 'docs', [is('doc.s', 'matches', 'cats'), is('doc', 'matches', 'tw*')], [5])
  const chosen = await connect(t, database.url, {
    resources: { posts: { textSearch: { generated: 'simple' } } },
  })
  await chosen.matches(t, 'posts', is('generated', 'matches', 'meters'), [])
})

t.test("a relation compares as its parent's key does", async (t) => {
  const both = [{ 'count(uses)': 2, uses: [{ id: 1 }, { id: 2 }] }]
  for (const table of ['teams', 'tags', 'lands'])
    t.strictSame(await rows(table, { select: 'count(uses),uses.id', sort: '-count(uses)' }), both, table)
  t.strictSame(await rows('sites', { select: 'uses.id', sort: 'count(uses)' }), [
    { uses: [{ id: 1 }] },
    { uses: [{ id: 2 }] },
  ])
  t.equal((await read('uses/count', { filter: is('site.id', 'eq', 'RED') })).total, 1)
  t.equal((await read('uses/count', { filter: is('land.id', 'eq', 'Red') })).total, 2)
})

t.test('PostgreSQL is given the current name of a zone', async (t) => {
  const sent = ['Asia/Calcutta', 'Asia/Kolkata', 'europe/kiev', 'US/Eastern', 'Europe/Oslo', 'EST5EDT']
  t.strictSame(sent.map(findTimeZone), [
    'Asia/Kolkata',
    'Asia/Kolkata',
    'Europe/Kyiv',
    'America/New_York',
    'Europe/Oslo',
    'EST5EDT',
  ])
  await matches(t, 'docs', is('at', 'eq', '2024-03-11'), [1], { timeZone: 'Asia/Calcutta' })
})
