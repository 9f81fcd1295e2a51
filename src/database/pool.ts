import type { OperationSettings } from '../config/operation.js'
import { type Address, connect } from './connect.js'
import { type Connection, inspectionMs, type Terms } from './connection.js'
import type { RunOptions } from './database.js'
import { closing, departed, overloaded, Unreachable } from './failures.js'

/** Where connections come from. */
export interface Lender {
  acquire(options: RunOptions): Connection | Promise<Connection>
  release(connection: Connection): void
  close(): Promise<void>
}

export interface PoolCounts {
  readonly busy: number
  readonly idle: number
  readonly waiting: number
}

type Bounds = Omit<OperationSettings['pool'], 'exports'>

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
export class Pool implements Lender {
  readonly #connections = new Set<Connection>()
  readonly #idle: { readonly connection: Connection; readonly since: number }[] = []
  readonly #timer = setInterval(() => this.#inspect(), inspectionMs).unref()
  #waiters: Waiter[] = []
  #opening = 0
  /** After a failure to connect, the next try waits for the timer. */
  #resting = false
  #closed: Promise<void> | undefined
  #onEmpty: (() => void) | undefined

  constructor(
    private readonly address: Address,
    private readonly terms: Terms,
    private readonly bounds: Bounds,
  ) {}

  get counts(): PoolCounts {
    const idle = this.#idle.length
    return { busy: this.#connections.size - idle, idle, waiting: this.#waiters.length }
  }

  acquire(options: RunOptions): Connection | Promise<Connection> {
    if (this.#closed) throw closing()
    if (options.departure?.happened) throw departed()
    const idle = this.#idle.pop()
    if (idle) return idle.connection.lend(options)
    const unopened = this.bounds.size - this.#connections.size
    if (this.#waiters.length >= this.bounds.queue + unopened) throw overloaded()
    return new Promise((resolve, reject) => {
      this.#waiters.push({ options, since: performance.now(), resolve, reject })
      this.#grow()
    })
  }

  release(connection: Connection): void {
    if (connection.broken) return
    const waiter = this.#waiters.shift()
    if (waiter) return waiter.resolve(connection.lend(waiter.options))
    connection.endLoan()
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
      this.#refuse(closing)
      for (const { connection } of this.#idle.splice(0)) this.#retire(connection)
      if (this.terms.timeLimit === 'exportTimeoutMs')
        for (const connection of this.#connections) connection.stop(closing())
      this.#grow()
    }).then(() => clearInterval(this.#timer))
    return this.#closed
  }

  /** Opens what the queue needs. Called after every change in the number of connections. */
  #grow(): void {
    const wanted = Math.min(this.#waiters.length, this.bounds.size - this.#connections.size)
    while (!this.#resting && this.#opening < wanted) void this.#open()
    if (this.#connections.size + this.#opening === 0) this.#onEmpty?.()
  }

  async #open(): Promise<void> {
    this.#opening++
    try {
      const connection = await connect(this.address, this.terms, (broken) => this.#remove(broken))
      this.#connections.add(connection)
      this.release(connection)
    } catch (error) {
      // A server that is merely out of connections still serves the queue through those that it gave.
      this.#resting = this.#connections.size > 0 || this.#opening > 1
      if (!this.#resting) this.#refuse(() => new Unreachable(error))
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

  /** Rejects the waiters for which there is a reason. */
  #refuse(reasonFor: (waiter: Waiter) => Error | undefined): void {
    this.#waiters = this.#waiters.filter((waiter) => {
      const reason = reasonFor(waiter)
      if (reason) waiter.reject(reason)
      return !reason
    })
  }

  #inspect(): void {
    const now = performance.now()
    for (const connection of this.#connections) connection.inspect(now)
    this.#refuse(({ options, since }) => {
      if (options.departure?.happened) return departed()
      if (now - since < this.bounds.queueTimeoutMs) return undefined
      return this.#connections.size > 0 ? overloaded() : new Unreachable(new Error('No connection was made.'))
    })
    const [stalest] = this.#idle
    if (stalest && now - stalest.since > idleTimeoutMs) {
      this.#idle.shift()
      this.#retire(stalest.connection)
    }
    this.#resting = false
    this.#grow()
  }
}
