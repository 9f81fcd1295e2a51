import { ask, post, type Call } from '../support/load.js'
import {
  condition,
  includesSql,
  pageSql,
  people,
  petName,
  route,
  word,
  type Case,
  type Values,
} from './case.js'

interface MillionCase extends Case {
  readonly title: string
  /** Whether both sides count the matches too. */
  readonly total: boolean
}

type Draft = Omit<MillionCase, 'calls'> & { readonly pgwhere: NonNullable<Case['calls']['pgwhere']> }

const cityNames = [
  'Rimuxixi',
  'Fotupeje',
  'Babavaxi',
  'Mujedimu',
  'Fofojece',
  'Nayomutu',
  'Bacehayo',
  'Sovahari',
]
const earlyPage: Case['values'] = (pick) => ({ offset: 50 * pick(5) })
const sortedBy =
  (sort: unknown) =>
  ({ offset }: Values): Call =>
    people({ sort: [sort], offset, count: 'none' })

// A restore with triggers off can leave pets without an owner, so no statement counts a foreign key as a person.
const drafts: Draft[] = [
  {
    name: 'cursor',
    title: 'Cursor page, 90% of the way by `surname`',
    total: false,
    values: (pick) => ({ surname: word(18 + 20 * pick(400)), id: 1 + pick(1_000_000) }),
    sql: pageSql(
      'select * from people where (surname, id) > ($1, $2) order by surname, id limit 50 offset 1',
    ),
    async pgwhere({ surname, id }, origin) {
      // A cursor comes only from an answer. It marks the first row past the position, which the SQL skips too.
      const filter = [
        condition('surname', 'gte', surname),
        { or: [condition('surname', 'gt', surname), condition('id', 'gt', id)] },
      ]
      const request = { sort: ['surname'], count: 'none' }
      const { page } = await ask<{ page: { next: string } }>(origin, people({ ...request, filter, limit: 1 }))
      return people({ ...request, after: page.next })
    },
  },
  {
    name: 'offset',
    title: 'Offset 500,000 by `surname`, with city, pets and visits',
    total: false,
    values: (pick) => ({ offset: 500_000 + pick(10_000) }),
    sql: pageSql(`select p.*, ${includesSql}
      from (select surname, id from people order by surname, id limit 50 offset $1) k
      join people p on p.id = k.id order by k.surname, k.id`),
    pgwhere: ({ offset }) =>
      people({ sort: ['surname'], offset, include: ['city', 'pets.visits'], count: 'none' }),
  },
  {
    name: 'count-sort',
    title: 'Sort by `count(pets)`, descending',
    total: false,
    values: earlyPage,
    // The second branch runs only when the top groups do not fill the page.
    sql: pageSql(`with top as materialized (
        select g.* from (select person_id as id, count(*) as pets from pets group by 1 order by 2 desc, 1 desc limit $1::int + 50) g
        join people using (id))
      select p.* from (
        select * from top where (select count(*) from top) = $1 + 50 union all
        select id, (select count(*) from pets t where t.person_id = p.id) from people p where (select count(*) from top) < $1 + 50
        order by pets desc, id desc limit 50 offset $1) k
      join people p on p.id = k.id order by k.pets desc, k.id desc`),
    pgwhere: sortedBy('-count(pets)'),
  },
  {
    name: 'path-sort',
    title: 'Sort by `city.name`',
    total: false,
    values: earlyPage,
    sql: pageSql(`with top as materialized (
        select c.name, p.id from (select id, name from cities order by name offset 0) c,
          lateral (select id from people where city_id = c.id offset 0) p
        order by c.name, p.id limit $1::int + 50)
      select p.* from (
        select * from top union all
        select null, id from people where city_id is null and (select count(*) from top) < $1 + 50
        order by name, id limit 50 offset $1) k
      join people p on p.id = k.id order by k.name, k.id`),
    pgwhere: sortedBy('city.name'),
  },
  {
    name: 'none',
    title: '`none(pets.weight_kg) gt`, over 2 million pets',
    total: true,
    values: (pick) => ({ weight: 40 + pick(5) }),
    sql: pageSql(
      `select * from people p
       where not exists (select from pets t where t.person_id = p.id and t.weight_kg > $1) order by id limit 50`,
      `select (select count(*) from people) - (
        select count(*) from people where id = any (array(select person_id from pets where weight_kg > $1)))`,
    ),
    pgwhere: ({ weight }) => people({ filter: condition('none(pets.weight_kg)', 'gt', weight) }),
  },
  {
    name: 'or',
    title: '`pets.name eq` or `city.name eq`',
    total: true,
    values: (pick) => ({ pet: petName(pick), city: cityNames[pick(cityNames.length)]! }),
    sql: `with k as materialized (
        select id from people where id = any (array(select person_id from pets where name = $1)) union
        select id from people where city_id = any (array(select id from cities where name = $2)))
      ${pageSql('select p.* from (select id from k order by id limit 50) k join people p using (id) order by id', 'select count(*) from k')}`,
    pgwhere: ({ pet, city }) =>
      people({ filter: { or: [condition('pets.name', 'eq', pet), condition('city.name', 'eq', city)] } }),
  },
  {
    name: 'up-down',
    title: '`city.people.pets.name eq`',
    total: true,
    values: (pick) => ({ pet: petName(pick) }),
    sql: `with k as materialized (
        select array(select distinct p.city_id from pets t join people p on p.id = t.person_id where t.name = $1) as ids)
      ${pageSql(
        'select * from people where city_id + 0 = any ((select ids from k)::int[]) order by id limit 50',
        'select count(*) from people where city_id = any ((select ids from k)::int[])',
      )}`,
    pgwhere: ({ pet }) => people({ filter: condition('city.people.pets.name', 'eq', pet) }),
  },
  {
    name: 'nulls-first',
    title: 'Sort by the indexed `born_on`, nulls first',
    total: false,
    values: earlyPage,
    sql: pageSql(`with top as materialized (select * from people where born_on is null order by born_on, id limit $1::int + 50)
      select * from top union all
      (select * from people where born_on is not null and (select count(*) from top) < $1 + 50 order by born_on, id limit $1 + 50)
      order by born_on nulls first, id limit 50 offset $1`),
    pgwhere: sortedBy({ field: 'born_on', nulls: 'first' }),
  },
  {
    name: 'sum',
    title: '`sum(balance)` by `city.country`',
    total: false,
    values: (pick) => ({ least: pick(100) }),
    sql: pageSql(`select c.country as "city.country", sum(p.balance) as balance
      from (select city_id, sum(balance) as balance from people where balance >= $1 group by 1) p
      left join cities c on c.id = p.city_id group by 1 order by 1`),
    pgwhere: ({ least }) =>
      post('/query/people/aggregate', {
        filter: condition('balance', 'gte', least),
        groupBy: ['city.country'],
        select: [{ field: 'sum(balance)', as: 'balance' }],
        count: 'none',
      }),
  },
]

export const millionCases: MillionCase[] = drafts.map(({ pgwhere, ...draft }) => ({
  ...draft,
  calls: { pgwhere, sql: route(draft.name) },
}))
