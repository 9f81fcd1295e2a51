import type pg from 'pg'
import type { Row, Statement } from '../model/statement.js'
import { sqlState, Unreachable } from './failures.js'
import type { PreparedStatements } from './prepared-statements.js'
import { wireText } from './wire-text.js'

export interface Step extends Statement {
  /** Words the error when it is this statement that PostgreSQL refuses. */
  readonly explainRefusal?: ((error: Error) => Error) | undefined
}

export function command(text: string): Statement {
  return { text, values: [] }
}

/**
 * Runs statements in one round trip and gives the rows of the last. Outside a transaction they form one.
 * Rejects with PostgreSQL's error once the connection is usable again, or with `Unreachable`.
 */
export function exchange(
  client: pg.Client,
  steps: readonly Step[],
  prepared?: PreparedStatements,
): Promise<Row[]> {
  return new Promise((resolve, reject) => {
    client.query(new Exchange(steps, prepared, resolve, reject))
  })
}

/** pg's own query class takes one statement a trip, describes each result and never closes what it prepares. */
class Exchange implements pg.Submittable {
  /** Set by pg when the connection has a `query_timeout`, to clear its timer. */
  callback: (() => void) | undefined
  readonly #rows: Row[] = []
  #completed = 0

  constructor(
    private readonly steps: readonly Step[],
    private readonly prepared: PreparedStatements | undefined,
    private readonly resolve: (rows: Row[]) => void,
    private readonly reject: (error: Error) => void,
  ) {}

  submit(wire: pg.Connection): void {
    const { prepared } = this
    wire.stream.cork()
    // Closing goes first, as PostgreSQL skips whatever follows an error.
    for (let name; (name = prepared?.takeDropped());) wire.close({ type: 'S', name }, true)
    for (const { text, values, name: key } of this.steps) {
      let name = key === undefined ? undefined : prepared?.find(key)
      if (name === undefined) {
        name = key !== undefined && prepared ? prepared.add(key, text) : ''
        wire.parse({ name, text, types: [] }, true)
      }
      wire.bind({ statement: name, values: values.map(wireText) }, true)
      wire.execute({}, true)
    }
    wire.sync()
    wire.stream.uncork()
  }

  handleDataRow({ fields }: { fields: Row }): void {
    if (this.#completed === this.steps.length - 1) this.#rows.push(fields)
  }

  handleCommandComplete(): void {
    this.#completed++
  }

  handleReadyForQuery(): void {
    this.callback?.()
    this.resolve(this.#rows)
  }

  handleError(error: Error, wire: pg.Connection): void {
    this.callback?.()
    if (sqlState(error) === undefined || wire.stream.destroyed) return this.reject(new Unreachable(error))
    // These may not have been parsed, or have been parsed for columns that have since changed.
    const unfinished = this.steps.slice(this.#completed)
    for (const { name } of unfinished) if (name !== undefined) this.prepared?.forget(name)
    // Only what follows an error tells whether it was fatal: its severity is in the server's language.
    const onReady = (): void => {
      wire.off('end', onEnd)
      this.reject(unfinished[0]?.explainRefusal?.(error) ?? error)
    }
    const onEnd = (): void => this.reject(new Unreachable(error))
    wire.once('readyForQuery', onReady).once('end', onEnd)
  }
}
