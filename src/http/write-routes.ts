import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { z } from 'zod'
import type { WriteResult } from '../database/database.js'
import type { Engine, RequestContext } from '../engine/engine.js'
import { writeBatch } from '../engine/write/batch.js'
import { deleteRows, updateRows } from '../engine/write/by-filter.js'
import { deleteRow, patchRow } from '../engine/write/by-key.js'
import { insertRows } from '../engine/write/insert.js'
import { upsertRows } from '../engine/write/upsert.js'
import { positionHeader } from '../language/headers.js'
import { PgwhereError } from '../model/errors.js'
import { inSlices } from '../model/slices.js'
import { isRecord } from '../model/values.js'
import { Warnings } from '../model/warnings.js'
import { respellPointer, withWarnings } from '../request/error-pointer.js'
import { parseRequest } from '../request/parse.js'
import { parseUrlRequest } from '../request/url.js'
import {
  batchSchema,
  deleteSchema,
  isInRowData,
  rowDeleteSchema,
  rowWriteSchema,
  updateSchema,
  upsertSchema,
} from '../request/write.js'
import { requestContext, type RouteContext, sendJson } from './context.js'
import {
  bodyBytes,
  jsonBody,
  rawRequest,
  requestPlace,
  resourceName,
  rowKey,
  urlPairs,
  urlWarnings,
} from './input.js'
import { hidePreconditions, readPreconditions, refusePreconditions } from './preconditions.js'

type Handler = (request: FastifyRequest, reply: FastifyReply) => Promise<FastifyReply>

export function writeRoutes(app: FastifyInstance, { service, settings: { limits } }: RouteContext): void {
  async function write<Result>(
    reply: FastifyReply,
    work: (engine: Engine, context: RequestContext) => Promise<WriteResult<Result>>,
    warnings?: Warnings,
  ): Promise<Result> {
    const context = requestContext(reply.request, reply, warnings)
    const { result, position } = await service.read((engine) => inSlices(() => work(engine, context)))
    hidePreconditions(reply.request)
    if (position !== undefined) reply.header(positionHeader, position)
    return result
  }

  /** For a body that holds a request's keys, and not a row. */
  function writeHandler<Request>(
    schema: z.ZodType<Request>,
    work: (
      engine: Engine,
      resource: string,
      parsed: Request,
      context: RequestContext,
    ) => Promise<WriteResult<string>>,
  ): Handler {
    return async (request, reply) => {
      requireJson(request)
      refusePreconditions(request)
      const sent = await inSlices(() => rawRequest(request, limits, isInRowData))
      try {
        const parsed = await inSlices(() =>
          parseRequest(schema, sent, () => requestPlace(request, service.engine.model)),
        )
        const warnings = urlWarnings(request)
        const answer = await write(
          reply,
          (engine, caller) => work(engine, resourceName(request), parsed, caller),
          warnings,
        )
        return sendJson(reply, withWarnings(answer, warnings, sent))
      } catch (error) {
        throw respellPointer(error, sent)
      }
    }
  }

  function urlKeys<Request>(request: FastifyRequest, schema: z.ZodType<Request>): Request {
    return parseRequest(schema, parseUrlRequest(urlPairs(request), limits))
  }

  function rowData(request: FastifyRequest): Promise<unknown> {
    requireJson(request)
    // Elsewhere an empty body is {}, which here would be a row of defaults.
    if (!bodyBytes(request)?.some((byte) => byte > 0x20))
      throw new PgwhereError('invalid_request', 'The body is empty.', { hint: 'Send the row as JSON.' })
    return inSlices(() => jsonBody(request, limits, (path) => path.length > 0))
  }

  app.post('/rows/:resource', async (request, reply) => {
    const parsed = { data: await rowData(request), ...urlKeys(request, rowWriteSchema) }
    refusePreconditions(request, { onlyInserts: true })
    const warnings = new Warnings()
    const answer = await write(
      reply,
      (engine, caller) => insertRows(engine, resourceName(request), parsed, caller),
      warnings,
    )
    return sendJson(reply.code(201), withWarnings(answer, warnings, parsed.data))
  })

  app.patch('/rows/:resource/*', async (request, reply) => {
    const parsed = {
      data: await rowData(request),
      ...urlKeys(request, rowWriteSchema),
      key: rowKey(request),
      preconditions: readPreconditions(request),
      merge: isMergePatch(request),
    }
    const warnings = new Warnings()
    const { row, etag } = await write(
      reply,
      (engine, caller) => patchRow(engine, resourceName(request), parsed, caller),
      warnings,
    )
    return sendJson(
      parsed.dryRun ? reply : reply.header('etag', etag),
      withWarnings(`{"data":${row}}`, warnings, parsed.data),
    )
  })

  app.delete('/rows/:resource/*', async (request, reply) => {
    const body = await inSlices(() => jsonBody(request, limits))
    if (!isRecord(body) || Object.keys(body).length > 0)
      throw new PgwhereError('invalid_request', 'A DELETE takes no body.', {
        hint: 'Put its keys in the URL.',
      })
    const parsed = {
      ...urlKeys(request, rowDeleteSchema),
      key: rowKey(request),
      preconditions: readPreconditions(request),
    }
    await write(reply, (engine, caller) => deleteRow(engine, resourceName(request), parsed, caller))
    return reply.code(204).send()
  })

  app.post('/write/:resource/upsert', writeHandler(upsertSchema, upsertRows))
  app.post('/write/:resource/update', writeHandler(updateSchema, updateRows))
  app.post('/write/:resource/delete', writeHandler(deleteSchema, deleteRows))
  app.post(
    '/write',
    writeHandler(batchSchema, (engine, _resource, parsed, caller) => writeBatch(engine, parsed, caller)),
  )
}

function mediaType({ headers }: FastifyRequest): string | undefined {
  return headers['content-type']?.split(';')[0]?.trim().toLowerCase()
}

function isMergePatch(request: FastifyRequest): boolean {
  return request.method === 'PATCH' && mediaType(request) === 'application/merge-patch+json'
}

/**
 * Guards against cross-site request forgery: a browser sends JSON types to another site only if its CORS allows that.
 */
function requireJson(request: FastifyRequest): void {
  if (mediaType(request) === 'application/json' || isMergePatch(request)) return
  throw new PgwhereError('unsupported_media_type', 'A write must be sent as application/json.', {
    hint: 'Add the header "Content-Type: application/json".',
  })
}
