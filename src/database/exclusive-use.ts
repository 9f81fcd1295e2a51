import { AsyncResource } from 'node:async_hooks'
import type pg from 'pg'

type Query = (...args: unknown[]) => unknown

/** Each gate lasts only while pgwhere has work on its connection. */
const gates = new WeakMap<pg.Client, Gate>()

/**
 * Runs work alone on a connection that the host application is using too. What the host has already sent runs
 * first, and what it sends meanwhile, even a commit, waits in order. Only the client given to `work` gets through.
 */
export function useExclusively<T>(client: pg.Client, work: (own: pg.Client) => Promise<T>): Promise<T> {
  return (gates.get(client) ?? new Gate(client)).enter(work)
}

/** Temporarily replaces a client's `query` method, which all of knex's statements go through, with one that queues. */
class Gate {
  /** In order of arrival. An entry that returns a promise has the connection until that settles. */
  readonly #waiting: (() => Promise<unknown> | void)[] = []
  readonly #send: Query
  readonly #own: pg.Client
  /** Set if the host has itself replaced `query` on this client. */
  readonly #replaced: PropertyDescriptor | undefined
  #draining = false

  constructor(private readonly client: pg.Client) {
    this.#send = client.query.bind(client)
    this.#own = Object.create(client, { query: { value: this.#send } }) as pg.Client
    this.#replaced = Object.getOwnPropertyDescriptor(client, 'query')
    Object.assign(client, { query: this.#postpone })
    gates.set(client, this)
  }

  enter<T>(work: (own: pg.Client) => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#wait(() => work(this.#own).then(resolve, reject))
      if (!this.#draining) void this.#drain()
    })
  }

  /** Returns what pg would: a query object itself, nothing when there is a callback, or else a promise. */
  readonly #postpone: Query = (...args) => {
    const config = args[0] as Partial<pg.Submittable> & { callback?: unknown }
    const callback = [config.callback, ...args].find((arg) => typeof arg === 'function') as Query | undefined
    const result = new Promise((resolve, reject: (error: unknown) => void) => {
      this.#wait(() => {
        try {
          resolve(this.#send(...args))
        } catch (error) {
          ;(callback ?? reject)(error)
        }
      })
    })
    if (config.submit) return config
    return callback ? undefined : result
  }

  /** The caller's async context is kept, so that a tracer files each statement under the right request. */
  #wait(entry: () => Promise<unknown> | void): void {
    this.#waiting.push(AsyncResource.bind(entry))
  }

  async #drain(): Promise<void> {
    this.#draining = true
    for (let entry; (entry = this.#waiting.shift());) {
      const running = entry()
      if (running) await running
    }
    gates.delete(this.client)
    if (this.#replaced) Object.defineProperty(this.client, 'query', this.#replaced)
    else Reflect.deleteProperty(this.client, 'query')
  }
}
