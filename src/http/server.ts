import { STATUS_CODES } from 'node:http'
import type { Socket } from 'node:net'
import Fastify, { type ConnectionError, type FastifyInstance } from 'fastify'
import { isLoopback } from '../config/access.js'
import type { Settings } from '../config/settings.js'
import { openService, type Service } from '../engine/service.js'
import { PgwhereError } from '../model/errors.js'
import { addSecurityHeaders } from './access/security.js'
import { sendODataError } from './odata-routes.js'
import { drainOnClose } from './operation/drain.js'
import { operationOptions } from './operation/server-options.js'
import { problemHandler, problemJson, problemType } from './problem.js'
import { addRoutes } from './routes.js'

type Server = FastifyInstance & { pgwhere: { reload(): Promise<void>; service: Service } }

/** A grid of 100 columns sends some 30 kB of URL, twice Node's own limit. */
const headerBytes = 128 * 1024

/** A trailing slash is dropped, except under /rows, where it means a key that is the empty string. */
const needlessSlash = /^(\/(?:query|schema|write|docs|health)[^?]*)\/(?=\?|$)/

/** A Fastify application that serves only pgwhere. It is not yet listening. */
export async function createServer(settings: Settings): Promise<Server> {
  const answerError = problemHandler(settings.limits)
  const answerODataError = problemHandler(settings.limits, sendODataError)
  const app: FastifyInstance = Fastify({
    ...operationOptions(settings),
    http: { maxHeaderSize: headerBytes },
    routerOptions: { maxParamLength: headerBytes },
    requestTimeout: 300_000,
    trustProxy: settings.trustProxy ?? false,
    rewriteUrl: ({ url = '/' }) => url.replace(needlessSlash, '$1'),
    frameworkErrors: (error, request, reply) => {
      const isOData = settings.odata !== false && request.url.startsWith('/odata/')
      const answer = isOData ? answerODataError : answerError
      answer(error, request, addSecurityHeaders(reply))
    },
    clientErrorHandler: refuseMalformed,
  })
  const service = await openService(settings, { log: app.log })
  app.addHook('onClose', () => service.close())
  drainOnClose(app, settings.shutdownTimeoutMs)
  try {
    const table = await addRoutes(app, { service, settings: withHostCheck(settings), ownsRoot: true })
    app.setNotFoundHandler((request, reply) => table.refuse(request, addSecurityHeaders(reply)))
  } catch (error) {
    await service.close()
    throw error
  }
  return Object.assign(app, { pgwhere: { reload: () => service.reload(), service } })
}

/** A server that relies on loopback in place of authentication refuses other `Host` names, against DNS rebinding. */
function withHostCheck(settings: Settings): Settings {
  const reliesOnLoopback = isLoopback(settings.host) && !settings.auth && !settings.public
  return reliesOnLoopback ? { ...settings, allowedHosts: settings.allowedHosts ?? [] } : settings
}

/** Answers what Node's parser refuses, before there is a request. */
function refuseMalformed({ code }: ConnectionError, socket: Socket): void {
  if (code === 'ECONNRESET' || !socket.writable) return void socket.destroy()
  const problem = describeMalformed(code)
  const body = problemJson(problem)
  const head = [
    `HTTP/1.1 ${problem.status} ${STATUS_CODES[problem.status]}`,
    `content-type: ${problemType}`,
    `content-length: ${Buffer.byteLength(body)}`,
    'connection: close',
  ]
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`, () => socket.destroy())
}

function describeMalformed(code: string): PgwhereError {
  if (code === 'HPE_HEADER_OVERFLOW') {
    return new PgwhereError(
      'limit_exceeded',
      `The URL and headers are over the limit of ${headerBytes} bytes.`,
      {
        status: 431,
        hint: 'Send the request as the body of a POST.',
      },
    )
  }
  if (code === 'ERR_HTTP_REQUEST_TIMEOUT')
    return new PgwhereError('invalid_request', 'The request took too long to arrive.', { status: 408 })
  const detail =
    code === 'HPE_INVALID_URL'
      ? 'The URL holds a character that HTTP forbids.'
      : 'The request is not valid HTTP.'
  return new PgwhereError('invalid_request', detail, {
    hint: 'In a URL, write a space as %20 and percent-encode what is not ASCII, as curl -G --data-urlencode does.',
  })
}
