import { word } from './case.js'

/** Made anew for each run, so that a kept database stays as it was loaded. */
export const contactsTable = [
  'drop table if exists contacts',
  'create table contacts as select email, surname, balance, active from people',
  'alter table contacts add primary key (email)',
  'vacuum analyze contacts',
  'checkpoint',
]

/** Gives back the stored rows and their outcomes, as pgwhere does. */
export const upsertSql = `with written as (
    insert into contacts select * from unnest($1::text[], $2::text[], $3::numeric[], $4::boolean[])
    on conflict (email) do update set surname = excluded.surname, balance = excluded.balance, active = excluded.active
    returning contacts as stored, xmax = 0 as inserted)
  select json_build_object('data', json_agg(stored),
    'outcomes', json_agg(case when inserted then 'inserted' else 'updated' end))::text from written`

/** Every other row changes a stored one, and the rest are new. Batches that start apart share no row. */
export function contacts(first: number, count: number): object[] {
  return Array.from({ length: count }, (_, at) => {
    const serial = first + at
    const scattered = 1 + ((serial * 7919) % 1_000_000)
    return {
      email: `person${scattered}@example.${at % 2 ? 'com' : `org.${serial}`}`,
      surname: word(serial % 8000),
      balance: 10_000 + serial / 4,
      active: serial % 3 > 0,
    }
  })
}
