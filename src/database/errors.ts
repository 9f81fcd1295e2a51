import { PgwhereError } from '../model/errors.js'

/** A server that cannot be reached, or whose connection broke. */
export class Unreachable extends PgwhereError {
  constructor(cause: unknown) {
    super('unavailable', 'The database cannot be reached.', { hint: 'Try again shortly.', cause })
  }
}

export function poolExhausted(): PgwhereError {
  return new PgwhereError('unavailable', 'Every database connection is busy.', { hint: 'Try again shortly.' })
}

export function poolClosed(): PgwhereError {
  return new PgwhereError('unavailable', 'pgwhere has closed its database connections.')
}

/**
 * The client has disconnected, so nobody receives this. nginx's status 499 keeps it apart from failures in logs and
 * metrics.
 */
export function requestAborted(): PgwhereError {
  return new PgwhereError('unavailable', 'The caller left before the answer was ready.', { status: 499 })
}

export type TimeLimit = 'statementTimeoutMs' | 'exportTimeoutMs'

export function timedOut(limit: TimeLimit, cause?: unknown): PgwhereError {
  return new PgwhereError('timeout', 'The request took too long and was stopped.', {
    hint: `Ask for less, add an index, or raise limits.${limit} in the server's settings.`,
    cause,
  })
}

export function writeTimedOut(limitMs: number): PgwhereError {
  return new PgwhereError('timeout', `The write took more than ${limitMs} ms in all, and was rolled back.`, {
    hint: "Send it in smaller parts, or raise limits.statementTimeoutMs in the server's settings.",
  })
}

/** A statement reached the short `lock_timeout` that `LockQueue` had set, or may have. Its request runs again. */
export class LockBusy extends Error {
  constructor(
    /** Its name or text. */
    readonly statement: string,
    readonly timeLimitMs: number,
    /** How long it ran, if it is only suspected: a function may have caught the time-out, or it was just slow. */
    readonly suspectedAfterMs?: number,
  ) {
    super('The statement waited too long for a lock.')
  }
}

export function lockTimedOut(): PgwhereError {
  return new PgwhereError('timeout', 'The request waited too long for a lock, and changed nothing.', {
    hint: 'Another transaction holds a row or table that it needs. Try again later.',
  })
}

export function tooManyLockWaits(): PgwhereError {
  return new PgwhereError('unavailable', 'Too many requests wait for locks.', { hint: 'Try again shortly.' })
}

export function onStandby(): PgwhereError {
  return new PgwhereError('unavailable', 'The write reached a standby server, and changed nothing.', {
    hint: 'Try again shortly.',
  })
}

/** The SQLSTATE of an error that PostgreSQL sent. The caller's knex may hold another copy of pg's class. */
export function sqlState(error: unknown): string | undefined {
  return error instanceof Error && 'severity' in error && 'code' in error ? String(error.code) : undefined
}

/** Turns an error that tells of the server's state into a `PgwhereError`, and leaves all others as they are. */
export function asServerError(error: unknown, limit: TimeLimit): unknown {
  const state = sqlState(error) ?? ''
  if (state === '57014' || state === '55P03') return timedOut(limit, error)
  // A lost foreign server, a deadlock or a conflict with recovery, exhausted resources, a shutdown, bad storage.
  if (!/^(080|40001|40P01|53|57P|58)/.test(state)) return error
  return new PgwhereError('unavailable', 'The database could not finish the request, and changed nothing.', {
    hint: 'Try again shortly.',
    cause: error,
  })
}

/** A commit that got no answer, from this server or a foreign one, may have happened. */
export function asCommitError(error: unknown): unknown {
  const foreignLinkBroke = error instanceof PgwhereError && /^(080|57P)/.test(sqlState(error.cause) ?? '')
  if (!(error instanceof Unreachable) && !foreignLinkBroke) return error
  return new PgwhereError('outcome_unknown', 'The link to the database broke while the write committed.', {
    hint: 'Read the rows to learn whether it was applied before you send it again.',
    cause: error,
  })
}
