import type pg from 'pg'
import type { PgwhereError } from '../model/errors.js'
import { limitExceeded, type Limits, writeTimeoutMs } from '../model/limits.js'
import type { Row, Session, Statement } from '../model/statement.js'
import { cancelStatement } from './cancel.js'
import { catchingTriggers } from './catching-triggers.js'
import type { RunOptions } from './database.js'
import { command, exchange, type Step } from './exchange.js'
import {
  asFault,
  departed,
  LockBusy,
  onStandby,
  sqlState,
  type TimeLimit,
  timedOut,
  Unreachable,
} from './failures.js'
import type { Log } from './log.js'
import type { PreparedStatements } from './prepared-statements.js'
import {
  applying,
  fixedSettings,
  identitySettings,
  silenceSettings,
  startingWrite,
} from './session-settings.js'

/** What the statements of a connection run under. */
export interface Terms {
  readonly limits: Limits
  readonly timeLimit: TimeLimit
  readonly slowQueries?: { readonly fromMs: number; readonly log: Log } | undefined
}

/** How often `inspect` is called, and so how soon a departure is noticed. */
export const inspectionMs = 100
/** Each end takes the other to be gone when it is silent for this long past the time limit. */
export const graceMs = 2000
/** pg ends the process when a cell outgrows the longest string. */
const mostBytes = 500 * 1024 * 1024

/** One link to PostgreSQL, lent to one request at a time. */
export class Connection implements Session {
  broken = false
  /** Statements that wait this long for a lock throw `LockBusy`. Undefined leaves the server's own setting. */
  lockTimeoutMs: number | undefined
  /** What a session of pgwhere's own has now, so that a steady load sends no setting. NaN is unknown. */
  #sessionLockTimeoutMs: number | undefined
  /** The last statement that took long enough for `lockTimeoutMs` to have run out inside it. */
  #outlasted: Step | undefined
  #options: RunOptions = {}
  #deadline = Infinity
  #runningSince: number | undefined
  #bytesLeft = 0
  #stopped: PgwhereError | undefined
  #cancelling: Promise<void> | undefined

