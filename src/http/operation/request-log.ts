import type { FastifyReply } from 'fastify'
import { sqlState, Unreachable } from '../../database/errors.js'
import { reasonOf } from '../../database/log.js'
import { PgwhereError } from '../../model/errors.js'

interface Outcome {
  readonly route: string
  readonly status: number
  readonly ms: number
  /** The response began but did not end, because an export failed or its reader left. */
  readonly brokenOff: boolean
  readonly error: Error | undefined
}

/** Logs the route's pattern and not the URL, whose parameters and keys are the caller's data. */
export function logRequest({ log, request }: FastifyReply, outcome: Outcome): void {
  const { route, status, ms, brokenOff, error } = outcome
  const { resource } = (request.params ?? {}) as { resource?: string }
  const fields = {
    method: request.method,
    route,
    resource: resource?.slice(0, 200),
    status,
    ms: Math.round(ms * 10) / 10,
    ...(error && summarise(error)),
  }
  if (brokenOff) log.warn(fields, 'response broken off')
  else if (status >= 500) log.warn(fields, 'request failed')
  else log.info(fields, 'request')
}

/** For an unexpected error. PostgreSQL's message and details quote values, so its code stands in for them. */
export function describeFailure(error: Error): { type: string; message: string; stack: string } {
  const state = sqlState(error) ?? sqlState(error.cause)
  const { name, message, stack = '' } = error
  const safe = error instanceof PgwhereError ? error.code : message
  return {
    type: name,
    message: state === undefined ? safe : `SQLSTATE ${state}`,
    stack: stack.slice(stack.indexOf(message) + String(message).length).trim(),
  }
}

function summarise(error: Error): object {
  if (!(error instanceof PgwhereError)) return { sqlState: sqlState(error) }
  return {
    code: error.code,
    sqlState: sqlState(error.cause),
    // The message of a 4xx error may quote the request, so only those of server failures are logged.
    reason: error instanceof Unreachable ? reasonOf(error) : error.status > 500 ? error.message : undefined,
  }
}
