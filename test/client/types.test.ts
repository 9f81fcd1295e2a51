import t, { type Test } from 'tap'
import { typesFor } from '../../src/cli/types.js'
import { createClient } from '../../src/client/index.js'
import { startApi } from '../support/api.js'
import { createDatabase, createDemoDatabase } from '../support/postgres.js'
import { compile } from './compiler.js'

const preamble = `
import { createClient, fromQueryBuilder, type Client, type Filter, type QueryRequest } from 'pgwhere/client'
import type { Database } from './database.js'
const api = createClient<Database>('')
declare const text: string, filter: Filter, request: QueryRequest, flag: boolean
type Same<A, B> = [A, B] extends [B, A] ? (0 extends 1 & A ? false : true) : false
declare function typeOf<A>(value: A): { is<B>(...same: Same<A, B> extends true ? [] : [actually: A]): void }
`

const linesOf = (text = '') =>
  text
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean)

async function serve(t: Test, databaseUrl: string, settings = {}) {
  const api = createClient((await startApi(t, databaseUrl, settings)).url)
  const types = typesFor(await api.schema(), 'auto')

  /** Each line of `right` compiles and each of `wrong` does not. What a call in `answers` really gives fits its type. */
  return async function check(t: Test, cases: { right?: string; wrong?: string; answers?: string }) {
    const answers = []
    for (const call of linesOf(cases.answers)) {
      const answer = JSON.stringify(await new Function('api', `return ${call}`)(api))
      answers.push(`{ let answer = await ${call}; answer = ${answer} }`)
    }
    const wrong = linesOf(cases.wrong)
    const usage = [preamble, ...linesOf(cases.right), ...answers, ...wrong].join('\n')
    const result = compile({ 'database.ts': types, 'usage.ts': usage })
    t.strictSame(
      result.errors.filter(({ line }) => !wrong.includes(line)),
      [],
      'the right lines compile',
    )
    t.strictSame(
      wrong.filter((line) => !result.errors.some((error) => error.line === line)),
      [],
      'the wrong lines do not',
    )
    t.notMatch(result.errors.map(({ message }) => message).join(), /excessively deep|too complex/)
    return result
  }
}

