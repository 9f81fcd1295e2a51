import type { Knex } from 'knex'
import type { OperationSettings } from '../config/operation.js'
import { SettingsError } from '../model/errors.js'
import { defaultLimits, type Limits } from '../model/limits.js'
import type { ConnectionSettings } from './connection.js'
import type { Database } from './database.js'
import { knexDatabase } from './knex-database.js'
import { LockQueue } from './lock-queue.js'
import type { Log } from './log.js'
import { type Address, readAddress } from './login/address.js'
import { Pool, type PoolCounts } from './pool.js'
import { Readiness } from './readiness.js'
import { Replicas } from './replicas.js'
import { ReplicatedDatabase } from './replicated-database.js'
import { ServerDatabase } from './server-database.js'

export interface ClusterStatus {
  readonly pools: readonly (PoolCounts & {
    readonly server: string
    readonly use: string
    readonly waitingForLocks: number
  })[]
  readonly replicas: readonly { readonly server: string; readonly healthy: boolean }[]
}

/** All the servers that the settings name. */
export interface Cluster {
  readonly primaryName: string
  /** Runs the statements of requests. */
  readonly database: Database
  /**
   * Reads the catalog on the primary. It has its own connection and limits, so that busy requests cannot delay a
   * reload.
   */
  readonly catalogDatabase: Database
  /** Whether any server can answer a read now. */
  canRead(): Promise<boolean>
  forgetStatements(): void
  status(): ClusterStatus
  close(): Promise<void>
}

const catalogLimits = { ...defaultLimits, statementTimeoutMs: 60_000, responseBytes: Infinity }
const probeLimits = { ...defaultLimits, statementTimeoutMs: 1000 }
const sidePoolLimits = { size: 1, queue: 100, queueTimeoutMs: 60_000 }

interface Server {
  readonly name: string
  readonly database: Database
  readonly probe: Database
  readonly readiness: Readiness
}

export async function openCluster(
  settings: OperationSettings & { readonly limits: Limits },
  knex: Knex | undefined,
  log: Log | undefined,
): Promise<Cluster> {
  const { databaseUrl, preparedStatements, limits, pool: bounds } = settings
  const slowQueries = log && { fromMs: settings.log.slowQueryMs, log }
  const pools: { server: string; use: string; pool: Pool; locks: LockQueue }[] = []

  // Every URL is read before any pool opens, so that a mistake in one leaves nothing to close.
  const primaryAddress = knex || databaseUrl === undefined ? undefined : addressOf(databaseUrl, 'databaseUrl')
  const replicaAddresses = settings.replicas.map((url, index) => addressOf(url, `replicas.${index}`))

  function addressOf(url: string, setting: string): Address {
    const address = readAddress(url, setting)
    for (const notice of address.notices) log?.warn({ setting, notice }, 'connection parameter not used')
    return address
  }

  function openPool(
    address: Address,
    server: string,
    use: string,
    connectionSettings: ConnectionSettings,
    size: typeof sidePoolLimits,
  ): (typeof pools)[number] {
    const opened = {
      server,
      use,
      pool: new Pool({ address, preparedStatements }, connectionSettings, size),
      locks: new LockQueue(size),
    }
    pools.push(opened)
    return opened
  }

  /** A pool of one connection, for health checks or the catalog, that requests do not compete for. */
  function openSideDatabase(address: Address, server: string, use: string, limits: Limits): Database {
    const { pool, locks } = openPool(
      address,
      server,
      use,
      { limits, timeLimit: 'statementTimeoutMs' },
      sidePoolLimits,
    )
    return new ServerDatabase(pool, pool, locks)
  }

  function openServer(address: Address, name: string): Server {
    const connectionSettings = { limits, slowQueries }
    const exportBounds = { ...bounds, size: bounds.exports }
    const queries = openPool(
      address,
      name,
      'queries',
      { ...connectionSettings, timeLimit: 'statementTimeoutMs' },
      bounds,
    )
    const exports = openPool(
      address,
      name,
      'exports',
      { ...connectionSettings, timeLimit: 'exportTimeoutMs' },
      exportBounds,
    )
    const database = new ServerDatabase(queries.pool, exports.pool, queries.locks, exports.locks)
    const probe = openSideDatabase(address, name, 'health', probeLimits)
    const readiness = new Readiness({ name, probe, own: { address, pool: queries.pool, database } }, log)
    return { name, database, probe, readiness }
  }

  function openPrimary(): Server & { readonly catalogDatabase: Database } {
    const name = 'primary'
    if (knex) {
      const probe = knexDatabase(knex, probeLimits)
      return {
        name,
        database: knexDatabase(knex, limits, slowQueries),
        probe,
        readiness: new Readiness({ name, probe }, log),
        catalogDatabase: knexDatabase(knex, catalogLimits),
      }
    }
    if (!primaryAddress)
      throw new SettingsError('databaseUrl', 'is missing.', 'Name a database, or pass a knex instance.')
    return {
      ...openServer(primaryAddress, name),
      catalogDatabase: openSideDatabase(primaryAddress, name, 'catalog', catalogLimits),
    }
  }

  const primary = openPrimary()
  const members = replicaAddresses.map((address, index) => openServer(address, `replica${index + 1}`))
  const replicas = new Replicas(members, primary.probe, settings.replicaLagMs, log)
  if (members.length > 0) await replicas.start()
  const database = members.length > 0 ? new ReplicatedDatabase(primary.database, replicas) : primary.database

  /** Resolves as soon as one server is ready, so that an unresponsive one does not delay it. */
  function canRead(): Promise<boolean> {
    const servers = [primary, ...members.filter((replica) => replicas.isHealthy(replica))]
    return new Promise((resolve) => {
      const checks = servers.map(async ({ readiness }) => (await readiness.check()) && resolve(true))
      void Promise.all(checks).then(() => resolve(false))
    })
  }

  return {
    primaryName: primaryAddress?.name ?? "knex's database",
    database,
    catalogDatabase: primary.catalogDatabase,
    canRead,
    forgetStatements: () => pools.forEach(({ pool }) => pool.forgetStatements()),
    status: () => ({
      pools: pools.map(({ server, use, pool, locks }) => ({
        server,
        use,
        ...pool.counts,
        waitingForLocks: locks.waiting,
      })),
      replicas: members.map((replica) => ({ server: replica.name, healthy: replicas.isHealthy(replica) })),
    }),
    async close() {
      await Promise.all([database.close(), ...pools.map(({ pool }) => pool.close())])
    },
  }
}
