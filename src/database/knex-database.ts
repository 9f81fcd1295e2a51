import type { Knex } from 'knex'
import type pg from 'pg'
import type { Limits } from '../model/limits.js'
import { Connection, watchdogMs, type ConnectionSettings } from './connection.js'
import type { Database, RunOptions } from './database.js'
import { Unreachable } from './errors.js'
import type { ConnectionSource } from './pool.js'
import { SavepointDatabase } from './savepoint-database.js'
import { ServerDatabase } from './server-database.js'

/** The part of knex's client that hands out pg connections. */
interface KnexPool {
  acquireConnection(): Promise<pg.Client>
  releaseConnection(client: pg.Client): Promise<unknown>
}

/**
 * A `Database` on the host application's knex or transaction. It leaves no setting on those connections, and never
 * closes them.
 */
export function knexDatabase(
  knex: Knex,
  limits: Limits,
  slowQueries?: ConnectionSettings['slowQueries'],
): Database {
  const pool = knex.client as KnexPool
  if (knex.isTransaction) {
    const hasEnded = (): boolean => (knex as Knex.Transaction).isCompleted()
    return new SavepointDatabase({ findClient: () => pool.acquireConnection(), hasEnded }, limits)
  }
  return new ServerDatabase(
    new KnexConnectionSource(pool, { limits, timeLimit: 'statementTimeoutMs', slowQueries }),
    new KnexConnectionSource(pool, { limits, timeLimit: 'exportTimeoutMs', slowQueries }),
  )
}

class KnexConnectionSource implements ConnectionSource {
  readonly #watchdogs = new Map<Connection, NodeJS.Timeout>()

  constructor(
    private readonly pool: KnexPool,
    private readonly connectionSettings: ConnectionSettings,
  ) {}

  async acquire(options: RunOptions): Promise<Connection> {
    const client = await this.pool.acquireConnection().catch((error: unknown) => {
      throw new Unreachable(error)
    })
    // knex notices a dead connection only once its socket has closed, so it is released only then.
    const connection: Connection = new Connection(client, this.connectionSettings, () => {
      void client.end().then(() => this.#giveBack(connection))
    })
    const watchdog = setInterval(() => connection.enforceDeadlines(performance.now()), watchdogMs)
    this.#watchdogs.set(connection, watchdog.unref())
    return connection.checkOut(options)
  }

  release(connection: Connection): void {
    if (!connection.broken) this.#giveBack(connection)
  }

  async close(): Promise<void> {}

  #giveBack(connection: Connection): void {
    clearInterval(this.#watchdogs.get(connection))
    this.#watchdogs.delete(connection)
    void this.pool.releaseConnection(connection.detach())
  }
}
