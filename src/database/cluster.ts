import type { Knex } from 'knex'
import type { OperationSettings } from '../config/operation.js'
import { SettingsError } from '../model/errors.js'
import { defaultLimits, type Limits } from '../model/limits.js'
import { serverName } from './connect.js'
import type { Terms } from './connection.js'
import type { Database } from './database.js'
import { command } from './exchange.js'
import { knexDatabase } from './knex-database.js'
import type { Log } from './log.js'
import { Pool, type PoolCounts } from './pool.js'
import { Replicas } from './replicas.js'
import { ReplicatedDatabase } from './replicated-database.js'
import { ServerDatabase } from './server-database.js'

export interface ClusterStatus {
  readonly pools: readonly (PoolCounts & { readonly server: string; readonly use: string })[]
  readonly replicas: readonly { readonly server: string; readonly healthy: boolean }[]
}

/** All the servers that the settings name. */
export interface Cluster {
  readonly primaryName: string
  /** Runs the statements of requests. */
  readonly database: Database
  /** Reads the catalog on the primary, free of the requests' queue and limits. */
  readonly upkeep: Database
  /** Whether any server can answer a read now. */
  canRead(): Promise<boolean>
  forgetStatements(): void
  status(): ClusterStatus
  close(): Promise<void>
}

const upkeepLimits = { ...defaultLimits, statementTimeoutMs: 60_000, responseBytes: Infinity }
const probeLimits = { ...defaultLimits, statementTimeoutMs: 1000 }
const sideBounds = { size: 1, queue: 100, queueTimeoutMs: 60_000 }

export async function openCluster(
  settings: OperationSettings & { readonly limits: Limits },
  knex: Knex | undefined,
  log: Log | undefined,
): Promise<Cluster> {
  const { databaseUrl, preparedStatements, limits, pool: bounds } = settings
  const slowQueries = log && { fromMs: settings.log.slowQueryMs, log }
  const pools: { server: string; use: string; pool: Pool }[] = []

  function openPool(url: string, server: string, use: string, terms: Terms, size: typeof sideBounds): Pool {
    const pool = new Pool({ url, preparedStatements }, terms, size)
    pools.push({ server, use, pool })
    return pool
  }

  function forRequests(url: string, server: string): Database {
    const terms = { limits, slowQueries }
    const exportBounds = { ...bounds, size: bounds.exports }
    return new ServerDatabase(
      openPool(url, server, 'queries', { ...terms, timeLimit: 'statementTimeoutMs' }, bounds),
      openPool(url, server, 'exports', { ...terms, timeLimit: 'exportTimeoutMs' }, exportBounds),
    )
  }

  function onTheSide(url: string, server: string, use: string, limits: Limits): Database {
    const pool = openPool(url, server, use, { limits, timeLimit: 'statementTimeoutMs' }, sideBounds)
    return new ServerDatabase(pool, pool)
  }

  function openPrimary(): Record<'primary' | 'upkeep' | 'probe', Database> {
    if (knex)
      return {
        primary: knexDatabase(knex, limits, slowQueries),
        upkeep: knexDatabase(knex, upkeepLimits),
        probe: knexDatabase(knex, probeLimits),
      }
    if (databaseUrl === undefined)
      throw new SettingsError('databaseUrl', 'is missing.', 'Name a database, or pass a knex instance.')
    return {
      primary: forRequests(databaseUrl, 'primary'),
      upkeep: onTheSide(databaseUrl, 'primary', 'catalog', upkeepLimits),
      probe: onTheSide(databaseUrl, 'primary', 'health', probeLimits),
    }
  }

  const { primary, upkeep, probe } = openPrimary()
  const members = settings.replicas.map((url, index) => {
    const name = `replica${index + 1}`
    return { name, database: forRequests(url, name), probe: onTheSide(url, name, 'health', probeLimits) }
  })
  const replicas = new Replicas(members, probe, settings.replicaLagMs, log)
  if (members.length > 0) await replicas.start()
  const database = members.length > 0 ? new ReplicatedDatabase(primary, replicas) : primary

  // Callers share one question, so that a flood of them cannot fill the probe's queue and turn readiness red.
  let asking: Promise<boolean> | undefined
  const primaryAnswers = (): Promise<boolean> =>
    (asking ??= probe
      .read(command('select'))
      .then(
        () => true,
        () => false,
      )
      .finally(() => (asking = undefined)))

  return {
    primaryName: knex || databaseUrl === undefined ? "knex's database" : serverName(databaseUrl),
    database,
    upkeep,
    canRead: async () => members.some((replica) => replicas.isHealthy(replica)) || primaryAnswers(),
    forgetStatements: () => pools.forEach(({ pool }) => pool.forgetStatements()),
    status: () => ({
      pools: pools.map(({ server, use, pool }) => ({ server, use, ...pool.counts })),
      replicas: members.map((replica) => ({ server: replica.name, healthy: replicas.isHealthy(replica) })),
    }),
    async close() {
      await Promise.all([database.close(), ...pools.map(({ pool }) => pool.close())])
    },
  }
}
