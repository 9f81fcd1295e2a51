import t from 'tap'
import { edgeSql } from '../support/postgres.js'
import { connect, is, serve } from './support.js'

const computed = { petCount: { field: 'count(pets)' } }
const { api, database, read } = await serve(t, edgeSql, { resources: { people: { computed } } })

const by = (field, more = {}) => ({ sort: [{ field, ...more }] })
const counting = (where, more = {}) => ({ ...by('count(pets)', { where }), ...more })
const heavy = is('weight', 'gt', 5)

/** The requests in one list are one sort, and no two lists are. */
const sorts = [
  [{}, { sort: 'id' }, { timeZone: 'Asia/Tokyo' }],
  [{ sort: 'age' }, { sort: 'AGE asc,id' }, by('age', { nulls: 'last' })],
  [{ sort: '-age' }, { sort: 'Age desc' }, by('age', { direction: 'desc', nulls: 'first' })],
  [by('age', { nulls: 'first' })],
  [{ sort: 'age,-id' }],
  [{ sort: 'city_id' }, { sort: 'cityId' }],
  [{ sort: 'city.name' }, { sort: 'city_id_cities.Name' }],
  [{ sort: 'manager.age' }],
  [{ sort: 'manager.manager.age' }],
  [{ sort: 'pets.0.name' }],
  [{ sort: 'pets.1.name' }],
  [{ sort: 'tags.0' }],
  [{ sort: 'tags.1' }],
  [{ sort: 'name.surname' }],
  [{ sort: 'name.given_names' }, { sort: 'Name.GivenNames' }],
  [{ sort: 'prefs.size' }],
  [{ sort: 'prefs.Size' }],
  [{ sort: 'seen_at' }, { sort: 'seen_at', timeZone: 'Asia/Tokyo' }],
  [{ sort: 'date(seen_at)' }, { sort: 'DATE(seenAt)', timeZone: 'UTC' }],
  ['Asia/Tokyo', 'asia/tokyo'].map((timeZone) => ({ sort: 'date(seen_at)', timeZone })),
  [{ sort: 'min(pets.weight)' }],
  [{ sort: 'max(pets.weight)' }],
  [{ sort: 'count(pets)' }, { sort: 'COUNT(pets_by_person_id)' }, { sort: 'petCount' }, counting([])],
  [heavy, [heavy], { and: [heavy] }, { Field: 'Weight', Operator: '>', Value: '5' }].map((where) =>
    counting(where),
  ),
  [counting(is('weight', 'gt', 6))],
  [counting(is('weight', 'gte', 5))],
  [counting({ not: heavy })],
  [counting(is('name', 'eq', 'Rex'))],
  [counting(is('name', 'eq', 'Rex', { caseSensitive: false }))],
  [counting(is('name', 'ne', 'Rex')), counting({ not: is('name', '==', 'Rex') })],
  [counting(is('id', 'between', [1, 2])), counting([is('id', 'gte', 1), is('id', 'lte', 2)])],
  [counting({ or: [is('id', 'gte', 1), is('id', 'lte', 2)] })],
  ...['UTC', 'Asia/Tokyo'].map((timeZone) => [
    counting(is('person.seen_at', 'eq', '2024-03-10'), { timeZone }),
  ]),
]

t.test('a cursor fits every spelling of its sort, and no other sort', async (t) => {
  for (const spellings of sorts) {
    const after = (await read('people', { ...spellings[0], limit: 1 })).page.next
    const fitting = []
    for (const request of [
      ...sorts.filter((other) => other !== spellings).map(([first]) => first),
      ...spellings,
    ]) {
      const { code } = (await api.post('/query/people', { ...request, after, limit: 0 })).body
      if (code !== 'invalid_cursor') fitting.push(code ?? request)
    }
    t.strictSame(fitting, spellings, JSON.stringify(spellings[0]))
  }
})

t.test('a cursor outlives new policies, names, constraints and wider types', async (t) => {
  const sort = [
    'city.name',
    { field: 'count(pets)', where: is('visits.cost', 'gt', 5) },
    'lower(prefs.theme)',
    'age',
  ]
  const after = (await read('people', { sort, limit: 2 })).page.next
  const { data } = await read('people', { sort, after, select: 'id' })
  await database.query(`
    drop view adults;
    alter table people alter age type bigint, drop constraint people_city_id_fkey,
      add foreign key (city_id) references cities not valid`)
  const changed = await connect(t, database.url, {
    resources: {
      people: { name: 'clients', policy: is('id', 'gt', 0) },
      cities: { policy: is('people.id', 'gt', 0) },
      pets: { policy: is('person.id', 'gt', 0) },
    },
  })
  t.equal(data.length, 3)
  t.strictSame(await changed.rows('clients', { sort, after, select: 'id' }), data)
})
