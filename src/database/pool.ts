import type { OperationSettings } from '../config/operation.js'
import { connect, type ConnectionTarget } from './connect.js'
import { type Connection, type ConnectionSettings, watchdogMs } from './connection.js'
import type { RunOptions } from './database.js'
import { poolClosed, poolExhausted, requestAborted, Unreachable } from './errors.js'
import { rejectWaiters } from './waiters.js'

/** Where connections come from: pgwhere's own `Pool`, or a host application's knex. */
export interface ConnectionSource {
  acquire(options: RunOptions): Connection | Promise<Connection>
  release(connection: Connection): void
  close(): Promise<void>
}

export interface PoolCounts {
  readonly busy: number
  readonly idle: number
  readonly waiting: number
}

type PoolLimits = Omit<OperationSettings['pool'], 'exports'>

interface Waiter {
  readonly options: RunOptions
  readonly since: number
  readonly resolve: (connection: Connection) => void
  readonly reject: (error: Error) => void
}

const idleTimeoutMs = 60_000

/**
 * Connections to one server, behind a bounded queue. pg's pool sets timers for each request, and can neither bound
 * its queue nor drop a caller who has gone; here one timer looks after everything.
 */
export class Pool implements ConnectionSource {
  readonly #connections = new Set<Connection>()
  readonly #idle: { readonly connection: Connection; readonly since: number }[] = []
  readonly #timer = setInterval(() => this.#watchdog(), watchdogMs).unref()
  #waiters: Waiter[] = []
  #opening = 0
  /** After a failure to connect, the next try waits for the timer. */
  #backingOff = false
  #closed: Promise<void> | undefined
  #onEmpty: (() => void) | undefined

  constructor(
    private readonly target: ConnectionTarget,
    private readonly connectionSettings: ConnectionSettings,
    private readonly bounds: PoolLimits,
  ) {}

  get counts(): PoolCounts {
    const idle = this.#idle.length
    return { busy: this.#connections.size - idle, idle, waiting: this.#waiters.length }
  }

  acquire(options: RunOptions): Connection | Promise<Connection> {
    if (this.#closed) throw poolClosed()
    if (options.signal?.aborted) throw requestAborted()
    const idle = this.#idle.pop()
    if (idle) return idle.connection.checkOut(options)
    const unopened = this.bounds.size - this.#connections.size
    if (this.#waiters.length >= this.bounds.queue + unopened) throw poolExhausted()
    return new Promise((resolve, reject) => {
      this.#waiters.push({ options, since: performance.now(), resolve, reject })
      this.#grow()
    })
  }

  release(connection: Connection): void {
    if (connection.broken) return
    const waiter = this.#waiters.shift()
    if (waiter) return waiter.resolve(connection.checkOut(waiter.options))
    connection.checkIn()
    if (this.#closed) this.#retire(connection)
    else this.#idle.push({ connection, since: performance.now() })
  }

  /** A prepared statement keeps the parameter types of its first parse, which a schema change makes wrong. */
  forgetStatements(): void {
    for (const connection of this.#connections) connection.prepared?.clear()
  }

  /** Lets queries and writes finish, but not exports, whose reader may never come back. */
  close(): Promise<void> {
    this.#closed ??= new Promise<void>((resolve) => {
      this.#onEmpty = resolve
      this.#refuse(poolClosed)
      for (const { connection } of this.#idle.splice(0)) this.#retire(connection)
      if (this.connectionSettings.timeLimit === 'exportTimeoutMs')
        for (const connection of this.#connections) connection.stop(poolClosed())
      this.#grow()
    }).then(() => clearInterval(this.#timer))
    return this.#closed
  }

  /** Opens what the queue needs. Called after every change in the number of connections. */
  #grow(): void {
    const wanted = Math.min(this.#waiters.length, this.bounds.size - this.#connections.size)
    while (!this.#backingOff && this.#opening < wanted) void this.#open()
    if (this.#connections.size + this.#opening === 0) this.#onEmpty?.()
  }

  async #open(): Promise<void> {
    this.#opening++
    try {
      const connection = await connect(this.target, this.connectionSettings, (broken) => this.#remove(broken))
      this.#connections.add(connection)
      this.release(connection)
    } catch (error) {
      // A server at `max_connections` can still serve the queue through the connections already open.
      this.#backingOff = this.#connections.size > 0 || this.#opening > 1
      if (!this.#backingOff) this.#refuse(() => new Unreachable(error))
    }
    this.#opening--
    this.#grow()
  }

  #retire(connection: Connection): void {
    void connection.close().then(() => this.#remove(connection))
  }

  #remove(connection: Connection): void {
    this.#connections.delete(connection)
    const at = this.#idle.findIndex((idle) => idle.connection === connection)
    if (at >= 0) this.#idle.splice(at, 1)
    this.#grow()
  }

  #refuse(reasonFor: (waiter: Waiter) => Error | undefined): void {
    this.#waiters = rejectWaiters(this.#waiters, reasonFor)
  }

  #watchdog(): void {
    const now = performance.now()
    for (const connection of this.#connections) connection.enforceDeadlines(now)
    this.#refuse(({ options, since }) => {
      if (options.signal?.aborted) return requestAborted()
      if (now - since < this.bounds.queueTimeoutMs) return undefined
      return this.#connections.size > 0
        ? poolExhausted()
        : new Unreachable(new Error('No connection was made.'))
    })
    const [stalest] = this.#idle
    if (stalest && now - stalest.since > idleTimeoutMs) {
      this.#idle.shift()
      this.#retire(stalest.connection)
    }
    this.#backingOff = false
    this.#grow()
  }
}
