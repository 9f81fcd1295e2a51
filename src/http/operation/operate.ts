import type { FastifyInstance } from 'fastify'
import type { Context } from '../context.js'
import { compressResponses } from './compression.js'
import { healthRoutes } from './health-routes.js'
import { Metrics } from './metrics.js'
import { observeRequests } from './observe.js'

/** Adds logs, compression and the health routes to the outermost scope. /metrics belongs further in. */
export async function operate(
  app: FastifyInstance,
  { service, settings, ownsRoot }: Context,
): Promise<Metrics | undefined> {
  // A plugin without a prefix leaves these paths to a host that has its own.
  const isFree = (url: string): boolean => ownsRoot || !app.hasRoute({ method: 'GET', url })
  const metrics = settings.metrics && isFree('/metrics') ? new Metrics(service) : undefined
  observeRequests(app, settings, metrics)
  if (settings.compression) await compressResponses(app)
  if (isFree('/health/live') && isFree('/health/ready')) healthRoutes(app, service)
  return metrics
}
