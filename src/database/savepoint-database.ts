import type pg from 'pg'
import type { Limits } from '../model/limits.js'
import type { Row, Session, Statement } from '../model/statement.js'
import { fetchBatches } from './cursor.js'
import type { Database, RunOptions, Written } from './database.js'
import { command, exchange, type Step } from './exchange.js'
import { asFault, departed, type TimeLimit } from './failures.js'
import { applying, fixedSettings, identitySettings } from './session-settings.js'

type Work<T> = (session: Session) => Promise<T>
type Options = RunOptions & { rollBack?: boolean }

const save = command('savepoint pgwhere')
const undo = command('rollback to savepoint pgwhere')
const release = command('release savepoint pgwhere')

/** The end of each connection's queue: savepoints nest, so two calls at once must take turns. */
const lastTurns = new WeakMap<pg.Client, Promise<unknown>>()
let cursors = 0

/** Runs inside the caller's transaction, which keeps its settings and outlives any failure here. */
export class SavepointDatabase implements Database {
  constructor(
    private readonly findClient: () => Promise<pg.Client>,
    private readonly limits: Limits,
  ) {}

  read(statement: Statement, options: RunOptions = {}): Promise<Row[]> {
    return this.#inTurn((session) => session.run(statement), options, 'statementTimeoutMs')
  }

  async write<T>(work: Work<T>, options: Options = {}): Promise<Written<T>> {
    return { result: await this.#inTurn(work, options, 'statementTimeoutMs') }
  }

  /** Each fetch takes its own turn, so the caller may use the transaction between batches. */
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
    const client = await this.findClient()
    const start = (): Promise<T> => this.#inSavepoint(client, work, options, limit)
    const turn = lastTurns.get(client)?.then(start, start) ?? start()
    lastTurns.set(client, turn)
    return turn
  }

  async #inSavepoint<T>(client: pg.Client, work: Work<T>, options: Options, limit: TimeLimit): Promise<T> {
    const { identity, departure, rollBack } = options
    if (departure?.happened) throw departed()
    const send = (...steps: Step[]): Promise<Row[]> =>
      exchange(client, steps).catch((error: unknown) => {
        throw asFault(error, limit)
      })
    const settings = { ...fixedSettings(this.limits[limit]), ...(identity && identitySettings(identity)) }
    const names = Object.keys(settings)
    const lookUps = names.map((name) => `pg_catalog.current_setting('${name}', true)`)
    const [before] = await send(save, command(`select ${lookUps.join(', ')}`))
    try {
      await send(applying(settings, 'transaction'))
      const result = await work({ run: send })
      const restored = Object.fromEntries(names.map((name, at) => [name, before?.[at] ?? null]))
      await send(rollBack ? undo : applying(restored, 'transaction'), release)
      return result
    } catch (error) {
      await send(undo, release)
      throw error
    }
  }
}
