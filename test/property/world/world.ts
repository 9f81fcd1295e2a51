import assert from 'node:assert/strict'
import { isDeepStrictEqual } from 'node:util'
import { startApi } from '../../support/api.js'
import { createDatabase } from '../../support/postgres.js'
import { computed, schemaSql } from './schema.js'

const TIMESTAMP = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:\.(\d+))?(Z|\+00:00)?$/

/** One spelling for what the contract lets vary: zeros after a second, `Z`, the last digits of a mean. */
function canonical(value) {
  return JSON.parse(JSON.stringify(value), (_, item) => {
    if (typeof item === 'number') return Number(item.toFixed(9))
    const [, time, fraction = '', offset] = (typeof item === 'string' && TIMESTAMP.exec(item)) || []
    return time ? `${time}.${fraction.padEnd(6, '0')}${offset ? '+00:00' : ''}` : item
  })
}

function firstDifference(actual, expected, path = '') {
  const areNested = [actual, expected].every((value) => value && typeof value === 'object')
  const key =
    areNested &&
    actual.length === expected.length &&
    Object.keys({ ...actual, ...expected }).find((key) => !isDeepStrictEqual(actual[key], expected[key]))
  if (key) return firstDifference(actual[key], expected[key], `${path}/${key}`)
  return `At ${path || '/'}: ${JSON.stringify(actual)}, expected ${JSON.stringify(expected)}`
}

export function assertSame(actual, expected) {
  const pair = [actual, expected].map(canonical)
  if (!isDeepStrictEqual(...pair)) assert.fail(firstDifference(...pair))
}

/** A database with the tables of schema.ts, and a server on it. */
export async function openWorld(t, settings = {}, furtherSql = '') {
  const database = await createDatabase(t, schemaSql + furtherSql)
  const resources = { ...settings.resources }
  for (const [table, fields] of Object.entries(computed)) {
    const rules = Object.entries(fields).map(([name, { setting }]) => [name, setting])
    resources[table] = { ...resources[table], computed: Object.fromEntries(rules) }
  }
  const api = await startApi(t, database.url, { ...settings, resources })

  return {
    api,
    database,

    /** Replaces the rows of the given tables. Foreign keys are not checked meanwhile. */
    async load(data) {
      const statements = Object.keys(data).map(
        (name) => `delete from ${name}; insert into ${name}
          select * from json_populate_recordset(null::${name}, $rows$${JSON.stringify(data[name])}$rows$);`,
      )
      await database.query(`do $load$ begin
        set local session_replication_role = replica; ${statements.join('\n')}
      end $load$`)
    },

    /** The body of the answer to `POST /query/{path}`, which must succeed. */
    async ask(path, request, headers?) {
      const { status, body, text } = await api.post(`/query/${path}`, request, headers)
      assert.equal(status, 200, `${status} ${text}`)
      return body
    },
  }
}

/** Compares an answer with the oracle's, which leaves out the cursors and the warnings. */
export function assertSamePage({ page, ...rest }, expected) {
  const known = Object.keys(expected.page).map((key) => [key, page[key]])
  assertSame({ ...rest, warnings: undefined, page: Object.fromEntries(known) }, expected)
}

/** Compares rows whatever their order. */
export function assertSameRows(actual, expected) {
  const sortedKeys = (_, item) =>
    item?.constructor === Object ? Object.fromEntries(Object.entries(item).sort()) : item
  const lines = (rows) =>
    canonical(rows)
      .map((row) => JSON.stringify(row, sortedKeys))
      .sort()
  assertSame(lines(actual), lines(expected))
}
