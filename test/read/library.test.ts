import createKnex from 'knex'
import t from 'tap'
import * as exported from '../../src/index.js'
import { createDatabase, edgeSql } from '../support/postgres.js'
import { is } from './support.js'

const { createPgwhere, PgwhereError } = exported
const { url } = await createDatabase(t, edgeSql)
const knex = createKnex({ client: 'pg', connection: url })
const pgwhere = await createPgwhere({
  knex,
  resources: {
    pets: { policy: is('type_of_animal', 'eq', { claim: 'animal' }) },
    people: {
      computed: {
        themed: { sql: `{prefs} ? 'theme'`, type: 'boolean' },
        marks: {
          sql: String.raw`'a\?' || E'b\\?\?' || $$c\?'$$ || (select "\?" from (select 'd?' "\?") s) -- \?`,
          type: 'text',
        },
        reports: { sql: '(select count(*) from people where manager_id = {id})', type: 'int' },
      },
    },
  },
})
t.teardown(async () => {
  await pgwhere.close()
  await knex.destroy()
})
const claims = { animal: 'dog' }

t.test('the package exports little', async (t) => {
  t.strictSame(Object.keys(exported), ['PgwhereError', 'createPgwhere', 'pgwherePlugin'])
})

t.test('reads give what the routes give', async (t) => {
  const { data, page } = await pgwhere.query('people', {
    filter: is('seen_at', 'eq', new Date('2024-03-10')),
    select: ['id'],
  })
  t.strictSame([data, page.total], [[{ id: 1 }], 1])
  t.strictSame(
    (await pgwhere.query('numbers', { filter: is('id', 'eq', 9007199254740993n) })).data[0].ratio,
    3,
  )
  t.strictSame((await pgwhere.distinct('pets', { field: 'name' }, { claims })).data[0], {
    value: 'Rex',
    count: 2,
  })
  t.strictSame((await pgwhere.aggregate('pets', { totals: true }, { claims })).totals, { 'count()': 3 })
})

t.test("a read on the caller's transaction sees its writes, and a failure leaves it usable", async (t) => {
  const transaction = await knex.transaction()
  await transaction('cities').insert({ id: 9, name: 'Bergen' })
  await t.rejects(pgwhere.query('people', { filter: is('tags', 'eq', '{') }, { knex: transaction }), {
    code: 'invalid_value',
  })
  t.equal((await pgwhere.query('cities', {}, { knex: transaction })).page.total, 4)
  t.equal((await pgwhere.query('cities')).page.total, 3)
  await transaction.rollback()
})

t.test("a filter joins the caller's own builder", async (t) => {
  const filter = { or: [is('pets.name', 'in', ['Rex', "?'"]), is('age', 'isNull')] }
  t.strictSame(
    await pgwhere
      .where(knex('people'), 'people', filter, { claims })
      .whereNot('id', 4)
      .orderBy('id')
      .pluck('id'),
    [2, 3],
  )
  const joined = knex('people as p').join('cities', 'cities.id', 'p.city_id').distinct().pluck('cities.name')
  t.strictSame(
    await pgwhere.where(joined, 'people', [is('themed', 'eq', true), is('id', 'eq', 2)], { alias: 'p' }),
    ['Zürich'],
  )
  t.equal(
    await pgwhere.where(knex('pets'), 'pets', [], { claims }).update({ name: 'Dog' }),
    3,
    'the policy holds there too',
  )
  t.strictSame(
    await pgwhere.where(knex('odd table'), 'odd table', is('why?', 'eq', 'q')).pluck('select'),
    [1],
  )
})

t.test("the caller's own conditions stay together, before the policy", async (t) => {
  const dogs = await knex('pets').where({ type_of_animal: 'dog' }).orderBy('id').pluck('id')
  for (const builder of [
    knex('pets').where('id', '>', 0).orWhere('id', '<', 0),
    knex('pets').whereRaw('id > ? or id < ?', [0, 0]),
    knex('pets').where('id', '>', 0).or.not,
  ])
    t.strictSame(await pgwhere.where(builder, 'pets', [], { claims }).orderBy('id').pluck('id'), dogs)
})

t.test("a filter finds on the caller's builder what it finds by itself", async (t) => {
  for (const filter of [
    is('marks', 'eq', String.raw`a\?b\??c\?'d?`),
    is('reports', 'gt', 0),
    [is('pets.name', 'isNotNull'), is('id', 'gt', 0)],
    is('manager.id', 'gt', 0),
  ]) {
    const ids = (await pgwhere.query('people', { filter }, { claims })).data.map(({ id }) => id)
    t.ok(ids.length > 0)
    for (const alias of ['people', 't0', 't1', 't2']) {
      const builder = pgwhere.where(knex(`people as ${alias}`), 'people', filter, { claims, alias })
      t.strictSame(await builder.orderBy('id').pluck('id'), ids, `${JSON.stringify(filter)} as ${alias}`)
    }
  }
})

t.test('a refusal is an error with a code and a pointer', async (t) => {
  const error = await pgwhere.query('people', { sort: ['agee'] }).catch((error) => error)
  t.ok(error instanceof PgwhereError)
  t.match(error, { code: 'unknown_field', status: 400, pointer: '/sort/0', hint: /age/ })
  t.throws(() => pgwhere.where(knex('pets'), 'pets', []), { code: 'forbidden' })
  t.throws(
    () => pgwhere.where(knex('people'), 'people', undefined),
    { code: 'invalid_request' },
    'no filter is not "all rows"',
  )
  const endless = {}
  endless.not = endless
  await t.rejects(pgwhere.query('people', { filter: endless }), { code: 'limit_exceeded' })
  await t.rejects(createPgwhere({ knex, databaseRole: 'reader' }), { message: /databaseRole/ })
})