t.test('the demo', async (t) => {
  const check = await serve(t, (await createDemoDatabase(t)).url, {
    writes: true,
    resources: {
      people: { hiddenFields: ['born_on'], computed: { spent: { field: 'sum(pets.visits.cost)' } } },
    },
  })

  await t.test('names in reads', (t) =>
    check(t, {
      right: `
        api.query('people', { filter: { field: 'pets.visits.cost', operator: 'gt', value: 1 }, sort: ['-count(pets)', 'city.name'] })
        api.query('people', { filter: [{ not: { or: [{ field: 'all(pets.weight_kg)', operator: 'lt', value: 5 }] } }] })
        api.query('people', { filter: { field: 'pets', operator: 'any', value: { field: 'visits', operator: 'none', value: [{ field: 'paid', operator: 'eq', value: false }] } } })
        api.query('people', { filter: { field: 'sum(pets.visits.cost)', where: { field: 'paid', operator: 'eq', value: true }, operator: 'gt', value: 1 } })
        api.query('people', { filter: { field: ['id', 'city.id'], operator: 'in', value: [[1, 2]] } })
        api.query('people', { select: ['*', 'spent', 'name.surname', 'preferences.any.key.0', 'tags.0', 'pets.0.name', 'pets_by_person_id.id', 'max(length(pets.name))'] })
        api.query('people', { filter, select: [text], include: [text], sort: [text, { field: text, where: filter }] })
        api.query('people', { filter: flag ? { field: 'id', operator: 'eq', value: 1 } : undefined, after: flag ? text : null })
        api.query('people', { filter: { and: [filter, fromQueryBuilder({ rules: [] }), { field: 'id', operator: 'isNull' }] } })
        api.query('people', { filter: [1, 2].map((id) => ({ field: 'id', operator: 'ne', value: id }) as const) })
        api.query('people', request)
        api.aggregate('pets', { groupBy: ['species'], select: [{ field: 'count()', as: 'n' }], having: { field: 'n', operator: 'gt', value: 1 }, sort: ['-n'] })
        api.get('memberships', [1, 2])
        { const { results } = await api.read({ queries: [{ resource: 'pets', select: ['id'] }, { resource: 'people', action: 'exists' }, { resource: 'pets', action: 'aggregate', sort: ['-count()'] }] }); typeOf([results[0].data[0], results[1].exists, results[2].data[0]] as const).is<readonly [{ id: number }, boolean, { 'count()': number }]>() }
        createClient('').query('anything', { select: ['at.all'], include: [{ field: 'x', sort: ['-y'] }] })
        createClient('').patch('anything', [1, 'a'], { any: 1 })
        { const named: Client<Database> = api }`,
      wrong: `
        api.query('peple')
        api.read({ queries: [{ resource: 'pets', select: ['email'] }] })
        api.read({ queries: [{ resource: 'pets', action: 'count', limit: 1 }] })
        api.read({ queries: [{ resource: 'pets', action: 'distinct', field: 'email' }] })
        api.query('people', { limt: 5 })
        api.query('people', { limit: 5, limt: 5 })
        api.query('people', { select: ['emial'] })
        api.query('people', { select: ['born_on'] })
        api.query('people', { select: ['name.middle'] })
        api.query('people', { select: ['email.length'] })
        api.query('people', { select: ['city.0'] })
        api.query('people', { select: ['tags.first'] })
        api.query('people', { select: ['medain(pets.id)'] })
        api.query('people', { select: ['pets.'] })
        api.query('people', { select: [flag ? 'id' : 'di'] })
        api.query('people', { select: [{ field: 'sum(pets.cost)', as: 'x' }] })
        api.query('people', { select: [{ field: 'count(pets)', where: { field: 'email', operator: 'isNull' } }] })
        api.query('people', { sort: ['-city.nmae'] })
        api.query('people', { sort: [{ field: 'nope' }] })
        api.query('people', { searchFields: ['nope'] })
        api.query('people', { include: ['email'] })
        api.query('people', { include: [{ field: 'pets', include: [{ field: 'visits', select: ['species'] }] }] })
        api.query('people', { filter: { field: 'id', operator: 'equals', value: 1 } })
        api.query('people', { filter: { field: 'id', operator: 'eq', valeu: 1 } })
        api.query('people', { filter: { field: 'id', operator: 'eq', valueField: 'nope' } })
        api.query('people', { filter: { field: 'pets.visits.price', operator: 'eq', value: 1 } })
        api.query('people', { filter: flag ? { field: 'di', operator: 'eq', value: 1 } : undefined })
        api.query('people', { filter: { field: ['id', 'nope'], operator: 'in', value: [] } })
        api.query('people', { filter: [filter, { not: { or: [{ field: 'nope', operator: 'isNull' }] } }] })
        api.query('people', { filter: { field: 'pets', operator: 'any', value: { field: 'email', operator: 'isNull' } } })
        api.query('people', { filter: { field: 'pets', operator: 'any', value: 'Rex' } })
        api.count('people', { filter: { field: 'nope', operator: 'isNull' } })
        api.distinct('people', { field: 'nope' })
        api.distinct('people', { field: 'count(pets)', where: { field: 'email', operator: 'isNull' } })
        api.aggregate('people', { groupBy: ['nope'] })
        api.iterate('people', { select: ['nope'] })
        api.export('people', { select: ['nope'] })
        api.agGridSource('people', { include: ['nope'] })
        api.get('memberships', 1)
        api.get('people', [1, 2])`,
    }),
  )

  await t.test('expressions and filters as text', (t) =>
    check(t, {
      right: `
        api.query('people', { filter: "id > 3 or pets.any(name = 'Rex')", sort: ['-balance * 2', 'id desc'] })
        api.query('people', { filter: { or: ['active', 'id,eq,1', 'pets.none()', '', text, { not: 'id = 1' }, { field: 'pets', operator: 'any', value: 'weight_kg > outer(id)' }] } })
        api.query('people', { filter: { field: 'id + 1', operator: 'lt', valueField: 'overall(avg(id))' }, select: [{ field: 'sum(pets.weight_kg * pets.visits.cost)', where: { field: 'paid', operator: 'eq', value: true } }] })
        api.query('people', { select: [{ field: 'count(pets)', as: 'n' }], filter: { field: 'n', operator: 'gt', value: 1 }, sort: ['-n'] })
        api.query('people', { include: [{ field: 'pets', select: [{ field: 'count(visits)', as: 'n' }], sort: ['n'], filter: { field: 'id', operator: 'gt', valueField: 'outer(id)' } }] })
        api.query('people', { select: ['count(descendants(referred_by))'], filter: { field: 'ancestors(referred_by).email', operator: 'isNull' } })
        api.aggregate('pets', { groupBy: ["startOf('month', born_on)"], select: ['share(count())', 'sum(id) / count()'], having: 'count() > 1' })
        api.updateWhere('visits', { filter: 'id = 1', compute: { cost: 'round(cost * 1.1, 2)', visited_at: 'now()' } })
        { const typed: Filter = [], built = fromQueryBuilder({ rules: [] }); void ('and' in built && 'and' in typed) }
        typeOf((await api.query('people', { select: ['id', 'city.id + 1', 'count(pets) > count(clubs)', "count(pets where name = 'Rex')", 'today()'] })).data[0]).is<{ id: number; 'city.id + 1': unknown; 'count(pets) > count(clubs)': unknown; "count(pets where name = 'Rex')": number; 'today()': string }>()`,
      wrong: `
        api.query('people', { filter: 'activ' })
        api.query('people', { select: ['id * 2', 'emial'] })
        api.query('people', { select: ['overall(avg(di))'] })
        api.query('people', { select: ['ancestors(boss).email'] })
        api.query('people', { select: ['ancestors(referred_by).emial'] })
        api.query('people', { select: [{ field: 'id', as: 'n' }], sort: ['-m'] })
        api.query('people', { select: [{ field: 'id', as: 'n' }], include: [{ field: 'pets', sort: ['n'] }] })
        api.query('people', { include: ['id + 1'] })
        api.updateWhere('visits', { all: true, compute: { price: 'cost + 1' } })
        api.updateWhere('visits', { all: true, compute: { cost: 'cots' } })`,
      answers: `
        api.query('people', { limit: 3, select: ['id * 2', 'round(balance, 1)', 'list(pets.name)', 'median(pets.weight_kg)', 'first(pets.name order by id)', 'now()', 'preferences.size * 2'] })
        api.query('people', { limit: 3, select: ['id'], include: [{ field: 'ancestors(referred_by)', select: ['id'] }] })`,
    }),
  )

  await t.test('names and values in writes', (t) =>
    check(t, {
      right: `
        api.insert('people', { name: { surname: 'A' }, tags: ['a'], city: { id: 1 }, pets: [{ name: 'B', species: 'dog', born_on: new Date(), visits: [{ cost: '1.10' }] }] })
        api.patch('people', 1, { email: null, referred_by: null, clubs: { replace: [{ id: 1 }] } }, { ifMatch: text })
        api.patch('people', 1, {} as Partial<Database['people']['row']>)
        api.upsert('pets', { rows: (await api.query('pets')).data, on: ['person_id', 'name'], update: ['species'] })
        api.write({ operations: [{ resource: 'clubs', action: 'insert', rows: [{ name: 'A' }] }, { resource: 'pets', action: 'delete', all: true }] })`,
      wrong: `
        api.insert('pets', { nmae: 'A' })
        api.insert('pets', [{ name: 'A' }, { name: 'B', colour: 'red' }])
        api.insert('pets', { species: 'dragon' })
        api.insert('people', { pets: [{ email: 'a' }] })
        api.insert('people', { pets: { replace: [{ email: 'a' }] } })
        api.insert('people', { city: { mayor: 'a' } })
        api.patch('people', 1, { name: { surname: 'A', middle: 'B' } })
        api.patch('people', 1, { spent: 1 })
        api.patch('people', 1, { active: null })
        api.upsert('pets', { rows: [], on: ['nope'] })
        api.upsert('pets', { rows: [{ nope: 1 }] })
        api.updateWhere('pets', { set: { nope: 1 }, all: true })
        api.deleteWhere('pets', { filter: { field: 'nope', operator: 'isNull' } })
        api.write({ operations: [{ resource: 'nope', action: 'delete', all: true }] })
        api.write({ operations: [{ resource: 'clubs', action: 'insert', rows: [{ species: 'dog' }] }] })`,
    }),
  )

  await t.test('the types of answers', (t) =>
    check(t, {
      right: `
        typeOf((await api.query('clubs')).data).is<{ id: number; name: string }[]>()
        typeOf((await api.query('people', { select: ['email', 'city.name', 'city.id', 'pets.weight_kg'] })).data[0]).is<{ email: string | null; city: { name: string; id: number } | null; pets: { weight_kg: number | null }[] }>()
        typeOf((await api.query('people', { select: ['count(pets)', 'pets.0.name', { field: 'city.name', as: 'town' }] })).data[0]).is<{ 'count(pets)': number; 'pets.0.name': string | null; town: string | null }>()
        typeOf((await api.get('people', 1, { select: ['id'], include: [{ field: 'clubs', select: ['name'] }] })).data).is<{ id: number; clubs: { name: string }[] }>()
        typeOf((await api.query('people', { include: ['pets.visits'] })).data[0].pets.map((pet) => pet.visits[0].paid)).is<boolean[]>()
        typeOf((await api.aggregate('visits', { groupBy: ['paid'] })).data[0]).is<{ paid: boolean; 'count()': number }>()
        typeOf((await api.insert('clubs', [{ name: 'A' }])).data[0].id).is<number>()
        typeOf((await api.write({ operations: [{ resource: 'pets', action: 'delete', all: true }] })).results[0]).is<{ deleted: number }>()
        for await (const row of api.iterate('pets', { select: ['id'] })) typeOf(row).is<{ id: number }>()`,
      wrong: `
        void (await api.query('people', { select: ['id'] })).data[0].email
        void (await api.query('people')).data[0].pets
        void (await api.query('people')).data[0].spent
        void (await api.query('people', { include: ['city'] })).data[0].city.name
        typeOf((await api.query('clubs')).data).is<{ id: string; name: string }[]>()`,
      answers: `
        api.query('people', { limit: 8 })
        api.query('people', { page: 2, pageSize: 30, select: ['spent', 'name.surname', 'tags.0', 'preferences.language', 'referred_by.city.name', 'pets.visits.cost', 'pets.0.name'] })
        api.query('people', { limit: 8, select: ['*', 'name.surname', 'avg(pets.weight_kg)', 'max(pets.born_on)', 'year(created_at)', 'city', 'city.name'] })
        api.query('people', { limit: 8, select: ['pets.name'], include: ['pets.visits', { field: 'clubs', as: 'joined', select: ['name'] }] })
        api.query('people', { limit: 8, select: ['pets.id'], include: [{ field: 'pets.visits', select: ['paid'] }, { field: 'pets', select: ['name'] }] })
        api.query('people', { limit: 8, select: ['city.*', 'pets.visits.paid'], include: ['pets'] })
        api.query('people', { limit: 8, select: ['id'], include: [{ field: 'pets.visits', as: 'bills', select: ['cost'] }] })
        api.distinct('people', { field: 'tags' })
        api.distinct('people', { field: 'pets.species' })
        api.aggregate('pets', { groupBy: ['species', 'person.city.country'], select: ['count()', { field: 'sum(visits.cost)', as: 'paid' }], totals: true })
        api.get('people', 1, { include: ['city'] })
        api.count('people')
        api.upsert('pets', { rows: [{ id: 1 }], select: ['name'], include: ['person'], dryRun: true })
        api.write({ operations: [{ resource: 'clubs', action: 'insert', rows: [{ name: 'A' }], select: ['id'] }], dryRun: true, maxRows: 1 })
        api.explain('people', { filter: { field: 'pets.visits.reason', operator: 'eq', value: 'x' } }).then((answer) => ({ ...answer, plan: null }))
        api.schema()`,
    }),
  )

  await t.test('a mistake names what would fit', async (t) => {
    const { errors } = await check(t, { wrong: `api.query('people', { select: ['city.nmae'] })` })
    t.match(errors, [{ message: /"city\.name"/ }])
  })
})

