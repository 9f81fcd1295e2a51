import type { Row, Session, Statement } from '../model/statement.js'
import type { Connection } from './connection.js'
import { fetchBatches, resumeStream, startStream } from './cursor.js'
import type { Database, RunOptions, WriteResult } from './database.js'
import { LockQueue } from './lock-queue.js'
import { command } from './pipeline.js'
import { type ConnectionSource, Pool } from './pool.js'
import { SharedTrips } from './shared-trips.js'

/** One PostgreSQL server. Exports have connections of their own, so that slow readers cannot starve queries. */
export class ServerDatabase implements Database {
  readonly #trips = new SharedTrips((kind, options, work) =>
    this.queryLocks.run(this.queries, kind, options, work),
  )

  constructor(
    private readonly queries: ConnectionSource,
    private readonly exports: ConnectionSource,
    private readonly queryLocks = new LockQueue(),
    private readonly exportLocks = queryLocks,
  ) {}

  read(statement: Statement, options: RunOptions = {}): Promise<Row[]> {
    if (options.hasWorkers) return this.snapshot((session) => session.run(statement), options)
    const { name, isLookup } = statement
    // A role holds for a whole transaction, and a host's pool may choose the connection by who is asking.
    if (!isLookup || name === undefined || options.identity || !(this.queries instanceof Pool))
      return this.#readAlone(statement, options)
    return this.#trips.read(name, statement).then((rows) => rows ?? this.#readAlone(statement, options))
  }

  #readAlone(statement: Statement, options: RunOptions): Promise<Row[]> {
    const kind = statement.name ?? statement.text
    return this.queryLocks.run(this.queries, kind, options, (connection) => connection.read(statement))
  }

  snapshot<T>(work: (session: Session) => Promise<T>, options: RunOptions = {}): Promise<T> {
    return this.queryLocks.run(this.queries, 'snapshot', options, async (connection) => {
      try {
        await connection.beginSnapshot()
        return await work(connection)
      } finally {
        await connection.rollBack()
      }
    })
  }

  write<T>(
    work: (session: Session) => Promise<T>,
    options: RunOptions & { rollBack?: boolean } = {},
  ): Promise<WriteResult<T>> {
    // Once begun, a write ignores an abort, so that its outcome does not depend on when the client disconnected.
    const begun = { ...options, signal: undefined }
    const attempt = (connection: Connection): Promise<WriteResult<T>> =>
      this.#transact(connection.checkOut(begun), work, options.rollBack)
    return this.queryLocks.run(this.queries, 'write', options, attempt, begun)
  }

  /**
   * Rows already sent cannot be taken back, so an export is retried after a lock time-out only before its first batch.
   */
  async *stream(statement: Statement, options: RunOptions = {}): AsyncGenerator<Row[], void> {
    // The export releases its connection itself, when it ends.
    const source = { acquire: () => this.exports.acquire(options), release() {} }
    const started = await this.exportLocks.run(source, statement.text, options, (connection) =>
      startStream(this.#export(connection, statement)),
    )
    yield* resumeStream(started)
  }

  async close(): Promise<void> {
    this.queryLocks.close()
    this.exportLocks.close()
    await Promise.all([this.queries.close(), this.exports.close()])
  }

  async #transact<T>(
    connection: Connection,
    work: (session: Session) => Promise<T>,
    rollBack: boolean | undefined,
  ): Promise<WriteResult<T>> {
    let committed = false
    try {
      await connection.beginWrite()
      const result = await work(connection)
      // In a failed transaction, `commit` rolls back and reports success. This statement fails there instead, and also
      // on a dead connection, while it is still certain that nothing was committed. It runs a dry run's deferred
      // constraints too.
      await connection.run(command('set constraints all immediate'))
      if (rollBack) return { result }
      await connection.commit()
      committed = true
      return { result }
    } finally {
      if (!committed) await connection.rollBack()
    }
  }

  async *#export(connection: Connection, statement: Statement): AsyncGenerator<Row[], void> {
    try {
      await connection.beginExport()
      for await (const rows of fetchBatches(connection, statement, 'pgwhere_export')) {
        await connection.waitForLocks()
        yield rows
      }
    } finally {
      await connection.rollBack().finally(() => this.exports.release(connection))
    }
  }
}
