import t from 'tap'
import { connect, is, serve } from './support.js'

const rows = 12_000
const { database, read } = await serve(
  t,
  `create schema extensions;
   create extension citext schema extensions;
   create extension pg_trgm schema extensions;
   create table people (
     id int primary key, name text collate "und-x-icu" not null, code varchar(20) collate "C", mail extensions.citext,
     fixed char(12), essay text, active boolean not null, score int, born_on date, seen_at timestamptz);
   insert into people select i, word, word, word, word, case i when 1 then (select string_agg(md5(n::text), '') from generate_series(1, 900) n) else word end,
     i % 2 = 0, nullif(i % 3, 0), date '1970-01-01' + i, '2020-01-01Z'::timestamptz + i * interval '1 hour'
   from generate_series(1, ${rows}) i, concat(case when i % 20 = 0 then 'É' else 'I' end, left(md5(i::text), 9)) word;
   create table searched as select id, name, mail, active, score, born_on, seen_at from people;
   alter table searched add primary key (id);
   create schema "Odd ?";
   create table "Odd ?"."a""b.c" (id int primary key, "lower(x) ?" text not null) partition by hash (id);
   create table "Odd ?".even partition of "Odd ?"."a""b.c" for values with (modulus 2, remainder 0);
   create table "Odd ?".odd partition of "Odd ?"."a""b.c" for values with (modulus 2, remainder 1);
   insert into "Odd ?"."a""b.c" select id, name from people;
   create materialized view stored as select id, name from people;
   create view listed as select id, name from people;
   analyze`,
  { schemas: ['public', 'Odd ?'] },
)
const schemas = ['public', 'Odd ?']
const [{ name: word }] = await database.query('select name from people where id = 5000')
const plainWord = `e${word.slice(1)}`

const flatten = (node) => [node, ...(node.Plans ?? []).flatMap(flatten)]
const quoted = (value) =>
  `'${(Array.isArray(value) ? `{${value.map((item) => `"${item}"`).join()}}` : value).replaceAll("'", "''")}'`

/** How many rows a statement reads from tables, when it is prepared. */
async function rowsRead({ sql, bindings }, mode: string) {
  await database.query(`deallocate all; set plan_cache_mode = ${mode}; prepare request as ${sql}`)
  const [row] = await database.query(
    `explain (analyze, format json) execute request(${bindings.map(quoted).join()})`,
  )
  const count = (node) =>
    node['Actual Rows'] + (node['Rows Removed by Filter'] ?? 0) + (node['Rows Removed by Index Recheck'] ?? 0)
  return flatten(row['QUERY PLAN'][0].Plan)
    .filter((node) => node['Relation Name'])
    .reduce((sum, node) => sum + count(node) * node['Actual Loops'], 0)
}

/** Runs the advice on each request, and expects that they then read few rows and get no more. */
async function becomeFast(t, requests: [path: string, request: object][], settings = {}) {
  const before = await connect(t, database.url, { schemas, ...settings })
  const statements = new Set<string>()
  for (const [path, request] of requests)
    for (const { sql } of (await before.read(path, request)).advice) statements.add(sql)
  for (const sql of statements) await database.query(sql)
  const after = await connect(t, database.url, { schemas, ...settings })
  for (const [path, request] of requests) {
    const explained = await after.read(path, request)
    const label = `${path} ${JSON.stringify(request).slice(0, 200)}`
    t.strictSame(explained.advice, [], label)
    for (const mode of ['force_custom_plan', 'force_generic_plan']) {
      const count = await rowsRead(explained, mode)
      t.ok(count < 500, `${mode} read ${count} rows for ${label}`)
    }
  }
  return [...statements]
}

const filtered = (resource: string, filter: unknown): [string, object] => [`${resource}/explain`, { filter }]
const caseBlind = { caseSensitive: false }
const accentBlind = { caseSensitive: false, accentSensitive: false }

