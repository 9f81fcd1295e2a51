import type pg from 'pg'
import { PgwhereError } from '../model/errors.js'
import type { Limits } from '../model/limits.js'
import type { Row, Session, Statement } from '../model/statement.js'
import { cancelStatement } from './cancel.js'
import { shareSettings } from './citus.js'
import { fetchBatches } from './cursor.js'
import type { Database, RunOptions, WriteResult } from './database.js'
import { asServerError, requestAborted, timedOut, type TimeLimit, Unreachable } from './errors.js'
import { useExclusively } from './exclusive-use.js'
import { command, type PipelineStep, sendPipeline } from './pipeline.js'
import { fixedSettings, identitySettings, setConfig } from './session-settings.js'

type Work<T> = (session: Session) => Promise<T>
type Options = RunOptions & { rollBack?: boolean }

interface HostTransaction {
  findClient(): Promise<pg.Client>
  /** True once its commit or rollback is on its way, after which its connection may serve someone else. */
  hasEnded(): boolean
}

const save = command('savepoint pgwhere')
const undo = command('rollback to savepoint pgwhere')
const release = command('release savepoint pgwhere')

let cursors = 0

/**
 * Runs inside the caller's transaction, which keeps its settings and outlives any failure here. Each call has the
 * connection to itself, as any other statement would take on its settings and be undone with its savepoint.
 */
export class SavepointDatabase implements Database {
  constructor(
    private readonly transaction: HostTransaction,
    private readonly limits: Limits,
  ) {}

  read(statement: Statement, options: RunOptions = {}): Promise<Row[]> {
    return this.#inTurn((session) => session.run(statement), options, 'statementTimeoutMs')
  }

  /** The host's transaction has begun, so it is too late to choose its isolation. */
  snapshot<T>(work: Work<T>, options: RunOptions = {}): Promise<T> {
    const inSnapshot: Work<T> = async (session) => {
      const deadline = performance.now() + this.limits.statementTimeoutMs
      const [row] = await session.run(command('show transaction_isolation'))
      if (row?.[0]?.startsWith('read')) {
        throw new PgwhereError(
          'invalid_request',
          "The server's transaction cannot give several reads one snapshot.",
          {
            hint: 'Send the reads one by one, or begin that transaction as repeatable read.',
          },
        )
      }
      return work({
        run: (statement) =>
          performance.now() > deadline
            ? Promise.reject(timedOut('statementTimeoutMs'))
            : session.run(statement),
      })
    }
    return this.#inTurn(inSnapshot, options, 'statementTimeoutMs')
  }

  async write<T>(work: Work<T>, options: Options = {}): Promise<WriteResult<T>> {
    return { result: await this.#inTurn(work, options, 'statementTimeoutMs') }
  }

  /** Each fetch takes the connection separately, so the host may use its transaction between batches. */
  async *stream(statement: Statement, options: RunOptions = {}): AsyncGenerator<Row[], void> {
    const cursor = `pgwhere_export_${++cursors}`
    const run: Session['run'] = (step) =>
      this.#inTurn((session) => session.run(step), options, 'exportTimeoutMs')
    try {
      yield* fetchBatches({ run }, statement, cursor)
    } finally {
      // It may never have opened, and closes with the transaction in any case.
      await this.read(command(`close ${cursor}`)).catch(() => {})
    }
  }

  async close(): Promise<void> {}

  async #inTurn<T>(work: Work<T>, options: Options, limit: TimeLimit): Promise<T> {
    const client = await this.transaction.findClient()
    // Nothing is awaited between this check and joining the queue, so a later commit or rollback comes after us.
    if (this.transaction.hasEnded()) throw new Error('The knex transaction has already ended.')
    return useExclusively(client, (own) => this.#inSavepoint(own, work, options, limit))
  }

  async #inSavepoint<T>(client: pg.Client, work: Work<T>, options: Options, limit: TimeLimit): Promise<T> {
    const { identity, signal, rollBack } = options
    if (signal?.aborted) throw requestAborted()
    const send = (...steps: PipelineStep[]): Promise<Row[]> =>
      sendPipeline(client, steps).catch((error: unknown) => {
        throw asServerError(error, limit)
      })
    const settings = { ...fixedSettings(this.limits[limit]), ...(identity && identitySettings(identity)) }
    const names = Object.keys(settings)
    const shared = options.hasWorkers ? [shareSettings] : []
    const lookUps = names.map((name) => `pg_catalog.current_setting('${name}', true)`)
    const [before] = await send(save, command(`select ${lookUps.join(', ')}`))
    try {
      await send(setConfig(settings, 'transaction'), ...shared)
      const result = await work({ run: send })
      const restored = Object.fromEntries(names.map((name, at) => [name, before?.[at] ?? null]))
      await send(...(rollBack ? [undo] : [setConfig(restored, 'transaction'), ...shared]), release)
      return result
    } catch (error) {
      const link = client.connection.stream
      // The host's `query_timeout` gives up on a statement but leaves it running.
      if (error instanceof Unreachable && !link.destroyed) await cancelStatement(client)
      // If the savepoint cannot be left, the host's statements must fail rather than run inside it.
      await send(undo, release).catch(() => link.destroy())
      throw error
    }
  }
}
