// These tests need a Citus cluster, and are skipped without one. See CONTRIBUTING.md.
import { randomBytes } from 'node:crypto'
import pg from 'pg'
import t from 'tap'

/** Superusers' URLs: the coordinator's, and then the workers'. */
const servers = process.env.PGWHERE_TEST_CITUS?.split(',') ?? []
if (servers.length === 0) {
  t.plan(0, 'PGWHERE_TEST_CITUS names no cluster')
  process.exit(0)
}

async function run(url, sql) {
  const client = new pg.Client(url)
  await client.connect()
  try {
    return [await client.query(sql)].flat().at(-1).rows
  } finally {
    await client.end()
  }
}

/** A database on each of the servers, whose defaults are none of those that pgwhere needs. */
async function createOn(t, urls) {
  const name = `test_${randomBytes(6).toString('hex')}`
  const defaults = `timezone = 'Asia/Kathmandu'; datestyle = 'German'; intervalstyle = 'sql_standard';
    bytea_output = 'escape'; extra_float_digits = -5`
  for (const url of urls) {
    await run(url, `create database ${name}`)
    t.teardown(() => run(url, `drop database ${name} with (force)`))
    await run(url, defaults.replaceAll(/[^;]+/g, `alter database ${name} set $&`))
  }
  const own = urls.map((url) => new URL(name, url).href)
  return { urls: own, url: own[0], query: (sql) => run(own[0], sql) }
}

/** A database without the extension, on the coordinator. */
export const createPlainDatabase = (t) => createOn(t, servers.slice(0, 1))

/** A database that spans the cluster. Its tables get four shards. */
export async function createCitusDatabase(t) {
  const database = await createOn(t, servers)
  for (const url of database.urls) await run(url, 'create extension citus')
  for (const [index, { hostname, port }] of servers.map((url) => new URL(url)).entries()) {
    const add = index === 0 ? 'citus_set_coordinator_host' : 'citus_add_node'
    await database.query(`select ${add}('${hostname}', ${port || 5432})`)
  }
  const query = (sql) =>
    database.query(`set citus.shard_count = 4; set citus.multi_shard_modify_mode = sequential; ${sql}`)
  // Citus sends some commands to the workers with all the text that they came in.
  return { url: database.url, query, runAlone: database.query }
}
