import t from 'tap'
import { typesFor } from '../../src/cli/types.js'
import { createClient } from '../../src/client/index.js'
import { createPgwhere } from '../../src/library.js'
import { until } from '../database/support.js'
import { answersAsShown, blocksOf } from '../docs/support.js'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'

const database = await createDatabase(
  t,
  `create table people (id int primary key, name text not null, age int, secret text);
  create table pets (id int primary key, person_id int not null references people, name text);
  insert into people values (1, 'Ann', 30, 's'), (2, 'Bo', 12, 's'), (3, 'Cy', 50, 's');
  insert into pets values (1, 1, 'Rex'), (2, 2, 'Tom'), (3, 3, 'Kit'), (4, 1, 'Zed');
  analyze;
  create function older(than int, named text default null) returns setof people stable language sql
    as 'select * from people where age > than and (named is null or name = named)';
  create function steps(n int) returns table (id int, square int) immutable language sql
    as 'select i, i * i from generate_series(1, n) i';
  create function echo(a int default 1, "b?" text default 'b', doc jsonb default null, cash money default 0, out text, out jsonb, out cash money)
    immutable language sql as 'select a || $2, doc, $4';
  create function total(int, variadic int[]) returns bigint immutable language sql as 'select $1 + sum(n) from unnest($2) n';
  create function person(wanted int) returns people stable language sql as 'select * from people where id = wanted';
  create function made_up() returns setof people stable language sql
    as $$ values (1, 'x', 1, 's'), (1, 'y', 2, 's'), (1, null, 3, 's'), (null, 'z', 4, 's'), (9, 'w', 5, 's') $$;
  create function label(people) returns text stable language sql as 'select $1.name || $1.age';
  create function label(pets) returns text stable language sql as 'select upper($1.name)';
  create function card(people) returns jsonb stable language sql as $$ select jsonb_build_object('born-in', $1.id) $$;
  create function elders(people) returns setof people stable language sql as 'select * from people where age > $1.age';
  create function rival(people) returns people stable language sql as 'select * from people where id = $1.id + 1';
  create function risky(people) returns int stable language sql as 'select 100 / ($1.age - 50)';
  create function touchy(p people) returns setof pets stable cost 1 rows 1 language plpgsql as $$ begin
    if p.age = 50 or p.id is null then raise 'no'; end if; return query select * from pets where person_id = p.id; end $$;
  create function inlined(people) returns setof pets stable language sql
    as 'select * from pets where person_id = $1.id and 1 / ($1.age - 50) = 0';
  create function everyone() returns people[] stable language sql as 'select array_agg(p) from people p';
  create function wipe() returns int language sql as 'delete from pets returning id';
  create function wipe(people) returns int language sql as 'delete from pets returning id';
  create procedure purge() language sql as 'delete from pets';
  create function pick(n int) returns int stable language sql as 'select 1';
  create function pick(n text) returns int language sql as 'select 2';
  create function same(x anyelement) returns anyelement immutable language sql as 'select x';
  create function name(people) returns text stable language sql as $$ select 'other' $$`,
)
const api = await startApi(t, database.url, { functions: true, writes: true, schemaPollMs: 50 })
const rules = { hiddenFields: ['secret'], policy: { field: 'age', operator: 'lt', value: 40 } } as const
const guarded = await startApi(t, database.url, { functions: true, resources: { people: rules } } as never)

async function data(path: string, body?: object, server = api) {
  const answer = await (body ? server.post(path, body) : server.get(path))
  return answer.body.data ?? answer.body
}
const ids = async (...request: Parameters<typeof data>) => {
  const rows = await data(...request)
  return Array.isArray(rows) ? rows.map(({ id }) => id) : rows
}

