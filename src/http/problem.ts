import { STATUS_CODES } from 'node:http'
import type { Readable } from 'node:stream'
import { finished } from 'node:stream/promises'
import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify'
import { sqlState } from '../database/errors.js'
import { type ErrorCode, PgwhereError } from '../model/errors.js'
import type { Limits } from '../model/limits.js'
import { letOthersRun } from '../model/slices.js'

export const problemType = 'application/problem+json; charset=utf-8'

/** An RFC 9457 document. `code` tells problems apart, so `type` is always `about:blank`. */
export function problemJson({ status, code, message, pointer, column, hint }: PgwhereError): string {
  const title = STATUS_CODES[status]
  return JSON.stringify({ type: 'about:blank', title, status, code, detail: message, pointer, column, hint })
}

const longPointer = 1024 * 1024

function sendProblem(reply: FastifyReply, problem: PgwhereError): void {
  reply.code(problem.status).header('content-type', problemType)
  if ((problem.pointer?.length ?? 0) < longPointer) reply.send(problemJson(problem))
  else {
    const send = (payload: unknown): void => void reply.send(payload)
    longProblemJson(problem).then(send, send)
  }
}

/** A pointer repeats a key of the request, and so may take megabytes. It is escaped piece by piece, between turns. */
async function longProblemJson(problem: PgwhereError): Promise<Buffer> {
  const { message, pointer = '' } = problem
  const others = problemJson({ ...problem, message, pointer: undefined })
  const pieces = [Buffer.from(`${others.slice(0, -1)},"pointer":"`)]
  for (let at = 0; at < pointer.length; at += longPointer) {
    await letOthersRun()
    pieces.push(Buffer.from(JSON.stringify(pointer.slice(at, at + longPointer)).slice(1, -1)))
  }
  return Buffer.concat([...pieces, Buffer.from('"}')])
}

/** @param sendBody Writes the error in another form than RFC 9457's. */
export function problemHandler(
  limits: Limits,
  sendBody = sendProblem,
): (error: unknown, request: FastifyRequest, reply: FastifyReply) => void {
  return (error, request, reply) => {
    const problem = error instanceof PgwhereError ? error : fromFastifyError(error, limits)
    if (problem.code === 'internal') request.log.error({ err: error }, 'A request failed')
    if (problem.code === 'resource_failed')
      request.log.error({ sqlState: sqlState(problem.cause) }, problem.message)
    if (problem.code === 'unavailable') reply.header('retry-after', '1')
    if (problem.code === 'unauthenticated' && !reply.hasHeader('www-authenticate'))
      reply.header('www-authenticate', 'Bearer')
    const send = (): void => sendBody(reply.removeHeader('content-disposition'), problem)
    if (problem.status === 413) afterBody(request.raw, send)
    else send()
  }
}

const longestDiscardMs = 2000

/**
 * Discards the rest of the body first. A client that is still sending would otherwise get a reset, and not the
 * response.
 */
function afterBody(request: Readable, then: () => void): void {
  void finished(request.resume(), { signal: AbortSignal.timeout(longestDiscardMs) }).then(then, then)
}

const codesByStatus: Readonly<Record<number, ErrorCode>> = {
  401: 'unauthenticated',
  403: 'forbidden',
  404: 'not_found',
  405: 'method_not_allowed',
  413: 'limit_exceeded',
  415: 'unsupported_media_type',
  429: 'rate_limited',
  503: 'unavailable',
}

/**
 * Converts an error from Fastify, a plugin or a host's hook by its status. Any other error becomes a 500 that reveals
 * nothing.
 */
function fromFastifyError(error: unknown, limits: Limits): PgwhereError {
  const { code, statusCode: status = 500, message = '' } = (error ?? {}) as Partial<FastifyError>
  if (code === 'FST_ERR_CTP_BODY_TOO_LARGE') {
    return new PgwhereError('limit_exceeded', `The body is over the limit of ${limits.bodyBytes} bytes.`, {
      status,
      hint: "Send less, or raise limits.bodyBytes in the server's settings.",
    })
  }
  if (code === 'FST_ERR_BAD_URL') {
    return new PgwhereError('invalid_request', 'The path of the URL has a broken escape.', {
      hint: 'Encode text as UTF-8, and write a percent sign as %25.',
    })
  }
  const known = codesByStatus[status] ?? (status >= 400 && status < 500 ? 'invalid_request' : undefined)
  if (known) return new PgwhereError(known, message, { status })
  return new PgwhereError('internal', 'The server failed. Its log has the cause.')
}
