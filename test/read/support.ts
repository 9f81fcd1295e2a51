import type { Test } from 'tap'
import type { SettingsInput } from '../../src/config/settings.js'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'

export const is = (field, operator, value?, more?) => ({ field, operator, value, ...more })

export async function serve(t: Test, sql: string, settings?: SettingsInput) {
  const database = await createDatabase(t, sql)
  return { database, ...(await connect(t, database.url, settings)) }
}

export async function connect(t: Test, url: string, settings?: SettingsInput) {
  const api = await startApi(t, url, settings)

  /** The answer of a read that must succeed. */
  async function read(path: string, request: unknown = {}) {
    const { status, body, text } = await api.post(`/query/${path}`, request)
    if (status !== 200) throw new Error(`${path} ${JSON.stringify(request).slice(0, 300)} gave ${text}`)
    return body
  }

  const rows = async (path: string, request?: unknown) => (await read(path, request)).data
  const ids = async (path: string, request?: unknown) => (await rows(path, request)).map(({ id }) => id)

  /** Asserts the ids that a filter gives, and that its negation gives all the others. */
  async function matches(t: Test, resource: string, filter: unknown, wanted: unknown[], more = {}) {
    const others = (await ids(resource)).filter((id) => !wanted.includes(id))
    const found = [
      await ids(resource, { filter, ...more }),
      await ids(resource, { filter: { not: filter }, ...more }),
    ]
    t.strictSame(found, [wanted, others], JSON.stringify(filter).slice(0, 200))
  }

  async function refuses(t: Test, path: string, request: unknown, problem: Record<string, unknown>) {
    t.match((await api.post(`/query/${path}`, request)).body, problem, JSON.stringify(request).slice(0, 200))
  }

  return { api, read, rows, ids, matches, refuses }
}