t.test('a function is a resource on every read route', async (t) => {
  t.same(await ids('/query/older', { args: { than: 20 } }), [1, 3])
  t.same(await ids('/query/older?args.than=20&filter=pets.name,eq,Rex'), [1])
  t.same(await ids('/query/older?args={"Than":20,"named":"Cy"}'), [3])
  t.match(await data('/query/older/count?args.than=20'), { total: 2 })
  t.same(await data('/query/older/exists?args.than=99'), { exists: false })
  t.same(await data('/query/older/distinct?args.than=40&field=name'), [{ value: 'Cy', count: 1 }])
  t.same(await data('/query/older/aggregate?args.than=20&select=sum(age),count(pets)'), [
    { 'sum(age)': 80, 'count(pets)': 3 },
  ])
  t.same(await data('/rows/older/3?args.than=20&select=label'), { label: 'Cy50' })
  t.match(await data('/rows/older/2?args.than=20'), { code: 'not_found' })
  t.match((await api.get('/query/steps/export?args.n=2')).text, /id,square\r?\n1,1\r?\n2,4/)
  t.match(await data('/query/older/explain?args.than=20&sort=age'), {
    sql: /"older"\(\$\d::int4\)/,
    advice: { length: 0 },
  })
  t.match(await data('/query/steps/ag-grid?args.n=3', { startRow: 0, endRow: 1 }), { rowCount: 3 })
  t.match(await data('/query/steps/mui', { args: { n: 4 } }), { rowCount: 4 })
  t.match(await data('/query/people/mui', { args: 'its own' }), { rowCount: 3 })
  t.same(await ids('/query/person?args.wanted=2'), [2])
  t.same(await ids('/query/person?args.wanted=7'), [])
})

t.test('arguments', async (t) => {
  t.same(await data('/query/echo'), [{ column1: '1b', column2: null, cash: 0 }])
  t.same(await data('/query/echo', { args: { 'b?': "');--", cash: 1.5 } }), [
    { column1: "1');--", column2: null, cash: 1.5 },
  ])
  t.match(await data('/query/echo?args.a=&args.doc={"k":[1]}'), [{ column1: '1b', column2: { k: [1] } }])
  t.match(await data('/query/echo', { args: { a: null } }), [{ column1: null }])
  for (const list of ['2,3', '[2,3]', '{2,3}', '2&args.arg2=3', '5'])
    t.same(await data(`/query/total?args.arg1=1&args.arg2=${list}`), [{ value: 6 }], list)
  for (const [args, code, pointer] of [
    [{}, 'invalid_request', '/args'],
    [[1], 'invalid_request', '/args'],
    [{ than: 'x' }, 'invalid_value', '/args/than'],
    [{ than: 1.5 }, 'invalid_value', '/args/than'],
    [{ than: 1, THAN: 2 }, 'invalid_request', '/args/THAN'],
    [{ than: 1, other: 2 }, 'invalid_request', '/args/other'],
  ])
    t.match(await data('/query/older', { args }), { code, pointer })
  t.match(await data('/query/people?args.than=1'), { code: 'invalid_request' })
})

t.test('fields and relations', async (t) => {
  t.same(await ids('/query/people?filter=label,eq,Bo12'), [2])
  t.same(await data('/query/pets?select=label,person.label&sort=-person.label&limit=1'), [
    { label: 'KIT', person: { label: 'Cy50' } },
  ])
  t.same(await ids('/query/people?filter=card.born-in,eq,2'), [2])
  t.same(await ids('/query/people?sort=-count(elders)'), [2, 1, 3])
  t.same(await ids('/query/people?sort=rival.age'), [1, 2, 3])
  t.same(await ids('/query/people?filter=rival,isNull'), [3])
  t.same(await ids('/query/people?filter=elders.elders.label,eq,Cy50'), [2])
  t.same(
    await data('/rows/people/2?select=elders.id,elders.1.label,count(elders.pets),count(elders.elders)'),
    {
      elders: [{ id: 1 }, { id: 3 }],
      'elders.1.label': 'Cy50',
      'count(elders.pets)': 3,
      'count(elders.elders)': 1,
    },
  )
  t.same(await data('/query/people/aggregate?groupBy=elders.name&select=count(),max(elders.age)'), [
    { 'elders.name': 'Ann', 'count()': 1, 'max(elders.age)': 30 },
    { 'elders.name': 'Cy', 'count()': 2, 'max(elders.age)': 50 },
  ])
  t.same(await data('/rows/people/1'), { id: 1, name: 'Ann', age: 30, secret: 's' })
  t.match(
    await data('/write/people/update', {
      filter: { field: 'label', operator: 'eq', value: 'Bo12' },
      set: { age: 12 },
    }),
    { updated: 1 },
  )
  t.match(await data('/rows/people?select=label,elders.id', { id: 4, name: 'Di', age: 40 }), {
    label: 'Di40',
    elders: [{ id: 3 }],
  })
  await api.send('DELETE', '/rows/people/4')
  for (const row of [{ label: 'x' }, { elders: [] }, { rival: null }])
    t.match((await api.send('PATCH', '/rows/people/1', row)).body, { code: 'invalid_request' })
  t.match(await data('/rows/older', { id: 5 }), { code: 'forbidden' })
  t.match(await data('/rows/steps', { id: 5 }), { code: 'forbidden' })
})

