import type { Row, Session, Statement } from '../model/statement.js'
import type { Claims } from '../model/values.js'

/**
 * Like an `AbortSignal`, set when the HTTP client has disconnected. It is polled, which spares each request a listener.
 */
export interface AbortFlag {
  readonly aborted: boolean
}

export interface RunOptions {
  /** The role to run as, and the claims for its row-level security policies. Both last for this transaction only. */
  readonly identity?: { readonly role: string; readonly claims: Claims } | undefined
  readonly signal?: AbortFlag | undefined
  /** The `position` of an earlier write that this read must see. */
  readonly after?: string | undefined
  /** Keeps a read off the replicas. */
  readonly primary?: boolean
  /** Set for a Citus coordinator, whose workers need the session's settings too. */
  readonly hasWorkers?: boolean
  /** Ties a line of the slow-query log to its request. */
  readonly requestId?: string | undefined
}

export interface WriteResult<T> {
  readonly result: T
  /** Where the commit stands in the write-ahead log, when there are replicas. */
  readonly position?: string | undefined
}

/**
 * Runs statements under fixed session settings (UTC, ISO dates and intervals, hex bytes, exact floats, no JIT) and the
 * time limits. A lost connection, a full queue or a time-out is thrown as a `PgwhereError`. An error in the statement
 * itself is thrown as the driver's `DatabaseError`.
 */
export interface Database {
  read(statement: Statement, options?: RunOptions): Promise<Row[]>
  /** Reads that see one snapshot, and share one time limit. `work` may be run again, also on another server. */
  snapshot<T>(work: (session: Session) => Promise<T>, options?: RunOptions): Promise<T>
  /** One transaction on the primary. `work` is run again only after a lock time-out and a rollback. */
  write<T>(
    work: (session: Session) => Promise<T>,
    options?: RunOptions & { rollBack?: boolean },
  ): Promise<WriteResult<T>>
  /** Batches of rows, fetched as they are consumed. Leaving the loop frees the connection. */
  stream(statement: Statement, options?: RunOptions): AsyncGenerator<Row[], void>
  close(): Promise<void>
}

/** Runs health checks, on a connection that requests do not compete for. */
export type Probe = Pick<Database, 'read'>
