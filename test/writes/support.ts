import type { Test } from 'tap'
import type { SettingsInput } from '../../src/config/settings.js'
import { startApi } from '../support/api.js'
import { createDatabase } from '../support/postgres.js'

type Api = Awaited<ReturnType<typeof startApi>>
export type Answer = Awaited<ReturnType<Api['get']>>

/** Serves a new database with writes on. */
export async function writable(t: Test, sql: string, settings: SettingsInput = {}) {
  const database = await createDatabase(t, sql)
  const api = await startApi(t, database.url, { writes: true, ...settings })
  return {
    ...api,
    database,
    patch: (path: string, body: unknown, headers = {}) => api.send('PATCH', path, body, headers),
    remove: (path: string, headers = {}) => api.send('DELETE', path, undefined, headers),
    /** A query's rows, each as the list of its values. */
    table: async (query: string) => (await database.query(query)).map(Object.values),
  }
}

export const is = (field: string, value: unknown, operator = 'eq') => ({ field, operator, value })

/** The body of an answer that must be a success. */
export function ok(answer: Answer) {
  if (answer.status >= 300) throw new Error(`${answer.status}: ${answer.text}`)
  return answer.body
}

export function refused(t: Test, answer: Answer, code: string, pointer?: string, detail?: RegExp) {
  t.match(
    { code: answer.body?.code, pointer: `<${answer.body?.pointer}>`, detail: answer.body?.detail },
    { code, ...(pointer !== undefined && { pointer: `<${pointer}>` }), ...(detail && { detail }) },
    `${code} ${pointer ?? ''}`,
    { answer: answer.text, at: undefined, stack: new Error().stack },
  )
}
