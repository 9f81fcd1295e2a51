// Gets the URL's parameters, the body and the row key out of a Fastify request.

import type { FastifyInstance, FastifyRequest } from 'fastify'
import { PgwhereError } from '../model/errors.js'
import type { Limits } from '../model/limits.js'
import { once } from '../model/slices.js'
import { isRecord } from '../model/values.js'
import { parseJsonBody } from '../request/body.js'
import { refuseOversized } from '../request/size.js'
import { joinRequests, type Pair, parseQueryString, parseUrlRequest } from '../request/url.js'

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

export function jsonBody(request: FastifyRequest, limits: Limits): unknown {
  return parseJsonBody(bodyBytes(request), request.headers['content-type'], limits)
}

export function urlPairs({ url }: FastifyRequest): Pair[] {
  const start = url.indexOf('?')
  return start < 0 ? [] : parseQueryString(url.slice(start + 1))
}

export function refuseBodyOfGet({ headers, method }: FastifyRequest): void {
  if (method !== 'POST' && (headers['transfer-encoding'] || Number(headers['content-length']) > 0)) {
    throw new PgwhereError('invalid_request', `A ${method} takes no body.`, {
      hint: 'Send it as a POST, or put its keys in the URL.',
    })
  }
}

/** The request before validation, merged from the URL and the body. */
export function rawRequest(request: FastifyRequest, limits: Limits): unknown {
  const { method, url } = request
  refuseBodyOfGet(request)
  let sent = jsonBody(request, limits)
  if (url.includes('?') && isRecord(sent)) {
    const [fromUrl, body] = [parseUrlRequest(urlPairs(request), limits), sent]
    sent = method === 'POST' ? once(() => joinRequests(fromUrl, body)) : fromUrl
  }
  if (url.length + (bodyBytes(request)?.length ?? 0) > smallRequest) once(() => refuseOversized(sent, limits))
  return sent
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
