import type { FastifyInstance } from 'fastify'
import { authenticate } from './access/authenticate.js'
import { addSecurityHooks, limitRate } from './access/security.js'
import type { RouteContext } from './context.js'
import { docsRoutes } from './docs-routes.js'
import { explorerRoutes } from './explorer-routes.js'
import { gridRoutes } from './grid-routes.js'
import { keepBodiesRaw } from './input.js'
import { odataRoutes } from './odata-routes.js'
import { openApiRoute } from './openapi/route.js'
import { addOperations } from './operation/operate.js'
import { indentOnRequest } from './pretty.js'
import { problemHandler } from './problem.js'
import { readRoutes } from './read-routes.js'
import { RouteTable } from './route-table.js'
import { writeRoutes } from './write-routes.js'

/**
 * Adds all of pgwhere's routes, in three nested Fastify scopes: the health routes are open, the pages get the security
 * hooks, and the data routes also get rate limiting and authentication.
 */
export async function addRoutes(app: FastifyInstance, context: RouteContext): Promise<RouteTable> {
  const { settings } = context
  const table = new RouteTable(app)
  app.setErrorHandler(problemHandler(settings.limits))
  keepBodiesRaw(app, settings.limits)
  indentOnRequest(app, settings.limits)
  const metrics = await addOperations(app, context)

  await app.register(async (site) => {
    await addSecurityHooks(site, context)
    if (settings.docs ?? context.ownsRoot) docsRoutes(site)
    if (settings.explorer ?? context.ownsRoot) explorerRoutes(site)

    await site.register(async (api) => {
      await limitRate(api, context)
      authenticate(api, context)
      readRoutes(api, context)
      gridRoutes(api, context)
      writeRoutes(api, context)
      if (settings.odata ?? context.ownsRoot) await odataRoutes(api, context)
      metrics?.addRoute(api)
      openApiRoute(api, context)
    })
    table.coverNamespaces(site)
  })
  return table
}