t.test('odd names and types', async (t) => {
  const { url } = await createDatabase(
    t,
    String.raw`
    create type mood as enum ('it''s "fine"', '\');
    create domain big as bigint;
    create table "Odd Table" (id big primary key, "a.b" int, "say ""hi""" text, "count(x)" int, "-1" int, "2nd" mood[], "constructor" text, "größe" numeric);
    create table child (id int primary key, parent_id bigint references "Odd Table");
    create table no_columns ();
    create view no_key as select 1 as one;
    comment on table child is 'Ends */ early
    and goes on.';
    insert into "Odd Table" values (9007199254740993, 1, 'x', 2, 3, '{"\\",null}', null, 0.12345678901234567890);
    insert into child values (1, 9007199254740993), (2, null)`,
  )
  const check = await serve(t, url)
  await check(t, {
    right: String.raw`
      typeOf((await api.query('child', { select: ['parent."a.b"'] })).data[0]).is<{ parent: { 'a.b': number | null } | null }>()
      typeOf((await api.query('Odd Table', { select: ['2nd'] })).data[0]['2nd']).is<('it\'s "fine"' | '\\' | null)[] | null>()
      api.query('Odd Table', { sort: ['-a.b', '"-1"', { field: '-1' }] })`,
    wrong: `
      api.query('child', { select: ['parent.a.b'] })
      api.query('child', { select: ['parent."a.c"'] })
      api.query('child', { select: ['toString'] })
      api.query('no_columns', { select: ['id'] })
      api.get('no_key', 1)`,
    answers: `
      api.query('Odd Table')
      api.query('Odd Table', { select: ['a.b', '"say ""hi"""', 'count(x)', 'größe', 'count(child)'] })
      api.query('child', { select: ['parent."a.b"', 'parent."say ""hi"""', 'parent."count(x)"', 'parent."2nd"'] })`,
  })
})

