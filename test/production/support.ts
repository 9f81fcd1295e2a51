import { type ChildProcess, execFile, spawn, type SpawnOptions } from 'node:child_process'
import { once } from 'node:events'
import { appendFileSync, chownSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { type AddressInfo, createServer } from 'node:net'
import { tmpdir, userInfo } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import pg from 'pg'
import type { Test } from 'tap'
import type { SettingsInput } from '../../src/config/settings.js'
import { until } from '../database/support.js'

const run = promisify(execFile)
const debianPostgres = '/usr/lib/postgresql'
const newest = readdirSync(debianPostgres).sort((a, b) => Number(b) - Number(a))[0]
const tool = (name: string) => join(debianPostgres, newest, 'bin', name)

/** Neither PostgreSQL nor PgBouncer runs as root. */
const idOf = async (flag: string) => Number((await run('id', [flag, 'postgres'])).stdout)
const owner = userInfo().uid === 0 ? { uid: await idOf('-u'), gid: await idOf('-g') } : undefined

function scratchFolder(t: Test) {
  const folder = mkdtempSync(join(tmpdir(), 'pgwhere-production-'))
  if (owner) chownSync(folder, owner.uid, owner.gid)
  t.teardown(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}

/** Starts a server that the kernel stops if this process dies before its teardown. */
function spawnServer(command: string[], options: SpawnOptions) {
  return spawn('setpriv', ['--pdeathsig', 'TERM', ...command], options)
}

async function end(child: ChildProcess, signal: NodeJS.Signals) {
  if (child.kill(signal)) await once(child, 'exit')
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = probe.address() as AddressInfo
  await once(probe.close(), 'close')
  return port
}

/** Runs SQL on one connection, which it opens again after a crash, and gives the rows of the last statement. */
function querier(t: Test, url: string) {
  let connection: Promise<pg.Client> | undefined
  const connect = async () => {
    const client = new pg.Client(url).on('error', () => (connection = undefined))
    await client.connect().catch((error) => {
      connection = undefined
      throw error
    })
    return client
  }
  t.teardown(async () => (await connection?.catch(() => undefined))?.end())
  return async (text: string, values?: unknown[]) =>
    [await (await (connection ??= connect())).query(text, values)].flat().at(-1)!.rows
}

/** A server of Debian's postgresql package: a new one, or a streaming replica of another. */
export async function startPostgres(t: Test, { replicaOf }: { replicaOf?: { url: string } } = {}) {
  const folder = scratchFolder(t)
  const data = join(folder, 'data')
  const inFolder = (file: string, ...args: string[]) => run(file, args, { cwd: folder, ...owner })
  const port = await freePort()
  if (replicaOf) await inFolder(tool('pg_basebackup'), '-d', replicaOf.url, '-D', data, '-RN', '-c', 'fast')
  else await inFolder(tool('initdb'), '-D', data, '-U', 'postgres', '-A', 'trust', '-N', '--locale=C.UTF-8')
  const settings = `port = ${port}
listen_addresses = '127.0.0.1'
unix_socket_directories = '${folder}'
fsync = off
wal_keep_size = 256MB
`
  appendFileSync(join(data, 'postgresql.conf'), settings)
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`
  const query = querier(t, url)
  let child: ChildProcess
  async function start() {
    child = spawnServer([tool('postgres'), '-D', data], { cwd: folder, stdio: 'ignore', ...owner })
    await until(() => query('select').catch(() => false))
  }
  const crash = () => end(child, 'SIGQUIT')
  t.teardown(crash)
  await start()
  return { url, port, folder, inFolder, query, start, crash, stop: () => end(child, 'SIGINT') }
}

/** PgBouncer in transaction mode, with so few server connections that its clients must share them. */
export async function startPgBouncer(t: Test, server: { port: number }, poolSize: number) {
  const folder = scratchFolder(t)
  const port = await freePort()
  const settings = `[databases]
postgres = host=127.0.0.1 port=${server.port} user=postgres
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = ${poolSize}
server_login_retry = 1
`
  writeFileSync(join(folder, 'pgbouncer.ini'), settings)
  const child = spawnServer(['/usr/sbin/pgbouncer', 'pgbouncer.ini'], {
    cwd: folder,
    stdio: 'ignore',
    ...owner,
  })
  t.teardown(() => end(child, 'SIGKILL'))
  const url = `postgres://postgres@127.0.0.1:${port}/postgres`
  const query = querier(t, url)
  await until(() => query('select').catch(() => false))
  return { url, query }
}

/** The pgwhere command, as a process of its own. */
export async function startCommand(t: Test, settings: SettingsInput) {
  const file = join(scratchFolder(t), 'pgwhere.json')
  const port = await freePort()
  writeFileSync(file, JSON.stringify({ ...settings, port }))
  const child = spawnServer([process.execPath, '--import', 'tsx', 'src/cli/main.ts', '--config', file], {
    env: { PATH: process.env.PATH },
  })
  const exited = once(child, 'exit').then(([code]) => code)
  t.teardown(() => end(child, 'SIGKILL'))
  let output = ''
  for (const stream of [child.stdout, child.stderr]) stream!.on('data', (chunk) => (output += chunk))

  const url = `http://127.0.0.1:${port}`
  async function send(method: string, path: string, body?: unknown, headers: Record<string, string> = {}) {
    const response = await fetch(url + path, {
      method,
      headers: body === undefined ? headers : { 'content-type': 'application/json', ...headers },
      body: JSON.stringify(body),
    })
    const text = await response.text()
    const isJson = text !== '' && /[/+]json\b/.test(response.headers.get('content-type') ?? '')
    const { status } = response
    return { status, headers: Object.fromEntries(response.headers), text, body: isJson && JSON.parse(text) }
  }
  const get = (path: string, headers?: Record<string, string>) => send('GET', path, undefined, headers)
  await until(() => {
    if (child.exitCode !== null) throw new Error(output)
    return get('/health/live').catch(() => false)
  })
  return {
    url,
    child,
    exited,
    send,
    get,
    output: () => output,
    logLines: () => output.match(/^\{.*\}$/gm)?.map((line) => JSON.parse(line)) ?? [],
  }
}
