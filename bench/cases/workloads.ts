import { get, post, type Call } from '../support/load.js'
import {
  condition,
  filteredPeopleSql,
  includesSql,
  pageSql,
  people,
  petName,
  route,
  type Case,
  type Values,
} from './case.js'

interface Workload extends Case {
  /** The share of the fixed statement's throughput to reach. */
  readonly target: number
}

const anyCity: Case['values'] = (pick) => ({ city: 1 + pick(500) })
const graphql =
  (query: string) =>
  (variables: Values): Call =>
    post('/graphql', { query, variables })
const person =
  'id given_names: givenNames surname email born_on: bornOn balance active city_id: cityId created_at: createdAt'

export const workloadCases: Workload[] = [
  {
    name: 'key',
    target: 1.1,
    values: (pick) => ({ id: 1 + pick(100_000) }),
    sql: `select '{"data":' || row_to_json(p) || '}' from people p where id = $1`,
    calls: {
      pgwhere: ({ id }) => get(`/rows/people/${id}`),
      sql: route('key'),
      pipelined: route('key'),
      knex: route('key'),
      postgraphile: graphql(`query ($id: Int!) { row: personById(id: $id) { ${person} } }`),
    },
  },
  {
    name: 'page',
    target: 0.9,
    values: anyCity,
    sql: filteredPeopleSql('city_id = $1 and active', 'surname, id', 50),
    calls: {
      pgwhere: ({ city }) =>
        people({
          filter: [condition('city_id', 'eq', city), condition('active', 'eq', true)],
          sort: ['surname'],
        }),
      sql: route('page'),
      pipelined: route('page'),
      knex: route('page'),
      postgraphile: graphql(`query ($city: Int!) {
        envelope: allPeople(condition: {cityId: $city, active: true}, orderBy: [SURNAME_ASC, ID_ASC], first: 50) {
          total: totalCount data: nodes { ${person} } } }`),
    },
  },
  {
    name: 'any',
    target: 1.3,
    values: (pick) => ({ name: petName(pick) }),
    sql: filteredPeopleSql('exists (select from pets t where t.person_id = p.id and t.name = $1)', 'id', 50),
    calls: {
      pgwhere: ({ name }) => people({ filter: condition('pets.name', 'eq', name) }),
      sql: route('any'),
      pipelined: route('any'),
      knex: route('any'),
      postgraphile: graphql(`query ($name: String!) {
        envelope: allPeople(filter: {petsByPersonId: {some: {name: {equalTo: $name}}}}, first: 50) {
          total: totalCount data: nodes { ${person} } } }`),
    },
  },
  {
    name: 'nested',
    target: 1.3,
    values: anyCity,
    sql: filteredPeopleSql(
      `city_id = $1
       and not exists (select from pets t where t.person_id = p.id and (t.weight_kg < 40) is not true)
       and exists (select from pets t where t.person_id = p.id and t.species = 'dog'
                   and exists (select from visits v where v.pet_id = t.id and not v.paid))`,
      'created_at desc, id desc',
      25,
    ),
    calls: {
      pgwhere: ({ city }) =>
        people({
          filter: [
            condition('city_id', 'eq', city),
            condition('all(pets.weight_kg)', 'lt', 40),
            condition('pets', 'any', [
              condition('species', 'eq', 'dog'),
              condition('visits.paid', 'eq', false),
            ]),
          ],
          sort: ['-created_at'],
          limit: 25,
        }),
      sql: route('nested'),
      pipelined: route('nested'),
      knex: route('nested'),
      postgraphile: graphql(`query ($city: Int!) {
        envelope: allPeople(condition: {cityId: $city}, orderBy: [CREATED_AT_DESC, ID_DESC], first: 25, filter: {petsByPersonId: {
            every: {weightKg: {lessThan: 40, isNull: false}},
            some: {species: {equalTo: DOG}, visitsByPetId: {some: {paid: {equalTo: false}}}}}}) {
          total: totalCount data: nodes { ${person} } } }`),
    },
  },
  {
    name: 'include',
    target: 0.95,
    values: anyCity,
    sql: pageSql(
      `select p.*, ${includesSql} from (select * from people where city_id = $1 order by id limit 25) p`,
    ),
    calls: {
      pgwhere: ({ city }) =>
        people({
          filter: condition('city_id', 'eq', city),
          include: ['city', 'pets.visits'],
          limit: 25,
          count: 'none',
        }),
      sql: route('include'),
      pipelined: route('include'),
      knex: route('include'),
      postgraphile: graphql(`query ($city: Int!) {
        row: allPeopleList(condition: {cityId: $city}, orderBy: ID_ASC, first: 25) { ${person}
          city: cityByCityId { id name country }
          pets: petsByPersonIdList(orderBy: ID_ASC) { id person_id: personId name species weight_kg: weightKg
            visits: visitsByPetIdList(orderBy: ID_ASC) { id pet_id: petId visited_at: visitedAt cost paid } } } }`),
    },
  },
]