  /** @param prepared Given when the session is pgwhere's alone, and already has the fixed settings. */
  constructor(
    private readonly client: pg.Client,
    private readonly terms: Terms,
    private readonly onBreak: (connection: Connection) => void,
    readonly prepared?: PreparedStatements,
  ) {
    client.on('error', this.#onError).connection.stream.on('data', this.#onData)
  }

  lend(options: RunOptions): this {
    const { limits, timeLimit } = this.terms
    this.#options = options
    this.#stopped = this.#outlasted = undefined
    // An export is many statements, with a wait for the caller after each.
    this.#deadline = timeLimit === 'exportTimeoutMs' ? performance.now() + limits[timeLimit] : Infinity
    return this
  }

  /** Runs a statement as a transaction of its own. */
  read(statement: Statement): Promise<Row[]> {
    const steps = [...this.#settings(), this.#forRole(statement)]
    if (!this.prepared || this.lockTimeoutMs === this.#sessionLockTimeoutMs) return this.#send(steps)
    // A failure undoes the setting.
    this.#sessionLockTimeoutMs = NaN
    return this.#send([this.#lockTimeout('session'), ...steps]).then((rows) => {
      this.#sessionLockTimeoutMs = this.lockTimeoutMs
      return rows
    })
  }

  async beginExport(): Promise<void> {
    await this.#send(this.#beginning('repeatable read'))
  }

  async beginWrite(): Promise<void> {
    const { limits } = this.terms
    // Past its own limit, a write may still finish a statement, check its constraints and commit.
    const longestMs = writeTimeoutMs(limits) + 3 * limits.statementTimeoutMs + graceMs
    const [row] = await this.#send([...this.#beginning('read committed'), startingWrite(longestMs)])
    if (row?.[0] !== 't') return
    // After a failover, a new connection may find the new primary under the same name.
    const refusal = onStandby()
    this.#break(refusal)
    throw refusal
  }

  /** A write must not commit if a trigger may have caught our lock time-out and skipped its work. */
  async giveWayIfCaught(): Promise<void> {
    const suspect = this.#outlasted
    if (suspect && (await this.run(catchingTriggers)).length > 0) throw this.#lockBusy(suspect)
  }

  /** For a transaction that can no longer start again. */
  async waitForLocks(): Promise<void> {
    if (this.lockTimeoutMs === undefined) return
    this.lockTimeoutMs = undefined
    await this.#send([this.#lockTimeout('transaction')])
  }

  run(statement: Statement): Promise<Row[]> {
    return this.#send([this.#forRole(statement)])
  }

  /** Never fails: a connection that cannot roll back is closed, which does. */
  async rollBack(): Promise<void> {
    this.endLoan()
    await this.run(command('rollback')).catch(this.#onError)
  }

  endLoan(): void {
    this.#options = {}
    this.#deadline = Infinity
    if (!this.broken) this.#stopped = undefined
  }

  /** Stops work that nobody waits for any more. One timer calls this for a whole pool. */
  inspect(now: number): void {
    const { limits, timeLimit } = this.terms
    if (this.#runningSince !== undefined && now - this.#runningSince > limits[timeLimit] + graceMs)
      this.#onError(new Error('The server did not answer in time.'))
    else if (this.#options.departure?.happened) this.stop(departed())
    else if (now > this.#deadline) this.stop(timedOut(timeLimit))
  }

  /** A cancellation that overtakes its statement is lost, so this may be called again. */
  stop(reason: PgwhereError): void {
    if (this.#cancelling) return
    if (this.#runningSince === undefined) return this.#break(reason)
    this.#stopped = reason
    this.#cancelling = cancelStatement(this.client).then((delivered) => {
      this.#cancelling = undefined
      if (!delivered) this.#break(reason)
    })
  }

  /** Hands the client back to whoever owns it. */
  detach(): pg.Client {
    this.client.off('error', this.#onError).connection.stream.off('data', this.#onData)
    return this.client
  }

  async close(): Promise<void> {
    const impatience = setTimeout(() => this.client.connection.stream.destroy(), graceMs)
    await this.client.end()
    clearTimeout(impatience)
  }

  async #send(steps: readonly Step[]): Promise<Row[]> {
    if (this.#stopped) throw this.#stopped
    const { limits, timeLimit, slowQueries } = this.terms
    const started = (this.#runningSince = performance.now())
    // The engine holds answers to the exact limit. This keeps one far beyond it out of memory.
    this.#bytesLeft =
      timeLimit === 'exportTimeoutMs' ? mostBytes : Math.min(2 * limits.responseBytes + 2 ** 24, mostBytes)
    try {
      return await exchange(this.client, steps, this.prepared)
    } catch (error) {
      if (error instanceof Unreachable) this.#break(error)
      const gaveWay = this.#gaveWay(error, performance.now() - started)
      throw this.#stopped ?? (gaveWay ? this.#lockBusy(steps.at(-1)) : asFault(error, timeLimit))
    } finally {
      this.#runningSince = undefined
      const ms = performance.now() - started
      if (ms >= (this.lockTimeoutMs ?? Infinity)) this.#outlasted = steps.at(-1)
      if (slowQueries && ms >= slowQueries.fromMs) {
        const fields = { reqId: this.#options.requestId, ms: Math.round(ms), sql: steps.at(-1)?.text }
        slowQueries.log.warn(fields, 'slow query')
      }
      // Nothing else is sent while a cancellation is on its way, lest it strike the wrong statement.
      if (this.#cancelling) await this.#cancelling
    }
  }

  #gaveWay(error: unknown, elapsedMs: number): boolean {
    if (this.lockTimeoutMs === undefined) return false
    const { limits, timeLimit } = this.terms
    const state = sqlState(error)
    // PostgreSQL reports a plain cancellation when the time-out fires just as one lock is granted and another is needed.
    if (state === '57014') return elapsedMs < Math.min(limits[timeLimit], this.lockTimeoutMs + 1000)
    // A function may catch the time-out and raise an error of its own.
    return state === '55P03' || (state === 'P0001' && elapsedMs >= this.lockTimeoutMs)
  }

  #lockBusy(step: Step | undefined): LockBusy {
    return new LockBusy(step?.name ?? step?.text ?? '', this.terms.limits[this.terms.timeLimit])
  }

  #beginning(isolation: string): Step[] {
    const { limits, timeLimit } = this.terms
    const begin = command(`begin isolation level ${isolation}`)
    if (!this.prepared) return [begin, ...this.#settings(silenceSettings(limits[timeLimit] + graceMs))]
    const differs = this.lockTimeoutMs !== this.#sessionLockTimeoutMs
    return [begin, ...(differs ? [this.#lockTimeout('transaction')] : []), ...this.#settings()]
  }

  #lockTimeout(scope: 'session' | 'transaction'): Step {
    const step = applying({ lock_timeout: this.lockTimeoutMs?.toString() ?? null }, scope)
    return { ...step, name: ` lock_timeout of ${scope}` }
  }

  /** @param more For a session that is shared. */
  #settings(more?: Readonly<Record<string, string>>): Step[] {
    const { identity } = this.#options
    if (this.prepared)
      return identity ? [{ ...applying(identitySettings(identity), 'transaction'), name: ' identity' }] : []
    const fixed = fixedSettings(this.terms.limits[this.terms.timeLimit])
    const locks = this.lockTimeoutMs !== undefined && { lock_timeout: String(this.lockTimeoutMs) }
    return [
      applying({ ...fixed, ...more, ...locks, ...(identity && identitySettings(identity)) }, 'transaction'),
    ]
  }

  /** PostgreSQL checks the right to use a schema only as it parses, so roles share no prepared statement. */
  #forRole(statement: Statement): Statement {
    const { identity } = this.#options
    if (!identity || statement.name === undefined) return statement
    return { ...statement, name: `${statement.name} as ${identity.role}` }
  }

  #break(reason: PgwhereError): void {
    if (this.broken) return
    this.broken = true
    this.#stopped = reason
    this.client.connection.stream.destroy()
    this.onBreak(this)
  }

  readonly #onError = (error: unknown): void => this.#break(new Unreachable(error))

  readonly #onData = (chunk: Buffer): void => {
    if (this.#runningSince !== undefined && (this.#bytesLeft -= chunk.length) < 0)
      this.#break(limitExceeded(this.terms.limits, 'responseBytes', 'The size of the answer'))
  }
}
