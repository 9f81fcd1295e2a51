import { LRUCache } from 'lru-cache'
import type { Connection } from './connection.js'
import type { RunOptions } from './database.js'
import { LockBusy, lockTimedOut, poolClosed, requestAborted, tooManyLockWaits } from './errors.js'
import type { ConnectionSource } from './pool.js'
import { rejectWaiters } from './waiters.js'

/** The conditions under which a request is retried. */
interface Retry {
  /** Undefined when the request has been given a permit, and so may wait for its lock. */
  readonly lockTimeoutMs: number | undefined
  readonly isPoll?: boolean | undefined
  /** The last attempt was only suspected of a lock time-out, and this one has a longer time-out to settle that. */
  readonly isRecheck?: boolean
}

interface Waiter {
  readonly options: RunOptions
  readonly deadline: number
  readonly attempts: number
  readonly resolve: (retry: Retry) => void
  readonly reject: (error: Error) => void
}

/** Requests that were stopped in the same statement, and so probably by the same lock. */
interface Group {
  waiters: Waiter[]
  /** The number of lock time-outs since an attempt last succeeded. */
  failures: number
}

const firstLockTimeoutMs = 100
const minLockTimeoutMs = 2
/** The total `lock_timeout` that is shared out over one poll of every waiter. */
const roundMs = 500
const tickMs = 10
/** More than one poll may run at a time, because a request may work for long before it reaches its lock. */
const maxPolls = 2
/** A recheck's time-out, as a multiple of the time that the suspected statement took. */
const recheckFactor = 4

/**
 * Keeps requests that wait for locks from using up a connection pool.
 *
 * As with a semaphore, only a few requests at a time hold a permit, which lets them wait in PostgreSQL for as long as
 * their time limit allows. The others run under a short `lock_timeout`. One that reaches it is rolled back, and waits
 * here without a connection. A freed permit goes to the oldest waiter. All the permit holders may be stuck on some
 * other lock, so the waiters also poll: they take turns to retry under a short time-out.
 *
 * If a function could have caught the time-out, a slow statement cannot be told from one that timed out. It is then
 * rechecked: run again under a time-out well above its running time. It waits here only if it exceeds that too.
 */
export class LockQueue {
  /** In the order of their next poll. */
  readonly #groups = new Map<string, Group>()
  /** The time-outs that passed a recheck, so that a slow kind of request does not run twice every time. */
  readonly #longerTimeouts = new LRUCache<string, number>({ max: 200, ttl: 60_000 })
  #permits = 1
  #permitsTaken = 0
  #polls = 0
  #nextPollAt = 0
  #timer: NodeJS.Timeout | undefined
  #closed = false

  /** @param bounds The limits of the pool. The default assumes a host application's pool with knex's own defaults. */
  constructor(private readonly bounds = { size: 10, queue: 1000, queueTimeoutMs: 60_000 }) {}

