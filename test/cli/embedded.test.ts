import * as fs from 'node:fs'
import { join } from 'node:path'
import pg from 'pg'
import t, { type Test } from 'tap'
import { migrateDemo } from '../../src/database/embedded/demo.js'
import { startEmbeddedServer } from '../../src/database/embedded/server.js'
import { pgwhere, privateFolder, serve, until } from '../support/command.js'

async function ask(url: string, sql: string) {
  const client = new pg.Client(url)
  await client.connect()
  return (await client.query(sql).finally(() => client.end())).rows[0]
}

/** Serves the demo with its temporary files in a folder of their own. */
async function serveDemo(t: Test, ...flags: string[]) {
  const TMPDIR = privateFolder(t)
  fs.chmodSync(TMPDIR, 0o755)
  const server = await serve(t, [...pgwhere, '--port', '0', ...flags], { env: { TMPDIR } })
  const leftovers = () => fs.readdirSync(TMPDIR).map((name) => join(TMPDIR, name))
  return { ...server, leftovers }
}

const postmasterIn = (folder: string) =>
  parseInt(fs.readFileSync(join(folder, 'postgres/postmaster.pid'), 'utf8'))

t.test('without a database it serves the demo, and even a SIGKILL leaves nothing behind', async (t) => {
  const server = await serveDemo(t)
  t.match(server.output.stdout, 'serves 9 resources of the demo, read-only')
  t.equal((await server.tryExample()).page.total, 72)
  const postmaster = postmasterIn(server.leftovers()[0]!)
  await server.stop('SIGKILL')
  await until(() => server.leftovers().length === 0)
  t.throws(() => process.kill(postmaster, 0), { code: 'ESRCH' })
})

t.test('a data directory', async (t) => {
  const dataDir = join(privateFolder(t), 'my data')

  await t.test('is made under a private folder, and serves one pgwhere at a time', async (t) => {
    const server = await serveDemo(t, '--data-dir', dataDir, '--writes')
    const headers = { 'content-type': 'application/json' }
    const written = await fetch(`${server.url}/rows/clubs`, {
      method: 'POST',
      headers,
      body: '{"name": "Kept"}',
    })
    t.equal(written.status, 201)
    await t.rejects(startEmbeddedServer(dataDir), /my data is in use by another pgwhere/)
    t.equal((await server.get('/query/clubs/count')).total, 9, 'the first is undisturbed')
    t.has(await server.stop('SIGINT'), { code: 0, stderr: '' })
    t.strictSame([server.leftovers(), fs.readdirSync(dataDir)], [[], ['postgres']])
  })

  await t.test('is reopened, and pgwhere ends when its database does', async (t) => {
    const server = await serveDemo(t, '--data-dir', dataDir)
    t.strictSame((await server.get('/rows/clubs/9')).data, { id: 9, name: 'Kept' })
    process.kill(postmasterIn(dataDir), 'SIGKILL')
    t.match(await server.ended, { code: 1, stderr: 'The embedded PostgreSQL has stopped.' })
    t.strictSame(server.leftovers(), [])
  })

  await t.test('can be copied after a crash, and opens only to its password on loopback', async (t) => {
    const copy = join(privateFolder(t), 'copy')
    fs.cpSync(dataDir, copy, { recursive: true })
    const { url, stop } = await startEmbeddedServer(copy)
    t.teardown(stop)
    t.strictSame(
      await ask(
        url,
        `select current_setting('listen_addresses') as host, current_setting('unix_socket_directories') as sockets,
           current_setting('fsync') as fsync, lower('ÅÉ'), name from clubs where id = 9`,
      ),
      { host: '127.0.0.1', sockets: '', fsync: 'on', lower: 'åé', name: 'Kept' },
    )
    await t.rejects(ask(Object.assign(new URL(url), { password: 'postgres' }).href, 'select'), {
      code: '28P01',
    })

    await ask(url, "insert into pgwhere.knex_migrations (name, batch) values ('999_later.js', 2)")
    await t.rejects(migrateDemo(url), /last opened by a newer pgwhere/)
  })

  await t.test('is refused when it is of another version, or not ours', async (t) => {
    fs.writeFileSync(join(dataDir, 'postgres/PG_VERSION'), '17\n')
    await t.rejects(
      startEmbeddedServer(dataDir),
      /holds data of PostgreSQL 17, and this pgwhere embeds PostgreSQL 18/,
    )
    await t.rejects(startEmbeddedServer(join(dataDir, 'postgres')), /was not made by pgwhere/)
    await t.rejects(startEmbeddedServer(join(dataDir, 'postgres/PG_VERSION')), /cannot be used/)
    fs.rmSync(join(dataDir, 'postgres/pgwhere-password'))
    await t.rejects(startEmbeddedServer(dataDir), /was not made by pgwhere/)
  })
})
