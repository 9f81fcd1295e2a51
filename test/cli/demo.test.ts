import knex from 'knex'
import t from 'tap'
import { migrateDemo } from '../../src/database/embedded/demo.js'
import { root } from '../support/command.js'
import { createDemoDatabase } from '../support/postgres.js'

const { url, query } = await createDemoDatabase(t)
const tables = "select tablename from pg_tables where schemaname = 'public' order by 1"

async function digests() {
  const names = (await query(tables)).map(({ tablename }) => tablename)
  return query(
    names
      .map((name) => `select md5(string_agg(t::text, '' order by t::text)) from ${name} t`)
      .join(' union all '),
  )
}

t.test('every table has a comment, and every foreign key an index', async (t) => {
  t.strictSame(
    await query(`select * from (${tables}) t where obj_description(tablename::regclass) is null`),
    [],
  )
  t.strictSame(
    await query(`select conname from pg_constraint where contype = 'f'
      and not exists (select from pg_index where indrelid = conrelid and indkey[0] = conkey[1])`),
    [],
  )
})

t.test('nothing happens before its time', async (t) => {
  t.strictSame(
    await query(`select visits.id from visits join pets on pets.id = pet_id join people on people.id = person_id
      where visited_at < pets.born_on or visited_at < created_at`),
    [],
  )
})

t.test('the migrations roll back, and give the same rows again', async (t) => {
  const before = await digests()
  const database = knex({ client: 'pg', connection: url })
  t.teardown(() => database.destroy())
  await database.migrate.rollback({ directory: `${root}/migrations`, schemaName: 'pgwhere' }, true)
  t.strictSame(await query(tables), [])
  await migrateDemo(url)
  t.strictSame(await digests(), before)
})