t.test("a function's rows keep none of the table's guarantees", async (t) => {
  t.match(await data('/query/made_up/count?filter=name,ne,x'), { total: 4 })
  t.match(await data('/query/made_up/count?filter=pets,any'), { total: 3 })
  t.match(await data('/query/made_up/count?filter=pets,none'), { total: 2 })
  const client = createClient(api.url)
  for (const sort of [[], ['-id'], ['name'], ['-count(pets)']]) {
    const ages = []
    for await (const { age } of client.iterate('made_up', { sort, limit: 1 })) ages.push(age)
    t.same(ages.sort(), [1, 2, 3, 4, 5], `cursors by ${sort}`)
  }
})

t.test('trees', async (t) => {
  const { url } = await createDatabase(
    t,
    `create table staff (id int primary key, boss_id int references staff);
    insert into staff values (1, null), (2, 1), (3, 2);
    create function since(n int) returns setof staff stable language sql as 'select * from staff where id >= n';
    create function next(staff) returns staff stable language sql as 'select * from staff where id = $1.id + 1';
    create function tens(staff) returns int stable language sql as 'select $1.id * 10'`,
  )
  const own = await startApi(t, url, { functions: true })
  const rows = (query: string) => data(`/query/since?args.n=2&${query}`, undefined, own)
  const values = async (field: string) =>
    (await rows(`select=${field}`)).map((row: object) => Object.values(row)[0])
  t.same(await values('sum(ancestors(boss).tens)'), [10, 30])
  t.same(await values('count(descendants(boss))'), [1, 0])
  t.match(await rows('select=count(next.ancestors(next))'), { code: 'invalid_request' })
})

t.test('policies and hidden fields hold', async (t) => {
  t.same(await data('/query/older?args.than=20', undefined, guarded), [{ id: 1, name: 'Ann', age: 30 }])
  t.same(await data('/rows/people/2?select=id&include=elders,rival', undefined, guarded), {
    id: 2,
    elders: [{ id: 1, name: 'Ann', age: 30 }],
    rival: null,
  })
  t.match(await data('/query/older?args.than=1&select=secret', undefined, guarded), { code: 'unknown_field' })
  t.equal((await api.get('/query/everyone')).status, 200)
  t.match(await data('/query/everyone', undefined, guarded), { code: 'unknown_resource' })
})

t.test('a function never meets a withheld row', async (t) => {
  t.match(await data('/query/people?filter=touchy,any'), { code: 'constraint_violation' })
  // A policy with a subquery is costly, so PostgreSQL would rather test it last.
  const policy = {
    field: 'count(pets)',
    where: { field: 'name', operator: 'eq', value: 'Kit' },
    operator: 'eq',
    value: 0,
  }
  const costly = await startApi(t, database.url, {
    functions: true,
    resources: { people: { policy } },
  } as never)
  for (const server of [guarded, costly]) {
    for (const path of [
      ...['risky,lt,0', 'touchy,any', 'inlined,any', 'touchy.name,ne,x', 'touchy.0.id,gt,0'].map(
        (filter) => `people?filter=${filter}`,
      ),
      'people?sort=count(touchy)&filter=id,gt,0',
      'people?sort=-risky,count(inlined)&include=touchy',
      'older?args.than=1&filter=touchy,any',
    ])
      t.same((await ids(`/query/${path}`, undefined, server)).sort(), [1, 2], path)
    t.same(await ids('/query/pets?filter=person.touchy,any', undefined, server), [1, 2, 4])
    for (const query of [
      'people/aggregate?select=count(touchy)',
      'people/distinct?field=inlined.name',
      'pets/aggregate?select=count(person.touchy.person)',
    ])
      t.equal((await server.get(`/query/${query}`)).status, 200, query)
  }
})