t.test('300 tables that all lead to each other cost the compiler little', async (t) => {
  const tables = Array.from({ length: 300 }, (_, at) => at)
  const columns = Array.from({ length: 20 }, (_, at) => `c${at} text`)
  const { url } = await createDatabase(
    t,
    [
      ...tables.map((at) => `create table t${at} (id int primary key, ${columns.join()})`),
      ...tables.map(
        (at) =>
          `alter table t${at} add next_id int references t${(at + 1) % 300}, add far_id int references t${(at * 7 + 3) % 300}, add own_id int references t${at}`,
      ),
    ].join(';'),
  )
  const check = await serve(t, url)
  const path = 'next.far.own.next.far.own.next.far'
  const { instantiations } = await check(t, {
    right: `
      void (await api.query('t0', { select: ['${path}.c19'] })).data[0].${path.replaceAll('.', '?.')}?.c19
      api.query('t5', { filter: { field: 't4', operator: 'any', value: { field: 't3.next.c1', operator: 'isNull' } }, include: ['${path}'] })
      api.insert('t5', { t4: [{ t3: [{ next: { c1: 'x' } }] }] })
      api.write({ operations: [{ resource: 't9', action: 'update', set: { c1: 'x' }, all: true }] })`,
    wrong: `
      api.query('t0', { select: ['${path}.c20'] })
      api.query('t300', { select: ['c1'] })
      api.query('t5', { include: ['t4.t2'] })`,
  })
  t.ok(instantiations < 500_000, `${instantiations} type instantiations`)
})

