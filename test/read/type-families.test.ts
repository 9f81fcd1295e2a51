import { readdirSync, readFileSync } from 'node:fs'
import t from 'tap'
import { families } from '../../src/model/types/families.js'
import { createDatabase } from '../support/postgres.js'

t.test('every family is in the table', async (t) => {
  const declared = readdirSync('src/model/types').flatMap((file) =>
    [...readFileSync(`src/model/types/${file}`, 'utf8').matchAll(/export const (\w+)Family\b/g)].map(
      ([, name]) => name,
    ),
  )
  t.strictSame(Object.keys(families).sort(), declared.sort())
})

t.test('no type belongs to two families', async (t) => {
  const database = await createDatabase(t, 'create extension citext')
  const catalogTypes = await database.query(
    `select nspname::text as schema, typname::text as name,
         case when typtype = 'e' then 'enum' when typtype = 'c' then 'composite' when typtype in ('r', 'm') then 'range'
           when typcategory = 'A' and typname ~ '^_' then 'array' else 'base' end as form
       from pg_type join pg_namespace on pg_namespace.oid = typnamespace
       where typtype <> 'd'`,
  )
  t.ok(catalogTypes.length > 100)
  const shared = catalogTypes.filter(
    (type) => Object.values(families).filter(({ includes }) => includes(type)).length > 1,
  )
  t.strictSame(shared, [])
})
