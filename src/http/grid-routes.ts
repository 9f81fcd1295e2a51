import type { FastifyInstance, FastifyRequest } from 'fastify'
import { answerGrid, explainGrid } from '../engine/grid.js'
import type { Grid } from '../grids/common/grid.js'
import { grids } from '../grids/index.js'
import { type GridInput, parseGridInput, parseGridOptions, splitInput } from '../grids/input.js'
import type { Limits } from '../model/limits.js'
import { inSlices } from '../model/slices.js'
import { decodeBody } from '../request/body.js'
import { respellPointer } from '../request/error-pointer.js'
import { parseMultipart } from '../request/multipart.js'
import { type Pair, parseQueryString } from '../request/url.js'
import { explainIsOn, requestContext, type RouteContext, sendJson } from './context.js'
import { refuseExplain, sendExplanation } from './explanation.js'
import { bodyBytes, jsonBody, refuseBodyOfGet, resourceName, urlPairs } from './input.js'

export function gridRoutes(app: FastifyInstance, context: RouteContext): void {
  const { service, settings } = context
  const { limits } = settings
  for (const [name, grid] of Object.entries<Grid>(grids)) {
    app.route({
      method: ['GET', 'POST'],
      url: `/query/:resource/${name}`,
      async handler(request, reply) {
        const resource = resourceName(request)
        const [found] = service.engine.model.byName.find(resource.trim())
        const pairs = urlPairs(request)
        const { count, explain } = await inSlices(() => parseGridOptions(grid, pairs, limits))
        if (explain && !explainIsOn(context)) refuseExplain()
        const input = await readInput(grid, request, pairs, limits, found?.kind === 'function')
        try {
          const parsed = { ...(await inSlices(() => parseGridInput(grid, input, limits))), count }
          const caller = requestContext(request, reply)
          if (explain)
            return sendExplanation(
              reply,
              await service.read((engine) => explainGrid(engine, resource, grid, parsed, caller)),
            )
          return sendJson(
            reply,
            await service.read((engine) => answerGrid(engine, resource, grid, parsed, caller)),
          )
        } catch (error) {
          throw respellPointer(error, { ...input.common, ...(input.own as object) })
        }
      },
    })
  }
}

async function readInput(
  grid: Grid,
  request: FastifyRequest,
  inUrl: readonly Pair[],
  limits: Limits,
  isFunction: boolean,
): Promise<GridInput> {
  refuseBodyOfGet(request)
  const form = await formPairs(request)
  const body = form ? {} : await inSlices(() => jsonBody(request, limits))
  const pairs = inUrl.concat(form ?? [])
  return inSlices(() => splitInput(grid, pairs, body, limits, isFunction))
}

/** By default DataTables posts a form, and Tabulator a multipart one. `curl -d` also calls JSON a form. */
async function formPairs(request: FastifyRequest): Promise<Pair[] | undefined> {
  const type = request.headers['content-type'] ?? ''
  const bytes = bodyBytes(request)
  if (/^\s*multipart\/form-data/i.test(type) && bytes?.includes('form-data'))
    return parseMultipart(bytes, type)
  if (!/^\s*application\/x-www-form-urlencoded/i.test(type)) return undefined
  const text = decodeBody(bytes, type)
  return /^[\w%.[\]-]+=/.test(text) ? inSlices(() => parseQueryString(text)) : undefined
}
