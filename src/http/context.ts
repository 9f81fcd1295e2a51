import type { ServerResponse } from 'node:http'
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { Settings } from '../config/settings.js'
import type { AbortFlag } from '../database/database.js'
import type { RequestContext } from '../engine/engine.js'
import type { Service } from '../engine/service.js'
import { positionHeader } from '../language/headers.js'
import type { Claims } from '../model/values.js'
import type { Warnings } from '../model/warnings.js'
import { callerOf } from './access/caller.js'

/** The host application's own authentication. Undefined means that it does not know the caller. */
export type HostClaims = (request: FastifyRequest) => Claims | undefined | Promise<Claims | undefined>

/** What every route file works with. */
export interface RouteContext {
  readonly service: Service
  readonly settings: Settings
  readonly hostClaims?: HostClaims | undefined
  /** False for a plugin without a prefix, where `/` and the like belong to the host. */
  readonly ownsRoot: boolean
}

export function needsAuthentication({ settings, hostClaims }: RouteContext): boolean {
  return settings.auth !== undefined || hostClaims !== undefined
}

export function explainIsOn(context: RouteContext): boolean {
  return context.settings.explain ?? !needsAuthentication(context)
}

/** The prefix of a Fastify scope's routes, without a trailing slash. */
export function prefixOf(app: FastifyInstance): string {
  return app.prefix.replace(/\/$/, '')
}

/**
 * What the engine needs to know about a request: the caller, the abort flag, the id and the WAL position to read after.
 */
export function requestContext(
  request: FastifyRequest,
  reply: FastifyReply,
  warnings?: Warnings,
): RequestContext {
  const caller = callerOf(request)
  return {
    claims: caller.claims,
    identity: caller.identity,
    signal: new ResponseAbortFlag(reply.raw),
    requestId: request.id,
    startedAt: Date.now(),
    warnings,
    after: request.headers[positionHeader] as string | undefined,
  }
}

/** Sends text that is JSON already. */
export function sendJson(reply: FastifyReply, json: string): FastifyReply {
  return reply.header('content-type', 'application/json; charset=utf-8').send(json)
}

class ResponseAbortFlag implements AbortFlag {
  constructor(private readonly response: ServerResponse) {}

  get aborted(): boolean {
    return this.response.destroyed && !this.response.writableEnded
  }
}
