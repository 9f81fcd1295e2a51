import { randomBytes } from 'node:crypto'
import { readFileSync } from 'node:fs'
import pg from 'pg'
import type { Test } from 'tap'
import { migrateDemo } from '../../src/database/embedded/demo.js'
import { startEmbeddedServer } from '../../src/database/embedded/server.js'

/** A small database of awkward cases. */
export const edgeSql = readFileSync(new URL('edge.sql', import.meta.url), 'utf8')

let server: Promise<string> | undefined

/** The server that `npm test` shares between files, or one that lasts as long as this process. */
function serverUrl() {
  const shared = process.env.PGWHERE_TEST_SERVER
  return (server ??= shared ? Promise.resolve(shared) : startEmbeddedServer().then(({ url }) => url))
}

async function runOnce(url: string, sql: string) {
  const client = new pg.Client(url)
  await client.connect()
  try {
    await client.query(sql)
  } finally {
    await client.end()
  }
}

/**
 * A new database, dropped when the test ends. `query` runs on one connection, as the superuser, and gives
 * the rows of its last statement. Roles belong to the whole server, so give them names of their own.
 * @param options What follows the name in `create database`.
 */
export async function createDatabase(t: Pick<Test, 'teardown'>, sql?: string, options = '') {
  const adminUrl = await serverUrl()
  const name = `test_${randomBytes(6).toString('hex')}`
  const url = new URL(name, adminUrl).href
  await runOnce(adminUrl, `create database ${name} ${options}`)

  let connection: Promise<pg.Client> | undefined
  const connect = async () => {
    // Some tests end every connection of their database.
    const client = new pg.Client(url).on('error', () => (connection = undefined))
    await client.connect()
    return client
  }
  t.teardown(async () => {
    await (await connection)?.end()
    await runOnce(adminUrl, `drop database if exists ${name} with (force)`)
  })
  if (sql) await runOnce(url, sql)

  const query = async (text: string, values?: unknown[]) => {
    const results = [await (await (connection ??= connect())).query(text, values)].flat()
    return results.at(-1)!.rows
  }
  return { url, query }
}

export async function createDemoDatabase(t: Pick<Test, 'teardown'>) {
  const database = await createDatabase(t)
  await migrateDemo(database.url)
  return database
}
