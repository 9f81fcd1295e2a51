import t from 'tap'
import { createPgwhere } from '../../src/index.js'
import { createDatabase, edgeSql } from '../support/postgres.js'
import { connect, is } from './support.js'

const { url } = await createDatabase(
  t,
  `${edgeSql};
   create view births as select id, born_on from people;
   create view wrapped as select to_json(p) as all_of_it from people p;
   create schema inside;
   create view inside.animals as select name from pets;
   create view pet_names as select * from inside.animals;
   create view old_events as select * from events_2023;`,
)
const names = async (api) => (await api.get('/schema')).body.resources.map(({ name }) => name)

async function open(t, resources, more = {}) {
  const pgwhere = await createPgwhere({ databaseUrl: url, resources, ...more })
  t.teardown(() => pgwhere.close())
  return async (resource, request, claims?) =>
    (await pgwhere.query(resource, request, { claims })).data.map(({ id }) => id)
}

t.test('names follow the naming and the renames', async (t) => {
  const { rows, refuses, api } = await connect(t, url, {
    naming: 'camelCase',
    resources: {
      people: { name: 'users', rename: { nick: 'handle', people_by_manager_id: 'reports' } },
      accounts: { rename: { transfers_by_to_account_id: 'transfers' } },
    },
  })
  t.strictSame(
    await rows('users', {
      select: 'handle,born_on,name.given_names,reports.id,pets.0.type_of_animal',
      limit: 1,
    }),
    [
      {
        handle: 'jo',
        bornOn: '1994-03-10',
        name: { givenNames: 'John' },
        reports: [{ id: 2 }, { id: 3 }],
        'pets.0.type_of_animal': 'dog',
      },
    ],
  )
  t.strictSame(await rows('Owners'), [
    { id: 1, nameGivenNames: 'John', nameSurname: 'Abel' },
    { id: 2, nameGivenNames: 'Mia', nameSurname: 'Berg' },
  ])
  t.strictSame(
    await rows('accounts', { select: 'transfers.id', limit: 1 }),
    [{ transfers: [{ id: 2 }] }],
    'a rename pins a short name',
  )
  t.ok((await names(api)).includes('logLines'))
  await refuses(t, 'users', { sort: 'nick' }, { code: 'unknown_field' })
})

t.test('an unlisted view over anything hidden or policed is hidden', async (t) => {
  const policy = is('id', 'gt', 0)
  const { api } = await connect(t, url, {
    resources: { people: { hiddenFields: ['born_on'] }, pets: { policy }, events: { policy } },
  })
  const served = await names(api)
  t.strictSame(
    ['adults', 'births', 'wrapped', 'pet_names', 'old_events'].filter((name) => served.includes(name)),
    ['adults'],
  )
})

t.test('an allow-list serves only what it lists', async (t) => {
  const { api, refuses } = await connect(t, url, {
    allowList: true,
    resources: { people: {}, clubs: {}, births: {} },
  })
  t.strictSame(await names(api), ['births', 'clubs', 'people'])
  await refuses(t, 'people', { include: 'clubs' }, { code: 'unknown_field' })
})

t.test('a hidden column takes its relations and its key with it', async (t) => {
  const { api, read, refuses } = await connect(t, url, {
    resources: { pets: { hiddenFields: ['id', 'person_id'] } },
  })
  t.match((await api.get('/schema/pets')).text, /"key":\[\].*"relations":\[\]/)
  await refuses(t, 'people', { filter: is('pets', 'any') }, { code: 'unknown_field' })
  t.equal((await read('pets', { limit: 1 })).page.next, null)
})

t.test('computed fields work wherever a column does, and may read hidden ones', async (t) => {
  const computed = {
    adult: { filter: is('age', 'gte', 21) },
    dogs: { field: 'count(pets)', where: is('type_of_animal', 'eq', 'dog') },
    themed: { sql: `{prefs} ? 'theme' and {adult} and '{a}'::text[] <> '{}' -- all three`, type: 'boolean' },
  }
  const { rows, matches } = await connect(t, url, {
    resources: { people: { hiddenFields: ['age'], computed } },
  })
  await matches(t, 'people', is('adult', 'eq', false), [3, 5])
  await matches(t, 'pets', is('person.themed', 'eq', true), [1, 2, 3, 4, 5])
  await matches(t, 'pets', is('person.dogs', 'isNull'), [7])
  t.strictSame(await rows('people/aggregate', { groupBy: 'adult', select: 'sum(dogs)' }), [
    { adult: false, 'sum(dogs)': 0 },
    { adult: true, 'sum(dogs)': 3 },
  ])
})

t.test('policies may follow relations, each other and lists of claims', async (t) => {
  const ids = await open(t, {
    people: {
      policy: { or: [is('city_id', 'in', { claim: 'org.cities' }), is('pets.name', 'eq', 'Bubbles')] },
    },
    pets: { policy: is('person', 'any') },
    memberships: { policy: is('club_id', 'ne', 2) },
  })
  const claims = { org: { cities: [1] } }
  t.strictSame(await ids('people', {}, claims), [1, 4, 5])
  t.strictSame(await ids('pets', {}, claims), [1, 2, 5, 6])
  t.strictSame(
    await ids('clubs', { filter: is('people', 'any') }, claims),
    [1],
    'the junction has a policy too',
  )
  for (const cities of [[], [1, null], ' ', 'one', '1,0', { a: 1 }]) {
    await t.rejects(ids('pets', {}, { org: { cities } }), { code: 'forbidden', pointer: undefined })
  }
  await t.rejects(ids('cities', { filter: is('name', 'eq', { claim: 'org' }) }, claims), {
    code: 'invalid_value',
  })
})

t.test("a request's time zone does not move a policy", async (t) => {
  const policy = [is('seen_at', 'gte', '2024-03-10'), is('day(seen_at)', 'eq', 10)]
  const ids = await open(t, { people: { policy } }, { timeZone: 'Europe/Oslo' })
  t.strictSame(await ids('people', { timeZone: 'Asia/Tokyo' }), [1, 5])
})

t.test('a setting that does not fit the database stops the start', async (t) => {
  for (const [people, message] of [
    [{ hiddenFields: ['born_in'] }, /people\.hiddenFields.*born_on/],
    [{ rename: { nik: 'x' } }, /people\.rename.*nick/],
    [{ rename: { nick: 'age' } }, /Two fields are called "age"/],
    [{ key: ['di'] }, /people\.key/],
    [{ policy: is('tenant', 'eq', { claim: 'tenant' }) }, /people\.policy.*tenant/],
    [{ policy: is('age', 'eq', { clam: 'age' }) }, /people\.policy/],
    [{ searchFields: ['pets.nam'] }, /people\.searchFields.*name/],
    [{ textSearch: { nick: 'englisch' } }, /textSearch\.nick.*english/],
    [{ computed: { a: { field: 'b' }, b: { field: 'a' } } }, /computed\.a.*itself/],
    [{ computed: { a: { sql: 'nonsense({age})', type: 'int' } } }, /computed\.a.*nonsense/],
    [{ computed: { a: { sql: '1', type: 'whole' } } }, /whole/],
    [{ relations: { pal: { resource: 'pets', on: { id: 'person_id' } } } }, /relations\.pal.*many/],
  ]) {
    await t.rejects(open(t, { people }), { message })
  }
  await t.rejects(open(t, { peple: { hidden: true } }), { message: /resources\.peple.*people/ })
  await t.rejects(open(t, {}, { schemas: ['pubic'] }), { message: /schemas.*public/ })
})