t.test('an equality or a set that ignores case or accents', async (t) => {
  const many = Array.from({ length: 17 }, (_, at) => `x${at}`)
  await becomeFast(
    t,
    ['name', 'code', 'mail', 'fixed', 'essay'].flatMap((field) =>
      [caseBlind, accentBlind].flatMap((folding) => [
        filtered('people', is(field, 'eq', word, folding)),
        filtered('people', is(field, 'eq', 'Iσı', folding)),
        filtered('people', is(field, 'in', [plainWord, 'Ix'], folding)),
        filtered('people', is(field, 'in', many, folding)),
      ]),
    ),
  )
})

t.test('a substring or a pattern', async (t) => {
  await becomeFast(
    t,
    ['name', 'code', 'fixed'].flatMap((field) =>
      [caseBlind, accentBlind].flatMap((folding) => [
        filtered('people', is(field, 'contains', word.slice(2, 8), folding)),
        filtered('people', is(field, 'startsWith', word, folding)),
        filtered('people', is(field, 'startsWith', 'I12345', folding)),
        filtered('people', is(field, 'endsWith', `ı${word.slice(1)}`, folding)),
        filtered('people', is(field, 'like', `_${word.slice(1)}`, folding)),
      ]),
    ),
  )
})

t.test("a grid's set with blanks", async (t) => {
  const filterModel = { name: { filterType: 'set', values: [word, 'x', null] } }
  await becomeFast(t, [['people/ag-grid?explain=true', { filterModel }]])
})

t.test('one index serves every value that ignores accents', async (t) => {
  const statements = new Set()
  for (const value of ['a', 'I', 'ı', 'ς', 'É'])
    statements.add(
      (await read('searched/explain', { filter: is('name', 'eq', value, accentBlind) })).advice[0].sql,
    )
  t.equal(statements.size, 1)
})

t.test('a search over several columns, dates among them', async (t) => {
  const columns = ['id', 'name', 'mail', 'active', 'born_on', 'seen_at'].map((data) => ({ data }))
  await becomeFast(t, [
    ['searched/explain', { search: word }],
    ['searched/datatables?explain=true', { length: 10, columns, search: { value: plainWord } }],
  ])
  const { advice } = await read('searched/explain', { search: '1970', searchFields: 'id,born_on' })
  t.strictSame(advice, [], 'no index helps where one branch must test every row')
})

t.test('the text of a date or a boolean is still searched where it can match', async (t) => {
  const { rows } = await serve(
    t,
    `create table odd (id int primary key, day date, at timestamptz, yes boolean, n numeric, fixed char(4));
    insert into odd values (1, 'infinity', '0044-03-15 12:00Z BC', true, 'NaN', 'ab'), (2, '2020-01-01', null, false, 1, 'ab c')`,
  )
  const found = async (field, value, operator = 'contains') =>
    (await rows('odd', { filter: is(field, operator, value) })).map(({ id }) => id)
  for (const [field, value] of [
    ['day', 'FIN'],
    ['at', '5t12'],
    ['at', ' bc'],
    ['yes', 'Ru'],
    ['n', 'nan'],
    ['fixed', 'b  '],
  ])
    t.strictSame(await found(field, value), [1], `${field} ${value}`)
  t.strictSame(await found('day', 'x', 'notContains'), [1, 2])
})

