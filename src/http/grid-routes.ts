import type { FastifyInstance, FastifyRequest } from 'fastify'
import { answerGrid } from '../engine/grid.js'
import type { Grid } from '../grids/common/grid.js'
import { grids } from '../grids/index.js'
import { type GridInput, parseGridInput, splitInput } from '../grids/input.js'
import type { Limits } from '../model/limits.js'
import { inSlices } from '../model/slices.js'
import { decodeBody } from '../request/body.js'
import { respellPointer } from '../request/error-pointer.js'
import { parseMultipart } from '../request/multipart.js'
import { type Pair, parseQueryString } from '../request/url.js'
import { requestContext, type RouteContext, sendJson } from './context.js'
import { bodyBytes, jsonBody, refuseBodyOfGet, resourceName, urlPairs } from './input.js'

export function gridRoutes(app: FastifyInstance, { service, settings: { limits } }: RouteContext): void {
  for (const [name, grid] of Object.entries<Grid>(grids)) {
    app.route({
      method: ['GET', 'POST'],
      url: `/query/:resource/${name}`,
      async handler(request, reply) {
        const [resource] = service.engine.model.byName.find(resourceName(request).trim())
        const input = await readInput(grid, request, limits, resource?.kind === 'function')
        try {
          const parsed = await inSlices(() => parseGridInput(grid, input, limits))
          const caller = requestContext(request, reply)
          return sendJson(
            reply,
            await service.read((engine) => answerGrid(engine, resourceName(request), grid, parsed, caller)),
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
  limits: Limits,
  isFunction: boolean,
): Promise<GridInput> {
  refuseBodyOfGet(request)
  const form = await formPairs(request)
  const body = form ? {} : await inSlices(() => jsonBody(request, limits))
  const pairs = urlPairs(request).concat(form ?? [])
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