  get waiting(): number {
    let count = 0
    for (const { waiters } of this.#groups.values()) count += waiters.length
    return count
  }

  /**
   * Runs `attempt` on a connection until no lock stops it.
   * @param kind The same for requests that are likely to take about as long.
   * @param laterOptions For all attempts but the first.
   */
  async run<T>(
    source: Pick<ConnectionSource, 'acquire' | 'release'>,
    kind: string,
    options: RunOptions,
    attempt: (connection: Connection) => Promise<T>,
    laterOptions = options,
  ): Promise<T> {
    let retry: Retry | undefined
    let busy: LockBusy | undefined
    let deadline: number | undefined
    for (let attempts = 1; ;) {
      let hasPermit = retry !== undefined && retry.lockTimeoutMs === undefined
      const isPoll = retry?.isPoll === true
      const started = retry ? performance.now() : 0
      let connection: Connection | undefined
      try {
        const lent = source.acquire(retry ? laterOptions : options)
        connection = lent instanceof Promise ? await lent : lent
        // Behind a pooler or on a host's pool, others share the connections, and there may be very few.
        this.#permits = connection.prepared ? Math.max(1, this.bounds.size >> 1) : 1
        if (!hasPermit && !isPoll && this.#permitsTaken < this.#permits) {
          hasPermit = true
          this.#permitsTaken++
        }
        connection.lockTimeoutMs = hasPermit ? undefined : (retry?.lockTimeoutMs ?? this.#firstTimeout(kind))
        const result = await attempt(connection)
        if (retry?.isRecheck) this.#longerTimeouts.set(kind, retry.lockTimeoutMs)
        if (busy) this.#gotThrough(busy.statement, isPoll)
        return result
      } catch (error) {
        if (!(error instanceof LockBusy)) throw error
        busy = error
      } finally {
        if (hasPermit) this.#passPermitOn()
        if (isPoll) this.#polls--
        // Released together with the permit, so that the next request gets both and the session's `lock_timeout` need
        // not change.
        if (connection) source.release(connection)
      }
      if (busy.suspectedAfterMs !== undefined && !retry?.isRecheck) {
        const longerMs = Math.ceil(recheckFactor * busy.suspectedAfterMs)
        retry = { lockTimeoutMs: Math.max(longerMs, this.#usualTimeout(kind)), isPoll, isRecheck: true }
        if (isPoll) this.#polls++
        continue
      }
      const now = performance.now()
      // The deadline allows for one wait for a connection and one for a lock. Time spent working before the lock is not
      // counted.
      if (deadline === undefined) deadline = now + this.bounds.queueTimeoutMs + busy.timeLimitMs
      else deadline += Math.max(0, now - started - (retry?.lockTimeoutMs ?? 0))
      retry = await this.#wait(busy, { options: laterOptions, deadline, attempts: attempts++ })
    }
  }

  close(): void {
    this.#closed = true
    this.#refuse(poolClosed)
  }

  #usualTimeout(kind: string): number {
    return (this.#longerTimeouts.size > 0 && this.#longerTimeouts.get(kind)) || firstLockTimeoutMs
  }

  /**
   * The `lock_timeout` of a first attempt. It shrinks while a lock is contended, so that a burst of requests for that
   * lock leaves the pool's queue quickly.
   */
  #firstTimeout(kind: string): number {
    if (this.#groups.size === 0) return this.#usualTimeout(kind)
    let failures = 0
    for (const group of this.#groups.values()) failures += group.failures
    return Math.max(minLockTimeoutMs, Math.round(this.#usualTimeout(kind) / (1 + failures)))
  }

  #wait({ statement }: LockBusy, request: Omit<Waiter, 'resolve' | 'reject'>): Promise<Retry> {
    if (this.#closed) throw poolClosed()
    if (request.attempts === 1 && this.waiting >= this.bounds.size + this.bounds.queue)
      throw tooManyLockWaits()
    const group = this.#groups.get(statement) ?? { waiters: [], failures: 0 }
    this.#groups.set(statement, group)
    group.failures++
    this.#timer ??= setInterval(() => this.#tick(), tickMs)
    return new Promise((resolve, reject) => group.waiters.push({ ...request, resolve, reject }))
  }

  /** A poll that succeeds starts two more, so the waiters soon have the whole pool once their lock is free. */
  #gotThrough(statement: string, isPoll: boolean): void {
    const group = this.#groups.get(statement)
    if (group) group.failures = 0
    for (let started = 0; isPoll && started < 2 && this.#polls <= this.bounds.size; started++)
      this.#poll(statement)
  }

  #passPermitOn(): void {
    if (this.#groups.size === 0 || !this.#wakeOldest()) this.#permitsTaken--
  }

  #wakeOldest(): boolean {
    let oldest: { statement: string; group: Group; waiter: Waiter } | undefined
    for (const [statement, group] of this.#groups)
      for (const waiter of group.waiters)
        if (!oldest || waiter.deadline < oldest.waiter.deadline) oldest = { statement, group, waiter }
    if (!oldest) return false
    const { statement, group, waiter } = oldest
    group.waiters.splice(group.waiters.indexOf(waiter), 1)
    if (group.waiters.length === 0) this.#groups.delete(statement)
    waiter.resolve({ lockTimeoutMs: undefined })
    return true
  }

  #poll(statement: string): void {
    const group = this.#groups.get(statement)
    const waiter = group?.waiters.shift()
    if (!group || !waiter) return
    // The time-out doubles with each attempt, so that a request can get a lock that other programs are queueing for
    // too.
    const fairMs = roundMs / this.#groups.size / (group.waiters.length + 1)
    const lockTimeoutMs = Math.ceil(Math.min(fairMs, tickMs * 2 ** waiter.attempts))
    this.#groups.delete(statement)
    if (group.waiters.length > 0) this.#groups.set(statement, group)
    this.#polls++
    // Pause for twice the time-out, so that polls spend at most half of one connection's time on waiting.
    this.#nextPollAt = performance.now() + 2 * lockTimeoutMs
    waiter.resolve({ lockTimeoutMs, isPoll: true })
  }

  #refuse(reasonFor: (waiter: Waiter) => Error | undefined): void {
    for (const [statement, group] of this.#groups) {
      group.waiters = rejectWaiters(group.waiters, reasonFor)
      if (group.waiters.length === 0) this.#groups.delete(statement)
    }
  }

  #tick(): void {
    const now = performance.now()
    this.#refuse(({ options, deadline }) => {
      if (options.signal?.aborted) return requestAborted()
      return now > deadline ? lockTimedOut() : undefined
    })
    // A permit may have been freed while nobody waited here.
    while (this.#permitsTaken < this.#permits && this.#wakeOldest()) this.#permitsTaken++
    const [next] = this.#groups.keys()
    if (next === undefined) {
      clearInterval(this.#timer)
      this.#timer = undefined
    } else if (now >= this.#nextPollAt && this.#polls < maxPolls) this.#poll(next)
  }
}
