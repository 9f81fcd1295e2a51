import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import { answerOData } from '../engine/odata.js'
import type { PgwhereError } from '../model/errors.js'
import { answerBatch } from '../odata/batch.js'
import { Budget } from '../odata/budget.js'
import type { ODataRequest, ODataResponse } from '../odata/exchange.js'
import { errorResponse, methodNotAllowed } from '../odata/format.js'
import { nothingSpent } from '../plan/planning.js'
import { decodeBody } from '../request/body.js'
import type { RouteAccess } from './access/authenticate.js'
import { requestContext, type RouteContext } from './context.js'
import { bodyBytes, refuseBodyOfGet, rowKey } from './input.js'
import { withoutPretty } from './pretty.js'
import { problemHandler } from './problem.js'

const methods = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']

/** Serves `/odata/`, in a Fastify scope of its own, as its errors have another form. */
export async function odataRoutes(app: FastifyInstance, { service, settings }: RouteContext): Promise<void> {
  async function handler(request: FastifyRequest, reply: FastifyReply): Promise<FastifyReply> {
    const { method, headers } = request
    const sent = odataRequest(request)
    const isBatch = sent.path.join('/') === '$batch'
    const allowed = isBatch ? ['POST'] : ['GET', 'HEAD']
    if (!allowed.includes(method)) {
      reply.header('allow', allowed.join(', '))
      throw methodNotAllowed(method)
    }
    refuseBodyOfGet(request)
    // The parts of a batch share these, and so one request's limits.
    const budget = new Budget(settings.limits)
    const caller = { ...requestContext(request, reply), spent: nothingSpent() }
    const answer = (get: ODataRequest): Promise<ODataResponse> =>
      service.read((engine) => answerOData(engine, get, budget, caller))
    if (!isBatch) return send(reply, await answer(sent))
    const contentType = headers['content-type']
    const body = decodeBody(bodyBytes(request), contentType)
    return send(reply, await answerBatch({ ...sent, contentType, body }, budget, answer))
  }

  const takesApiKeys = Boolean(settings.auth?.apiKeys.length)
  const config: RouteAccess = { takesBasic: takesApiKeys }
  await app.register((scope, _options, done) => {
    scope.setErrorHandler(
      problemHandler(settings.limits, (reply, problem) => {
        if (problem.code === 'unauthenticated' && takesApiKeys)
          reply
            .removeHeader('www-authenticate')
            .header('www-authenticate', ['Basic realm="pgwhere", charset="UTF-8"', 'Bearer'])
        sendODataError(reply, problem)
      }),
    )
    for (const url of ['/odata', '/odata/*']) scope.route({ method: methods, url, config, handler })
    done()
  })
}

export function sendODataError(reply: FastifyReply, problem: PgwhereError): void {
  send(reply, errorResponse(problem))
}

function send(reply: FastifyReply, { status, headers, body }: ODataResponse): FastifyReply {
  return reply
    .code(status)
    .headers({ ...headers, 'odata-version': '4.0' })
    .send(status === 204 ? undefined : body)
}

function odataRequest(request: FastifyRequest): ODataRequest {
  const { url, headers, params, protocol, host } = request
  const mark = url.includes('?') ? url.indexOf('?') : url.length
  const path = '*' in (params as object) ? rowKey(request) : []
  // The root is what precedes the path, whatever the prefix.
  const root = url
    .slice(0, mark)
    .split('/')
    .slice(0, -path.length || undefined)
    .join('/')
  return {
    root: `${protocol}://${host}${root}/`,
    path,
    query: withoutPretty(url.slice(mark)).slice(1),
    accept: headers.accept,
    prefer: headers.prefer as string | undefined,
  }
}
