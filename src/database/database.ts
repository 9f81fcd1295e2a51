import type { Row, Session, Statement } from '../model/statement.js'
import type { Claims } from '../model/values.js'

/** Tells whether the caller has gone. It is polled, so that a request pays for no listener. */
export interface AbortFlag {
  readonly aborted: boolean
}

export interface RunOptions {
  /** A database role to take, and the claims to show its row-level security, for this transaction only. */
  readonly identity?: { readonly role: string; readonly claims: Claims } | undefined
  readonly signal?: AbortFlag | undefined
  /** The `position` of an earlier write that this read must see. */
  readonly after?: string | undefined
  /** Keeps a read off the replicas. */
  readonly primary?: boolean
  /** Ties a line of the slow-query log to its request. */
  readonly requestId?: string | undefined
}

export interface WriteResult<T> {
  readonly result: T
  /** Where the commit stands in the write-ahead log, when there are replicas. */
  readonly position?: string | undefined
}

/**
 * Runs statements under fixed output settings (UTC, ISO dates and intervals, hex bytes, exact floats, no JIT)
 * and the time limits. A lost link, a full queue or a time-out is thrown as a `PgwhereError`; what PostgreSQL
 * says of the statement itself is thrown as the driver's `DatabaseError`.
 */
export interface Database {
  read(statement: Statement, options?: RunOptions): Promise<Row[]>
  /** One transaction on the primary. `work` runs again only after it gave way to a lock and was rolled back. */
  write<T>(
    work: (session: Session) => Promise<T>,
    options?: RunOptions & { rollBack?: boolean },
  ): Promise<WriteResult<T>>
  /** Batches of rows, fetched as they are consumed. Leaving the loop frees the connection. */
  stream(statement: Statement, options?: RunOptions): AsyncGenerator<Row[], void>
  close(): Promise<void>
}
