// Sends several statements in one round trip, with PostgreSQL's extended query protocol.

import type pg from 'pg'
import type { Row, Statement } from '../model/statement.js'
import { sendBind } from './bind-message.js'
import { sqlState, Unreachable } from './errors.js'
import type { PreparedStatements } from './prepared-statements.js'
import { wireText } from './wire-text.js'

export interface PipelineStep extends Statement {
  /** Replaces the error when this is the statement that failed. */
  readonly explainRefusal?: ((error: Error) => Error) | undefined
  /** Receives this step's rows, which are otherwise kept only for the last step. */
  readonly rows?: Row[] | undefined
}

export function command(text: string): Statement {
  return { text, values: [] }
}

/**
 * Runs statements in one round trip and gives the rows of the last. Outside a transaction they form one.
 * Rejects with PostgreSQL's error once the connection is usable again, or with `Unreachable`.
 */
export function sendPipeline(
  client: pg.Client,
  steps: readonly PipelineStep[],
  prepared?: PreparedStatements,
): Promise<Row[]> {
  return new Promise((resolve, reject) => {
    const query = new (pipelineClassFor(client))(steps, prepared)
    // Tracers end their span by wrapping this callback, and pg clears its `query_timeout` timer the same way.
    ;(client as QueryRunner).query(query, (error) => {
      if (error) reject(query.refusal ?? new Unreachable(error))
      else resolve(query.lastRows)
    })
  })
}

type Callback = (error: Error | null, result?: { rows: Row[] }) => void

/** pg's types leave out that a query object may come with a callback. */
interface QueryRunner {
  query(query: pg.Submittable, callback: Callback): unknown
}

interface PipelineQuery extends pg.Submittable {
  readonly lastRows: Row[]
  /** Set when PostgreSQL refused a statement and the connection outlived that. */
  readonly refusal: Error | undefined
}

type QueryClass = new (text: string) => { name?: string | null; callback?: Callback }
type PipelineQueryClass = new (
  steps: readonly PipelineStep[],
  prepared: PreparedStatements | undefined,
) => PipelineQuery

const pipelineClasses = new WeakMap<QueryClass, PipelineQueryClass>()

/** In pipeline mode pg takes only subclasses of its own `Query`, and a host's knex may hold another copy of pg. */
function pipelineClassFor(client: pg.Client): PipelineQueryClass {
  const { Query } = client.constructor as unknown as { Query: QueryClass }
  let found = pipelineClasses.get(Query)
  if (!found) pipelineClasses.set(Query, (found = definePipelineClass(Query)))
  return found
}

/** pg's own query class takes one statement a trip, describes each result and never closes what it prepares. */
function definePipelineClass(Query: QueryClass): PipelineQueryClass {
  return class extends Query implements PipelineQuery {
    // To add an SQL comment, OpenTelemetry swaps a query whose name is undefined for a copy without its methods.
    override name = null
    readonly lastRows: Row[] = []
    refusal: Error | undefined
    readonly #steps: readonly PipelineStep[]
    readonly #prepared: PreparedStatements | undefined
    #completed = 0

    constructor(steps: readonly PipelineStep[], prepared: PreparedStatements | undefined) {
      // Only tracers read this text. The last step is the real statement, and those before it apply settings.
      super(steps.at(-1)?.text ?? '')
      this.#steps = steps
      this.#prepared = prepared
    }

    submit(wire: pg.Connection): void {
      const prepared = this.#prepared
      wire.stream.cork()
      // Evicted statements are closed first, because PostgreSQL skips whatever follows an error.
      for (let name; (name = prepared?.takeDropped());) wire.close({ type: 'S', name }, true)
      for (const { text, values, name: key } of this.#steps) {
        let name = key === undefined ? undefined : prepared?.find(key)
        if (name === undefined) {
          name = key !== undefined && prepared ? prepared.add(key, text) : ''
          wire.parse({ name, text, types: [] }, true)
        }
        sendBind(wire, name, values.map(wireText))
        wire.execute({}, true)
      }
      wire.sync()
      wire.stream.uncork()
    }

    handleDataRow({ fields }: { fields: Row }): void {
      const isLast = this.#completed === this.#steps.length - 1
      const rows = this.#steps[this.#completed]?.rows ?? (isLast ? this.lastRows : undefined)
      rows?.push(fields)
    }

    handleCommandComplete(): void {
      this.#completed++
    }

    handleReadyForQuery(): void {
      this.callback?.(null, { rows: this.lastRows })
    }

    handleError(error: Error, wire: pg.Connection): void {
      const fail = (): void => this.callback?.(error)
      if (sqlState(error) === undefined || wire.stream.destroyed) return fail()
      // These may not have been parsed, or have been parsed for columns that have since changed.
      const unfinished = this.#steps.slice(this.#completed)
      for (const { name } of unfinished) if (name !== undefined) this.#prepared?.forget(name)
      // ReadyForQuery or the end of the socket tells whether the error was fatal. Its severity cannot, as it is
      // localised.
      const onReady = (): void => {
        wire.off('end', fail)
        this.refusal = unfinished[0]?.explainRefusal?.(error) ?? error
        fail()
      }
      wire.once('readyForQuery', onReady).once('end', fail)
    }
  }
}
