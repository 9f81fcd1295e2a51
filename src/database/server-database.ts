import type { Row, Session, Statement } from '../model/statement.js'
import { fetchBatches } from './cursor.js'
import type { Database, RunOptions, Written } from './database.js'
import { command } from './exchange.js'
import { asCommitFault } from './failures.js'
import type { Lender } from './pool.js'

/** One PostgreSQL server. Exports have connections of their own, so that slow readers cannot starve queries. */
export class ServerDatabase implements Database {
  constructor(
    private readonly queries: Lender,
    private readonly exports: Lender,
  ) {}

  async read(statement: Statement, options: RunOptions = {}): Promise<Row[]> {
    const lent = this.queries.acquire(options)
    const connection = lent instanceof Promise ? await lent : lent
    try {
      return await connection.read(statement)
    } finally {
      this.queries.release(connection)
    }
  }

  async write<T>(
    work: (session: Session) => Promise<T>,
    options: RunOptions & { rollBack?: boolean } = {},
  ): Promise<Written<T>> {
    const connection = await this.queries.acquire(options)
    let committed = false
    try {
      // Once begun, a write goes on without its caller, so its outcome does not hang on when the link closed.
      await connection.lend({ ...options, departure: undefined }).begin('read committed')
      const result = await work(connection)
      // In a failed transaction, "commit" rolls back and reports success. This fails there, and on a link that is
      // already dead, while the outcome is still certain. It also gives a dry run the deferred checks.
      await connection.run(command('set constraints all immediate'))
      if (options.rollBack) return { result }
      await connection.run(command('commit')).catch((error: unknown) => {
        throw asCommitFault(error)
      })
      committed = true
      return { result }
    } finally {
      if (!committed) await connection.rollBack()
      this.queries.release(connection)
    }
  }

  async *stream(statement: Statement, options: RunOptions = {}): AsyncGenerator<Row[], void> {
    const connection = await this.exports.acquire(options)
    try {
      await connection.begin('repeatable read')
      yield* fetchBatches(connection, statement, 'pgwhere_export')
    } finally {
      await connection.rollBack()
      this.exports.release(connection)
    }
  }

  async close(): Promise<void> {
    await Promise.all([this.queries.close(), this.exports.close()])
  }
}
