import type pg from 'pg'
import type { PgwhereError } from '../model/errors.js'
import { limitExceeded, type Limits, writeTimeoutMs } from '../model/limits.js'
import type { Row, Session, Statement } from '../model/statement.js'
import { cancelStatement } from './cancel.js'
import { shareSettings } from './citus.js'
import type { RunOptions } from './database.js'
import {
  asCommitError,
  asServerError,
  LockBusy,
  onStandby,
  requestAborted,
  sqlState,
  timedOut,
  type TimeLimit,
  Unreachable,
} from './errors.js'
import { findExceptionHandler } from './exception-handlers.js'
import type { Log } from './log.js'
import { command, type PipelineStep, sendPipeline } from './pipeline.js'
import type { PreparedStatements } from './prepared-statements.js'
import {
  fixedSettings,
  identitySettings,
  idleTimeoutSettings,
  setConfig,
  writePreamble,
} from './session-settings.js'

/** The limits and logging that apply to every statement of a connection. */
export interface ConnectionSettings {
  readonly limits: Limits
  readonly timeLimit: TimeLimit
  readonly slowQueries?: { readonly fromMs: number; readonly log: Log } | undefined
}

/** How often `enforceDeadlines` runs, and so how soon an aborted request is noticed. */
export const watchdogMs = 100
/** Client and server each treat the other as gone after this much silence beyond the time limit. */
export const graceMs = 2000
/** pg crashes the process when a value is longer than V8's longest string. */
const maxBytes = 500 * 1024 * 1024

/** One connection to PostgreSQL, checked out by one request at a time. */
export class Connection implements Session {
  broken = false
  /** Statements that wait this long for a lock throw `LockBusy`. Undefined leaves the server's own setting. */
  lockTimeoutMs: number | undefined
  /**
   * The `lock_timeout` that a dedicated session has now, so that it is sent only when it changes. NaN means unknown.
   */
  #sessionLockTimeoutMs: number | undefined
  /**
   * Set when a statement ran longer than `lockTimeoutMs`, so that a function may have caught the lock time-out. It is
   * kept until `#checkForCaughtTimeout` can run, which in a failed transaction is only after a rollback.
   */
  #suspected: LockBusy | undefined
  #options: RunOptions = {}
  #deadline = Infinity
  #runningSince: number | undefined
  #bytesLeft = 0
  #stopped: PgwhereError | undefined
  #cancelling: Promise<void> | undefined

