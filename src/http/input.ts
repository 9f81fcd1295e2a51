// Gets the URL's parameters, the body and the row key out of a Fastify request.

import type { FastifyInstance, FastifyRequest } from 'fastify'
import { PgwhereError } from '../model/errors.js'
import type { Limits } from '../model/limits.js'
import type { Model } from '../model/model.js'
import { once } from '../model/slices.js'
import { isRecord } from '../model/values.js'
import { Warnings } from '../model/warnings.js'
import { parseJsonBody } from '../request/body.js'
import type { MayBeCell } from '../request/json-parser.js'
import type { RequestPlace } from '../request/key-hint.js'
import { secondConditions } from '../request/second-condition.js'
import { refuseOversized } from '../request/size.js'
import { joinRequests, type Pair, parseQueryString, parseUrlRequest } from '../request/url.js'
import { withoutPretty } from './pretty.js'

/** A request of fewer bytes than this is quick to validate, so its parts are not counted first. */
const smallRequest = 8192

/** Leaves bodies as bytes in this scope, as only the route knows how to read them. */
export function keepBodiesRaw(app: FastifyInstance, limits: Limits): void {
  app.removeAllContentTypeParsers()
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, bytes, done) => done(null, bytes))
  app.addHook('onRoute', (route) => {
    route.bodyLimit = limits.bodyBytes
  })
}

export function bodyBytes(request: FastifyRequest): Buffer | undefined {
  return request.body as Buffer | undefined
}

export function jsonBody(request: FastifyRequest, limits: Limits, mayBeCell?: MayBeCell): unknown {
  return parseJsonBody(bodyBytes(request), request.headers['content-type'], limits, mayBeCell)
}

export function urlPairs({ url }: FastifyRequest): Pair[] {
  const start = url.indexOf('?')
  return start < 0 ? [] : parseQueryString(withoutPretty(url.slice(start)).slice(1))
}

export function refuseBodyOfGet({ headers, method }: FastifyRequest): void {
  if (method !== 'POST' && (headers['transfer-encoding'] || Number(headers['content-length']) > 0)) {
    throw new PgwhereError('invalid_request', `A ${method} takes no body.`, {
      hint: 'Send it as a POST, or put its keys in the URL.',
    })
  }
}

/** The request before validation, merged from the URL and the body. */
export function rawRequest(request: FastifyRequest, limits: Limits, mayBeCell?: MayBeCell): unknown {
  const { method, url } = request
  refuseBodyOfGet(request)
  let sent = jsonBody(request, limits, mayBeCell)
  if (url.includes('?') && isRecord(sent)) {
    const [fromUrl, body] = [parseUrlRequest(urlPairs(request), limits), sent]
    sent = method === 'POST' ? once(() => joinRequests(fromUrl, body)) : fromUrl
  }
  if (url.length + (bodyBytes(request)?.length ?? 0) > smallRequest) once(() => refuseOversized(sent, limits))
  return sent
}

/** Starts a request's warnings with those that only its URL shows. */
export function urlWarnings(request: FastifyRequest): Warnings {
  const warnings = new Warnings()
  if (/[?&]filter/i.test(request.url))
    for (const { pointer, hint } of secondConditions(urlPairs(request)))
      warnings.addIfNothingFound(pointer, hint)
  return warnings
}

/** A value that does not fit its type may have a second condition run into it. */
export function withUrlHint(error: unknown, request: FastifyRequest): unknown {
  if (!(error instanceof PgwhereError) || error.code !== 'invalid_value') return error
  const { code, message, pointer = '' } = error
  const found = secondConditions(urlPairs(request)).find((warning) =>
    `${pointer}/`.startsWith(`${warning.pointer}/`),
  )
  return found ? new PgwhereError(code, message, { pointer, hint: found.hint }) : error
}

export function requestPlace(request: FastifyRequest, { byName }: Model): RequestPlace {
  const { resource = '' } = request.params as { resource?: string }
  return { resource: byName.find(resource.trim())[0], inUrl: request.method !== 'POST' }
}

export function resourceName(request: FastifyRequest): string {
  return (request.params as { resource: string }).resource
}

/** The key of `/rows/:resource/*`, one item a path segment. */
export function rowKey({ params, url }: FastifyRequest): string[] {
  const decoded = (params as { '*': string })['*']
  if (!/%2f/i.test(url)) return decoded.split('/')
  // The router has decoded an escaped slash like any other. The key is the end of the path, whatever the prefix.
  const segments = url.replace(/[?#].*/, '').split('/')
  const key: string[] = []
  for (let length = -1; length < decoded.length;) {
    const segment = decodeURIComponent(segments.pop() ?? '')
    key.push(segment)
    length += segment.length + 1
  }
  return key.reverse()
}
