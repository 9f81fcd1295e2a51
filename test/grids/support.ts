import type { Test } from 'tap'
import type { SettingsInput } from '../../src/config/settings.js'
import { startApi } from '../support/api.js'
import { createDatabase, edgeSql } from '../support/postgres.js'

/** One column of each kind, with the cells that grids disagree about. */
const cellsSql = String.raw`
  create table cells (id int primary key, label text, amount numeric(6,2), at timestamptz, done boolean);
  insert into cells values
    (1, 'Apple', 10, '2024-03-10 00:00Z', true), (2, 'apple', 20, '2024-03-10 15:30:20Z', false),
    (3, 'Äpple', 0, '2024-03-11 00:00Z', true), (4, '', -5, '2024-03-09 23:59Z', false),
    (5, E' \t', 15, '2024-03-12 00:00Z', null), (6, null, null, null, null), (7, 'Pear', 5, '2024-03-08 00:00Z', true)`

export async function startGridApi(t: Test, settings?: SettingsInput) {
  const database = await createDatabase(t, edgeSql + cellsSql)
  return { ...(await startApi(t, database.url, settings)), database }
}

type Api = Awaited<ReturnType<typeof startApi>>

export const idsOf = (rows: { id: number }[]) => rows.map(({ id }) => id)

/** Checks for one grid's route. A resource may carry a query string, as in `people?include=city`. */
export function gridChecks(api: Api, grid: string, rowsKey: string, totalKey: string) {
  const ask = (resource: string, request: unknown) =>
    api.post(`/query/${resource.replace(/\?|$/, (mark) => `/${grid}${mark}`)}`, request)
  return {
    ask,
    async gives(t: Test, resource: string, request: object, ids: number[], total = ids.length) {
      const { status, body } = await ask(resource, request)
      const found = status === 200 ? [idsOf(body[rowsKey]), body[totalKey]] : body
      t.strictSame(found, [ids, total], `${resource} ${JSON.stringify(request)}`)
    },
    async refuses(t: Test, resource: string, request: unknown, code: string, pointer?: string) {
      const { status, body } = await ask(resource, request)
      const title = `${resource} ${JSON.stringify(request).slice(0, 200)}`
      t.strictSame([status, body.code, body.pointer], [400, code, pointer], title)
    },
  }
}

/** Moves this process's clock, which the server under test shares, until the test ends. */
export function travelTo(t: Test, time: string) {
  const { now } = Date
  const shift = Date.parse(time) - now()
  Date.now = () => now() + shift
  t.teardown(() => void (Date.now = now))
}

/** Spells an object as the bracketed keys of a URL or a form. */
export function bracketed(value: unknown, key = ''): [string, string][] {
  if (typeof value !== 'object' || value === null) return [[key, String(value ?? '')]]
  return Object.entries(value).flatMap(([name, part]) => bracketed(part, key ? `${key}[${name}]` : name))
}