t.test('stored functions', async (t) => {
  const { url } = await createDatabase(
    t,
    `create table people (id int primary key, age int); insert into people values (1, 30);
    create function older(than int, ids int[] default null) returns setof people stable language sql
      as 'select * from people where age > than';
    create function label(people) returns text stable language sql as 'select $1.age::text'`,
  )
  const check = await serve(t, url, { functions: true })
  await check(t, {
    right: `api.query('older', { args: { than: null } })`,
    answers: `
      api.query('older', { args: { than: 1, ids: [1] }, select: ['id', 'label'] })
      api.get('older', 1, { args: { than: '1' } })
      api.count('older', { args: { than: 1 } })`,
    wrong: `
      api.query('older', { args: {} })
      api.query('older', { args: { than: true } })
      api.query('older', { args: { than: 1, other: 2 } })
      api.query('people', { args: { than: 1 } })`,
  })
})

t.test('guessed names, and a key column that names its relation', async (t) => {
  const { url } = await createDatabase(
    t,
    `create table area (id int primary key, name text not null);
     create table band (id int primary key, area int references area);
     insert into area values (1, 'North');
     insert into band values (1, 1), (2, null);`,
  )
  const check = await serve(t, url)
  await check(t, {
    right: `
      api.query('band', { filter: { field: 'area.name', operator: 'eq', value: 'North' }, sort: ['area', 'area.bands.0.id'] })
      typeOf((await api.query('band', { select: ['area'] })).data).is<{ area: number | null }[]>()
      typeOf((await api.query('band', { select: ['area', 'area.name'] })).data).is<{ area: { name: string } | null }[]>()
      api.insert('band', [{ id: 3, area: 1 }, { id: 4, area: { id: 1 } }])`,
    wrong: `
      api.query('band', { sort: ['area.nmae'] })
      api.query('band', { include: [{ field: 'area', select: ['nmae'] }] })`,
    answers: `
      api.query('band', { include: ['area'] })
      api.query('band', { select: ['*', 'area.name'] })
      api.query('area', { include: [{ field: 'bands.area', select: ['name'] }] })`,
  })
})
