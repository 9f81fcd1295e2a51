// Routes as they are usually written: built per request, rows parsed in Node, the total in a second query.
import Fastify from 'fastify'
import knex, { type Knex } from 'knex'
import type pg from 'pg'
import { tuneSession } from './session.js'

const afterCreate = (client: pg.Client, done: (error: Error | null) => void): void =>
  client.query(tuneSession, done)
const db = knex({
  client: 'pg',
  connection: process.env.DATABASE_URL,
  pool: { min: 10, max: 10, afterCreate },
})
const app = Fastify()

type Row = Record<string, unknown> & { id: number }

function serve(name: string, answer: (query: Record<string, string>) => Promise<object>): void {
  app.get(`/${name}`, (request) => answer(request.query as Record<string, string>))
}

async function page(
  matches: Knex.QueryBuilder,
  order: string[],
  direction: string,
  limit: number,
): Promise<object> {
  const [data, [{ count }]] = await Promise.all([
    matches
      .clone()
      .orderBy(order.map((column) => ({ column, order: direction })))
      .limit(limit),
    matches.clone().count(),
  ])
  return { data, total: Number(count) }
}

async function attach(parents: Row[], table: string, foreignKey: string): Promise<Row[]> {
  const lists = new Map(parents.map((parent) => [parent.id, (parent[table] = [] as Row[])]))
  const children: Row[] = await db(table)
    .whereIn(foreignKey, [...lists.keys()])
    .orderBy('id')
  for (const child of children) lists.get(child[foreignKey] as number)!.push(child)
  return children
}

const pets = (): Knex.QueryBuilder => db('pets').whereRaw('pets.person_id = people.id')

serve('key', async ({ id }) => ({ data: await db('people').where({ id }).first() }))

serve('page', ({ city }) =>
  page(db('people').where({ city_id: city, active: true }), ['surname', 'id'], 'asc', 50),
)

serve('any', ({ name }) => page(db('people').whereExists(pets().where({ name })), ['id'], 'asc', 50))

serve('nested', ({ city }) => {
  const unpaid = db('visits').whereRaw('visits.pet_id = pets.id').where({ paid: false })
  const matches = db('people')
    .where({ city_id: city })
    .whereNotExists(pets().where((pet) => pet.where('weight_kg', '>=', 40).orWhereNull('weight_kg')))
    .whereExists(pets().where({ species: 'dog' }).whereExists(unpaid))
  return page(matches, ['created_at', 'id'], 'desc', 25)
})

serve('include', async ({ city }) => {
  const data: Row[] = await db('people').where({ city_id: city }).orderBy('id').limit(25)
  const [cities] = await Promise.all([
    db('cities').whereIn('id', [...new Set(data.map((person) => person.city_id as number))]),
    attach(data, 'pets', 'person_id').then((found) => attach(found, 'visits', 'pet_id')),
  ])
  for (const person of data) person.city = cities.find(({ id }) => id === person.city_id)
  return { data }
})

console.log(await app.listen({ host: '127.0.0.1', port: 0 }))
