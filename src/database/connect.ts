import { setTimeout as sleep } from 'node:timers/promises'
import type pg from 'pg'
import type { KeyedClient } from './cancel.js'
import { Connection, type ConnectionSettings, graceMs } from './connection.js'
import { type Address, defaultConnectTimeoutMs } from './login/address.js'
import { logIn } from './login/log-in.js'
import { command, sendPipeline } from './pipeline.js'
import { PreparedStatements } from './prepared-statements.js'
import { fixedSettings, idleTimeoutSettings, setConfig } from './session-settings.js'

export interface ConnectionTarget {
  readonly address: Address
  readonly preparedStatements: boolean
}

/**
 * Opens a connection. A dedicated session gets its settings here, once. One behind a pooler gets them in each
 * transaction.
 */
export async function connect(
  { address, preparedStatements }: ConnectionTarget,
  connectionSettings: ConnectionSettings,
  onBreak: (connection: Connection) => void,
): Promise<Connection> {
  const client = await logIn(address)
  const abandon = (): unknown => client.connection.stream.destroy()
  const timeout = setTimeout(abandon, defaultConnectTimeoutMs)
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
export const keepFreedMemory = command("select pg_catalog.length(pg_catalog.repeat(' ', 1000000))")

/** A pooler announces a made-up process id at login, which then differs from `pg_backend_pid()`. */
async function isBehindPooler(client: pg.Client): Promise<boolean> {
  const [row] = await sendPipeline(client, [command('select pg_catalog.pg_backend_pid()')])
  return Number(row?.[0]) !== (client as KeyedClient).processID
}

/**
 * Whether a new client is let in and its statement is not refused. A pooler whose connections are all in use queues
 * the statement. PgBouncer refuses it at once when it cannot reach its server.
 */
export async function isQueuedByPooler(address: Address, waitMs: number): Promise<boolean> {
  let client: pg.Client | undefined
  try {
    client = await logIn(address)
    await Promise.race([sendPipeline(client, [command('select')]), sleep(waitMs)])
    return true
  } catch {
    return false
  } finally {
    client?.connection.stream.destroy()
  }
}