t.test('what is not served', async (t) => {
  for (const name of ['wipe', 'purge', 'pick', 'same'])
    t.match(await data(`/query/${name}`), { code: 'unknown_resource' })
  t.match(await data('/query/people?select=wipe'), { code: 'unknown_field' })
  const off = await startApi(t, database.url)
  t.match(await data('/query/steps?args.n=1', undefined, off), { code: 'unknown_resource' })
  for (const [name, reason] of Object.entries({
    wipe: /volatile/,
    pick: /overloaded/,
    same: /anyelement/,
    name: /name that people uses/,
    oldr: /no function/,
  }))
    await t.rejects(startApi(t, database.url, { functions: [name] }), reason)
  await t.rejects(
    startApi(t, database.url, { functions: ['older'], resources: { older: rules } } as never),
    /not for this function/,
  )
})

t.test('a function of its own shape is configured like a view', async (t) => {
  const steps = {
    key: ['id'],
    policy: { field: 'id', operator: 'gt', value: 1 },
    relations: { person: { resource: 'people', on: { id: 'id' } } },
  }
  const pgwhere = await createPgwhere({
    databaseUrl: database.url,
    functions: ['steps'],
    resources: { steps },
  } as never)
  t.teardown(() => pgwhere.close())
  const page = await pgwhere.query('steps', { args: { n: 2 }, select: ['square', 'person.name'] })
  t.same(page.data, [{ square: 4, person: { name: 'Bo' } }])
})

t.test('/schema, OpenAPI and the generated types', async (t) => {
  const args = [
    { name: 'than', type: 'integer', hasDefault: false },
    { name: 'named', hasDefault: true },
  ]
  t.match(await data('/schema/older'), { kind: 'function', key: ['id'], writes: { length: 0 }, args })
  const types = typesFor(await data('/schema'), 'auto')
  t.match(types, /args: \{\s+than: number \| null\s+named\?: string \| null\s+\}/)
  t.match(types, 'elders: { resource: "people"; many: true }')
  const { get, post } = (await api.get('/openapi.json')).body.paths['/query/older']
  t.match(
    get.parameters.find(({ name }: { name: string }) => name === 'args.than'),
    { required: true },
  )
  t.match(JSON.stringify(post.requestBody), '"required":["than"]')
})

t.test('the poll notices a new, a changed and a volatile function', async (t) => {
  const becomes = (test: (answer: { code?: string; 0?: { value: unknown } }) => boolean) =>
    t.resolves(until(async () => test(await data('/query/fresh'))))
  await database.query(`create function fresh() returns int stable language sql as 'select 1'`)
  await becomes((answer) => answer[0]?.value === 1)
  await database.query(
    `drop function fresh; create function fresh() returns text stable language sql as $$ select 'a' $$`,
  )
  await becomes((answer) => answer[0]?.value === 'a')
  await database.query('alter function fresh volatile')
  await becomes((answer) => answer.code === 'unknown_resource')
})

t.test("the manual's examples", async (t) => {
  const blocks = blocksOf('docs/functions.md')
  const { url } = await createDatabase(t, blocks.find(({ kind }) => kind === 'sql')!.code)
  const api = await startApi(t, url, { functions: true })
  for (const [index, block] of blocks.entries())
    if (block.kind === 'sh') await answersAsShown(t, api.url, block, blocks[index + 1])
})
