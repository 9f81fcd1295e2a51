import type { FastifyInstance } from 'fastify'
import type { RouteContext } from '../context.js'
import { compressResponses } from './compression.js'
import { healthRoutes } from './health-routes.js'
import { Metrics } from './metrics.js'
import { observeRequests } from './observe.js'

/**
 * Adds logs, compression and the health routes to the outermost scope. /metrics is added later, behind authentication.
 */
export async function addOperations(
  app: FastifyInstance,
  { service, settings, ownsRoot }: RouteContext,
): Promise<Metrics | undefined> {
  // Under a plugin without a prefix, /metrics and /health belong to the host.
  const metrics = settings.metrics && ownsRoot ? new Metrics(service) : undefined
  observeRequests(app, settings, metrics)
  if (settings.compression) await compressResponses(app)
  if (ownsRoot) healthRoutes(app, service)
  return metrics
}
