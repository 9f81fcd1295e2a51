import { setTimeout as sleep } from 'node:timers/promises'
import { isQueuedByPooler } from './connect.js'
import type { Database } from './database.js'
import { command } from './pipeline.js'
import { sqlState, Unreachable } from './errors.js'
import { type Log, reasonOf } from './log.js'
import { type Address } from './login/address.js'
import type { Pool } from './pool.js'

interface Server {
  readonly name: string
  /** Has a connection of its own, which requests do not compete for. */
  readonly probe: Database
  /** Absent on a host's knex. */
  readonly own?: { readonly address: Address; readonly pool: Pool; readonly database: Database }
}

const promptMs = 250
const answerTimeoutMs = 3000
/**
 * How long a pooler may queue the checks and still count as ready. Its queue looks the same when its server has frozen.
 */
const maxQueuedMs = 60_000

/** Tells whether requests can get data from one server. A server that is only busy can. */
export class Readiness {
  #asking: Promise<boolean> | undefined
  #wasReady = true
  /** The times of the first and the latest check that a pooler has queued since the server last answered. */
  #queued: { readonly first: number; readonly last: number } | undefined

  constructor(
    private readonly server: Server,
    private readonly log: Log | undefined,
  ) {}

  /**
   * Concurrent callers share one check, so that a flood of them cannot fill a queue and make the server look unready.
   */
  check(): Promise<boolean> {
    return (this.#asking ??= this.#ask()
      .then(
        () => (this.#wasReady = true),
        (error: unknown) => {
          if (this.#wasReady)
            this.log?.warn({ server: this.server.name, reason: reasonOf(error) }, 'not ready')
          return (this.#wasReady = false)
        },
      )
      .finally(() => (this.#asking = undefined)))
  }

  async #ask(): Promise<void> {
    // No time-out on a host's pool: when it is full the check is slow, which is no fault of the server.
    if (!this.server.own) return this.#select()
    const { address } = this.server.own
    const settled = new AbortController()
    const after = (ms: number): Promise<void> => sleep(ms, undefined, { signal: settled.signal })
    const answer = this.#select()
    try {
      await Promise.race([
        answer,
        after(promptMs).then(async () => ((await this.#isQueued(address)) ? undefined : answer)),
        after(answerTimeoutMs).then(() => Promise.reject(new Error('The server did not answer in time.'))),
      ])
    } finally {
      settled.abort()
    }
  }

  /** Only the requests' own pool shows whether they can connect, so it is asked unless it is all in use. */
  async #select(): Promise<void> {
    const { own, probe } = this.server
    const isInUse = own !== undefined && own.pool.counts.busy > 0 && own.pool.counts.idle === 0
    try {
      await (own && !isInUse ? own.database : probe).read(command('select'))
    } catch (error) {
      const tooManyConnections = error instanceof Unreachable && sqlState(error.cause) === '53300'
      if (!isInUse || !tooManyConnections) throw error
    }
    this.#queued = undefined
  }

  async #isQueued(address: Address): Promise<boolean> {
    if (!(await isQueuedByPooler(address, promptMs))) return false
    const last = performance.now()
    const first = this.#queued && last - this.#queued.last < maxQueuedMs ? this.#queued.first : last
    this.#queued = { first, last }
    return last - first < maxQueuedMs
  }
}
