import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import type { KeyedClient } from './cancel.js'
import { Connection, graceMs, type ConnectionSettings } from './connection.js'
import { command, sendPipeline } from './pipeline.js'
import { PreparedStatements } from './prepared-statements.js'
import { setConfig, fixedSettings, idleTimeoutSettings } from './session-settings.js'

export interface ConnectionTarget {
  readonly url: string
  readonly preparedStatements: boolean
}

const connectTimeoutMs = 5000

/**
 * Opens a connection. A dedicated session gets its settings here, once. One behind a pooler gets them in each
 * transaction.
 */
export async function connect(
  { url, preparedStatements }: ConnectionTarget,
  connectionSettings: ConnectionSettings,
  onBreak: (connection: Connection) => void,
): Promise<Connection> {
  const client = await logIn(url)
  const abandon = (): unknown => client.connection.stream.destroy()
  const timeout = setTimeout(abandon, connectTimeoutMs)
  try {
    if (!preparedStatements || (await isBehindPooler(client)))
      return new Connection(client, connectionSettings, onBreak)
    const timeoutMs = connectionSettings.limits[connectionSettings.timeLimit]
    await sendPipeline(client, [
      // This goes first, because the `statement_timeout` set next may be too short for it.
      keepFreedMemory,
      setConfig({ ...fixedSettings(timeoutMs), ...idleTimeoutSettings(timeoutMs + graceMs) }, 'session'),
    ])
    return new Connection(client, connectionSettings, onBreak, new PreparedStatements())
  } catch (error) {
    abandon()
    throw error
  } finally {
    clearTimeout(timeout)
  }
}

/**
 * Until a process has freed one large block, glibc hands memory back to the system after each statement and faults
 * it in again for the next, which can cost a small query a third of its time. After this it keeps 2 MB.
 */
const keepFreedMemory = command("select pg_catalog.length(pg_catalog.repeat(' ', 1000000))")

/** Names a server for logs and messages, without its credentials. */
export function serverName(url: string): string {
  try {
    const { host, port, database } = new pg.Client(url.replace(/([?&])ssl\w*=[^&]*/g, '$1'))
    return `${host}:${port}/${database}`
  } catch {
    return 'a malformed URL'
  }
}

/** A pooler announces a made-up process id at login, which then differs from `pg_backend_pid()`. */
async function isBehindPooler(client: pg.Client): Promise<boolean> {
  const [row] = await sendPipeline(client, [command('select pg_catalog.pg_backend_pid()')])
  return Number(row?.[0]) !== (client as KeyedClient).processID
}

/**
 * Whether a new client is let in and its statement is not refused. A pooler whose connections are all in use queues
 * the statement. PgBouncer refuses it at once when it cannot reach its server.
 */
export async function isQueuedByPooler(url: string, waitMs: number): Promise<boolean> {
  let client: pg.Client | undefined
  try {
    client = await logIn(url)
    await Promise.race([sendPipeline(client, [command('select')]), sleep(waitMs)])
    return true
  } catch {
    return false
  } finally {
    client?.connection.stream.destroy()
  }
}

/** Gives `sslmode` the meaning that it has for psql. */
async function logIn(url: string): Promise<pg.Client> {
  const mode = /[?&]sslmode=(prefer|require|verify-ca)\b/.exec(url)?.[1]
  const client = new pg.Client({
    connectionString: mode ? `${url}&uselibpqcompat=true` : url,
    fallback_application_name: 'pgwhere',
    connectionTimeoutMillis: connectTimeoutMs,
    keepAlive: true,
    keepAliveInitialDelayMillis: 30_000,
  })
  // An error without a listener would end the process. Whatever is running fails by itself.
  client.on('error', () => {})
  try {
    await client.connect()
    return client
  } catch (error) {
    client.connection.stream.destroy()
    if (mode === 'prefer' && String(error).includes('does not support SSL'))
      return logIn(url.replace('sslmode=prefer', 'sslmode=disable'))
    throw error
  }
}
