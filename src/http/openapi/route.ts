import type { FastifyInstance } from 'fastify'
import {
  requestContext,
  type RouteContext,
  explainIsOn,
  needsAuthentication,
  prefixOf,
  sendJson,
} from '../context.js'
import type { RouteDoc } from './route-doc.js'

export function openApiRoute(app: FastifyInstance, context: RouteContext): void {
  function serves({ name, path, methods: [method = 'get'] }: RouteDoc): boolean {
    const url = prefixOf(app) + path.replace('{resource}', ':resource').replace('{key}', '*')
    if (name === 'readBatch') return true
    return name === 'explain' ? explainIsOn(context) : app.hasRoute({ method: method.toUpperCase(), url })
  }

  app.get('/openapi.json', async (request, reply) => {
    // Loaded on first use, to keep the start quick.
    const { liveJson } = await import('./live.js')
    const server = `${request.protocol}://${request.host}${request.url.replace(/\/openapi\.json.*/, '')}`
    const site = { server, serves, needsToken: needsAuthentication(context) }
    const json = await context.service.read((engine) =>
      liveJson(engine, requestContext(request, reply), site),
    )
    return sendJson(reply, json)
  })
}