  /**
   * @param prepared Given for a dedicated session (no pooler, no host's pool), which already has the fixed settings.
   */
  constructor(
    private readonly client: pg.Client,
    private readonly settings: ConnectionSettings,
    private readonly onBreak: (connection: Connection) => void,
    readonly prepared?: PreparedStatements,
  ) {
    client.on('error', this.#onError).connection.stream.on('data', this.#onData)
  }

  checkOut(options: RunOptions): this {
    const { limits, timeLimit } = this.settings
    this.#options = options
    this.#stopped = this.#suspected = undefined
    // An export is many fetches with waits between them, so `statement_timeout` alone cannot bound it.
    this.#deadline = timeLimit === 'exportTimeoutMs' ? performance.now() + limits[timeLimit] : Infinity
    return this
  }

  /** Runs a statement as a transaction of its own. */
  read(statement: Statement): Promise<Row[]> {
    return this.#readSteps([...this.#settingSteps(), this.#forRole(statement)])
  }

  /** Runs statements in one round trip and one transaction, and gives the rows of each. */
  async readEach(statements: readonly Statement[]): Promise<Row[][]> {
    const steps = statements.map((statement) => ({ ...this.#forRole(statement), rows: [] }))
    await this.#readSteps([...this.#settingSteps(), ...steps])
    return steps.map(({ rows }) => rows)
  }

  #readSteps(steps: readonly PipelineStep[]): Promise<Row[]> {
    let rows: Promise<Row[]>
    if (!this.prepared || this.lockTimeoutMs === this.#sessionLockTimeoutMs) rows = this.#sendWatched(steps)
    else {
      // If the statement fails, the setting is rolled back with it.
      this.#sessionLockTimeoutMs = NaN
      rows = this.#sendWatched([this.#lockTimeout('session'), ...steps]).then((rows) => {
        this.#sessionLockTimeoutMs = this.lockTimeoutMs
        return rows
      })
    }
    return this.lockTimeoutMs === undefined ? rows : rows.finally(() => this.#checkForCaughtTimeout())
  }

  async beginExport(): Promise<void> {
    await this.#send(this.#beginning('repeatable read'))
  }

  /** `statement_timeout` bounds each statement, and the deadline all of them together. */
  async beginSnapshot(): Promise<void> {
    this.#deadline = performance.now() + this.settings.limits[this.settings.timeLimit]
    await this.#send(this.#beginning('repeatable read'))
  }

  async beginWrite(): Promise<void> {
    const { limits } = this.settings
    // Past its own limit, a write may still finish a statement, check its constraints and commit.
    const longestMs = writeTimeoutMs(limits) + 3 * limits.statementTimeoutMs + graceMs
    const [row] = await this.#send([...this.#beginning('read committed'), writePreamble(longestMs)])
    if (row?.[0] !== 't') return
    // After a failover, a new connection may find the new primary under the same name.
    const refusal = onStandby()
    this.#break(refusal)
    throw refusal
  }

  /**
   * Lifts the short `lock_timeout`, for a transaction that can no longer be retried, such as an export that has sent
   * rows.
   */
  async waitForLocks(): Promise<void> {
    if (this.lockTimeoutMs === undefined) return
    this.lockTimeoutMs = undefined
    await this.#send([this.#lockTimeout('transaction')])
  }

  /** Runs a statement in the open transaction. */
  async run(statement: Statement): Promise<Row[]> {
    const rows = await this.#sendWatched([this.#forRole(statement)])
    if (this.#suspected) await this.#checkForCaughtTimeout()
    return rows
  }

  /** A slow commit is never taken for a lock time-out and retried, because it may have been applied. */
  async commit(): Promise<void> {
    try {
      await this.#send([command('commit')])
    } catch (error) {
      throw asCommitError(error)
    }
  }

  /**
   * Rolls back, or closes the connection if that fails. It throws `LockBusy` if the error that ended the transaction
   * may have come from a caught lock time-out, so that the request is retried and the caller never sees that error.
   */
  async rollBack(): Promise<void> {
    this.checkIn()
    await this.#send([command('rollback')]).catch(this.#onError)
    await this.#checkForCaughtTimeout()
  }

  checkIn(): void {
    this.#options = {}
    this.#deadline = Infinity
    if (!this.broken) this.#stopped = undefined
  }

  /** Stops a statement whose request was aborted or has run out of time. One timer calls this for a whole pool. */
  enforceDeadlines(now: number): void {
    const { limits, timeLimit } = this.settings
    if (this.#runningSince !== undefined && now - this.#runningSince > limits[timeLimit] + graceMs)
      this.#onError(new Error('The server did not answer in time.'))
    else if (this.#options.signal?.aborted) this.stop(requestAborted())
    else if (now > this.#deadline) this.stop(timedOut(timeLimit))
  }

  /**
   * Cancels the running statement. A cancel request that arrives before its statement is ignored, so this may be called
   * again.
   */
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

  async #send(steps: readonly PipelineStep[]): Promise<Row[]> {
    if (this.#stopped) throw this.#stopped
    const { limits, timeLimit, slowQueries } = this.settings
    const started = (this.#runningSince = performance.now())
    // The engine enforces `responseBytes` exactly. This looser bound only keeps a far larger result from filling
    // memory.
    this.#bytesLeft =
      timeLimit === 'exportTimeoutMs' ? maxBytes : Math.min(2 * limits.responseBytes + 2 ** 24, maxBytes)
    try {
      return await sendPipeline(this.client, steps, this.prepared)
    } catch (error) {
      if (error instanceof Unreachable) this.#break(error)
      if (this.#stopped) throw this.#stopped as PgwhereError
      if (this.#isOurLockTimeout(error, performance.now() - started)) throw this.#lockBusy(steps)
      throw asServerError(error, timeLimit)
    } finally {
      this.#runningSince = undefined
      const ms = performance.now() - started
      if (slowQueries && ms >= slowQueries.fromMs) {
        const { text: sql, advise } = steps.at(-1) ?? {}
        const fields = { reqId: this.#options.requestId, ms: Math.round(ms), sql, advice: advise?.() }
        slowQueries.log.warn(fields, 'slow query')
      }
      // Wait for a cancel request in flight, or it could cancel the next statement.
      if (this.#cancelling) await this.#cancelling
    }
  }

  #isOurLockTimeout(error: unknown, elapsedMs: number): boolean {
    // An error that comes sooner than our time-out has another cause, such as `nowait` in a trigger.
    if (this.lockTimeoutMs === undefined || elapsedMs < this.lockTimeoutMs) return false
    const { limits, timeLimit } = this.settings
    const state = sqlState(error)
    // PostgreSQL reports a plain cancellation when the time-out fires just as one lock is granted and another is needed.
    if (state === '57014') return elapsedMs < Math.min(limits[timeLimit], this.lockTimeoutMs + 1000)
    return state === '55P03'
  }

  /**
   * Sends a statement that may call user-defined functions, and sets `#suspected` if it runs longer than
   * `lockTimeoutMs`.
   */
  #sendWatched(steps: readonly PipelineStep[]): Promise<Row[]> {
    const { lockTimeoutMs } = this
    if (lockTimeoutMs === undefined) return this.#send(steps)
    const started = performance.now()
    const suspectIfSlow = (): void => {
      const elapsedMs = performance.now() - started
      if (elapsedMs >= lockTimeoutMs) this.#suspected = this.#lockBusy(steps, elapsedMs)
    }
    return this.#send(steps).then(
      (rows) => {
        suspectIfSlow()
        return rows
      },
      (error: unknown) => {
        // An exception handler can raise any other error in place of the time-out. A server failure needs no check,
        // since it says nothing about the data.
        if (sqlState(error) !== undefined) suspectIfSlow()
        throw error
      },
    )
  }

  /**
   * PL/pgSQL's `exception when others` catches a lock time-out, and the statement then ends with a wrong result.
   * PostgreSQL leaves no trace of that, so a slow statement is trusted only if the database has no such handler.
   */
  async #checkForCaughtTimeout(): Promise<void> {
    const suspected = this.#suspected
    if (!suspected) return
    this.#suspected = undefined
    const hasHandler = await this.#send([findExceptionHandler]).then(
      (rows) => rows.length > 0,
      // The role may be barred from reading `pg_proc`.
      () => true,
    )
    if (hasHandler) throw this.#stopped ?? suspected
  }

  #lockBusy(steps: readonly PipelineStep[], suspectedAfterMs?: number): LockBusy {
    const { name, text = '' } = steps.at(-1) ?? {}
    return new LockBusy(name ?? text, this.settings.limits[this.settings.timeLimit], suspectedAfterMs)
  }

  #beginning(isolation: string): PipelineStep[] {
    const { limits, timeLimit } = this.settings
    const begin = command(`begin isolation level ${isolation}`)
    const shared = this.#options.hasWorkers ? [shareSettings] : []
    if (!this.prepared)
      return [begin, ...this.#settingSteps(idleTimeoutSettings(limits[timeLimit] + graceMs)), ...shared]
    const differs = this.lockTimeoutMs !== this.#sessionLockTimeoutMs
    return [begin, ...(differs ? [this.#lockTimeout('transaction')] : []), ...this.#settingSteps(), ...shared]
  }

  #lockTimeout(scope: 'session' | 'transaction'): PipelineStep {
    const step = setConfig({ lock_timeout: this.lockTimeoutMs?.toString() ?? null }, scope)
    return { ...step, name: ` lock_timeout of ${scope}` }
  }

  /**
   * The statement that sets this transaction's role and, on a shared session, all the other settings.
   * @param more Further settings for a shared session.
   */
  #settingSteps(more?: Readonly<Record<string, string>>): PipelineStep[] {
    const { identity } = this.#options
    if (this.prepared)
      return identity ? [{ ...setConfig(identitySettings(identity), 'transaction'), name: ' identity' }] : []
    const fixed = fixedSettings(this.settings.limits[this.settings.timeLimit])
    const locks = this.lockTimeoutMs !== undefined && { lock_timeout: String(this.lockTimeoutMs) }
    return [
      setConfig({ ...fixed, ...more, ...locks, ...(identity && identitySettings(identity)) }, 'transaction'),
    ]
  }

  /** Gives each role its own prepared statement, because PostgreSQL checks `usage` on a schema only at parse time. */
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
      this.#break(limitExceeded(this.settings.limits, 'responseBytes', 'The size of the answer'))
  }
}
