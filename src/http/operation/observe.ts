import type { FastifyInstance, FastifyRequest } from 'fastify'
import type { OperationSettings } from '../../config/operation.js'
import type { Metrics } from './metrics.js'
import { logRequest } from './request-log.js'

export const requestIdHeader = 'x-request-id'

/** Gives each response its request's id, and counts and logs it when it has ended, however it ended. */
export function observeRequests(
  app: FastifyInstance,
  { log }: OperationSettings,
  metrics: Metrics | undefined,
): void {
  const errors = new WeakMap<FastifyRequest, Error>()
  app.addHook('onError', (request, _reply, error, done) => {
    errors.set(request, error)
    done()
  })
  app.addHook('onRequest', (request, reply, done) => {
    const started = performance.now()
    const response = reply.header(requestIdHeader, request.id).raw
    // Unlike Fastify's onResponse, this also comes when the caller has left.
    response.on('close', () => {
      const ms = performance.now() - started
      const route = request.routeOptions.url ?? 'none'
      const status = response.headersSent ? response.statusCode : 499
      metrics?.countRequest(route, status, ms)
      const brokenOff = response.headersSent && !response.writableEnded
      if (log.requests === 'all' || (log.requests === 'failed' && (status >= 500 || brokenOff)))
        logRequest(reply, { route, status, ms, brokenOff, error: errors.get(request) })
    })
    done()
  })
}
