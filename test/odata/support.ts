import type { Test } from 'tap'
import type { SettingsInput } from '../../src/config/settings.js'
import { startApi } from '../support/api.js'
import { createDatabase, edgeSql } from '../support/postgres.js'

/** Names that are no OData identifiers, and types that OData lacks. */
export const oddSql = String.raw`
  create extension citext;
  create type "Container" as ("a b" int8, at timestamp);
  create table kinds (
    id smallint primary key, big int8, amount numeric(8,2), ratio float8, done boolean, wall timestamp, clock time,
    span interval, doc json not null default 'null', bytes bytea, spot point, address inet, email citext, grid int[], boxes "Container"[]);
  insert into kinds values
    (1, 9007199254740993, 1.50, '-Infinity', true, '2024-07-01 12:00:00.5', '08:30:15', '1 day 2 hours', '{"a": 1.10, "a": "]\"\\"}',
     '\x01ff', '(1,2)', '10.0.0.1', 'Ann@x.org', '{{1,2},{3,null}}', array[(9007199254740993, '2024-01-01')::"Container"]),
    (2, -7, -2.5, 0.5, false, '2024-10-27 02:30', null, '1 mon', '"text"', null, null, null, 'ann@x.org', '{}', null);
  insert into kinds (id) values (3);
  create table "<a & ""b"">" ("1st" float8 primary key, "a b" text, a_b text, "a-b" text, "null" text, "not" int, nullable int);
  insert into "<a & ""b"">" values (1.5, 'space', 'own', 'dash', 'n', 1, 2);
  create table tokens (token text primary key, "pets.name" text);
  insert into tokens values ('a/b?c', 'x'), ('O''Neil, (Jr)', 'y'), ('', 'z');
  create table by_array (id int[] primary key);`

export async function startOData(t: Test, settings?: SettingsInput) {
  const database = await createDatabase(t, edgeSql + oddSql)
  return { ...odataChecks(await startApi(t, database.url, settings)), database }
}

export function odataChecks(api: Awaited<ReturnType<typeof startApi>>) {
  const ask = (path: string, headers?) => api.get(`/odata/${path.replaceAll('+', '%2B')}`, headers)
  return {
    api,
    ask,
    async finds(t: Test, path: string, ids: number[]) {
      const { body } = await ask(path)
      t.strictSame(body.value?.map(({ id }) => id) ?? body, ids, path)
    },
    /** Compares the rows, or the entity, without the annotations that start with `@odata.`. */
    async gives(t: Test, path: string, wanted: unknown) {
      const { text } = await ask(path)
      const body = JSON.parse(text, (key, value) => (key.startsWith('@odata.') ? undefined : value))
      t.strictSame(body.value ?? body, wanted, path)
    },
    async refuses(t: Test, path: string, status: number, message = /./) {
      const answer = await ask(path)
      t.match(
        [answer.status, answer.body],
        [status, { error: { code: String, message } }],
        path.slice(0, 200),
      )
    },
  }
}
