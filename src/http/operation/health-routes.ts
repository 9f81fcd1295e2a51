import type { FastifyInstance } from 'fastify'
import type { Service } from '../../engine/service.js'
import { PgwhereError } from '../../model/errors.js'

/** Neither needs a token, so neither says more than yes or no. */
export function healthRoutes(app: FastifyInstance, service: Service): void {
  app.get('/health/live', (_request, reply) =>
    reply.header('cache-control', 'no-store').send({ status: 'live' }),
  )
  app.get('/health/ready', async (_request, reply) => {
    reply.header('cache-control', 'no-store')
    if (await service.isReady()) return { status: 'ready' }
    throw new PgwhereError('unavailable', 'The server is not ready.', { hint: "The server's log says why." })
  })
}