t.test("a grid's sort, with its nulls, directions and key", async (t) => {
  await database.query('create index on people (active); create index on people (score, id)')
  const sorted = (...sorting): [string, object] => [
    'people/tanstack?explain=true&count=none',
    {
      sorting: sorting.map((id) => ({ id: id.replace('-', ''), desc: id.startsWith('-') })),
      pagination: { pageIndex: 2, pageSize: 20 },
    },
  ]
  const statements = await becomeFast(t, [
    ...['name', '-name', 'code', '-code', 'active', 'born_on', '-born_on', 'score'].map((id) => sorted(id)),
    sorted('score', '-born_on'),
    sorted('-active', 'code'),
  ])
  t.strictSame(
    statements.map((sql) =>
      /on "public"."people" (.*?);/.exec(sql)?.[1]?.replace(/\(\(lower.*?default"\)\)/, 'lower(code)'),
    ),
    [
      '("name", "id")',
      '(lower(code) nulls first, "id")',
      '("active", "id")',
      '("born_on" nulls first, "id")',
      '("score", "born_on" desc nulls last, "id" desc)',
      '("active", lower(code) desc nulls last, "id" desc)',
    ],
  )
})

t.test('days and years, in any zone, and under a policy', async (t) => {
  const policy = is('active', 'eq', true)
  const timeZone = 'America/New_York'
  const dateFrom = '2020-03-08'
  await becomeFast(
    t,
    [
      ['people/explain', { filter: is('year(born_on)', 'eq', 1975), limit: 400 }],
      filtered('people', is("startOf('month', born_on)", 'in', ['1975-02-01', '1980-03-01'])),
      ['people/explain', { filter: is('date(seen_at)', 'eq', '2020-06-01'), timeZone }],
      ['people/explain', { filter: is('date(seen_at)', 'eq', dateFrom), timeZone }],
      [
        `people/ag-grid?explain=true&timeZone=${timeZone}`,
        { filterModel: { seen_at: { filterType: 'date', type: 'equals', dateFrom } } },
      ],
      filtered('people', is('name', 'eq', plainWord, accentBlind)),
      filtered('people', is('name', 'in', [word, 'x'], caseBlind)),
      filtered('people', is('name', 'contains', plainWord, accentBlind)),
    ],
    { resources: { people: { policy } } },
  )
})

t.test('odd names, another schema, partitions and a materialized view', async (t) => {
  const odd = encodeURIComponent('Odd ?.a"b.c')
  await becomeFast(t, [
    filtered(odd, is('lower(x) ?', 'eq', plainWord, accentBlind)),
    filtered(odd, is('lower(x) ?', 'contains', word)),
    filtered('stored', is('name', 'contains', plainWord, accentBlind)),
  ])
})

t.test("a view gets no advice, and uses its table's indexes", async (t) => {
  t.strictSame(await becomeFast(t, [filtered('listed', is('name', 'eq', plainWord, accentBlind))]), [])
})

t.test('the advice installs pg_trgm where it is missing', async (t) => {
  const { database, read } = await serve(t, 'create table notes (id int primary key, body text)')
  await database.query((await read('notes/explain', { search: 'abc' })).advice[0].sql)
  t.strictSame((await (await connect(t, database.url)).read('notes/explain', { search: 'abc' })).advice, [])
})

t.test('an index that a user wrote is recognised', async (t) => {
  const { read } = await serve(
    t,
    `create extension pg_trgm;
     create table users (id int primary key, tenant int, email varchar(80) not null, bio text);
     create index on users (tenant, lower(email));
     create index on users using gist (bio gist_trgm_ops)`,
  )
  const filter = [is('tenant', 'eq', 1), is('email', 'eq', 'x', caseBlind), is('bio', 'contains', 'abc')]
  t.match(await read('users/explain', { filter, sort: '-lower(email)' }), {
    advice: { length: 0 },
    sql: /ilike/,
  })
})

t.test('the advised expression stays as it was released, as users have indexes on it', async (t) => {
  const { read } = await serve(
    t,
    'create table users (id int primary key, name varchar(80) collate "und-x-icu")',
  )
  const { advice } = await read('users/explain', { filter: is('name', 'eq', 'x', accentBlind) })
  t.equal(
    advice[0].sql,
    String.raw`create index on "public"."users" (((case when octet_length("name"::text) = length("name"::text) then lower("name"::text collate "C") ` +
      String.raw`when "name"::text collate "C" !~ E'[^ -~\\u0410-\\u0418\\u041a-\\u0438\\u043a-\\u044f\\u05d0-\\u05ea\\u0621-\\u064a\\u3041-\\u3096\\u30a1-\\u30fc\\u4e00-\\u9fff\\uac00-\\ud7a3]' ` +
      `then replace(lower("name"::text), 'ı', 'i') collate "C" ` +
      String.raw`else normalize(translate(regexp_replace(normalize(replace(lower(translate("name"::text, 'İı', 'ii')), 'ς', 'σ'), nfd), E'[\\u0300-\\u036f]', '', 'g'), ` +
      `'øØłŁđĐħĦŧŦı', 'oOlLdDhHtTi')) collate "C" end))); analyze "public"."users";`,
  )
})
