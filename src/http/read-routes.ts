import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify'
import type { z } from 'zod'
import { aggregate, distinct } from '../engine/aggregation.js'
import { count, exists } from '../engine/count.js'
import { describeResource, describeSchema, describeSelected } from '../engine/describe.js'
import type { Engine, RequestContext } from '../engine/engine.js'
import { explain } from '../engine/explain.js'
import { exportRows } from '../engine/export.js'
import { type Page, pageJson } from '../engine/page.js'
import { query } from '../engine/query.js'
import { findRow, type FoundRow } from '../engine/row.js'
import { listJson } from '../model/array-literal.js'
import { PgwhereError } from '../model/errors.js'
import { inSlices } from '../model/slices.js'
import { isList } from '../model/values.js'
import { respellPointer } from '../request/error-pointer.js'
import { parseRequest } from '../request/parse.js'
import {
  aggregateSchema,
  countSchema,
  describeRequestSchema,
  distinctSchema,
  existsSchema,
  exportSchema,
  querySchema,
  rowSchema,
} from '../request/read.js'
import { caseless } from '../request/schema-helpers.js'
import { parseUrlRequest } from '../request/url.js'
import { explainIsOn, requestContext, type RouteContext, sendJson } from './context.js'
import { sendDownload } from './download.js'
import { rawRequest, resourceName, rowKey, urlPairs } from './input.js'
import { hidePreconditions, readPreconditions } from './preconditions.js'

type Handler = (request: FastifyRequest, reply: FastifyReply) => void
type Send<Answer> = (reply: FastifyReply, answer: Answer) => void

export function readRoutes(app: FastifyInstance, context: RouteContext): void {
  const { service, settings } = context

  function readHandler<Request, Answer>(
    schema: z.ZodType<Request>,
    read: (
      engine: Engine,
      resource: string,
      parsed: Request,
      context: RequestContext,
      request: FastifyRequest,
    ) => Promise<Answer>,
    send: Send<Answer>,
  ): Handler {
    return (request, reply) => {
      let sent: unknown
      const answer = async (): Promise<void> => {
        const parsed = await inSlices(() =>
          parseRequest(schema, (sent = rawRequest(request, settings.limits))),
        )
        const [resource, caller] = [resourceName(request), requestContext(request, reply)]
        send(
          reply,
          await service.read((engine) => inSlices(() => read(engine, resource, parsed, caller, request))),
        )
      }
      // An error from parsing the URL or the body already has the right pointer.
      answer().catch(
        (error: unknown) => void reply.send(sent === undefined ? error : respellPointer(error, sent)),
      )
    }
  }

  const handlers: Record<string, Handler> = {
    '': readHandler(querySchema, query, sendPage),
    '/count': readHandler(countSchema, count, sendObject),
    '/exists': readHandler(existsSchema, exists, sendObject),
    '/distinct': readHandler(distinctSchema, distinct, sendPage),
    '/aggregate': readHandler(aggregateSchema, aggregate, sendPage),
    '/export': readHandler(exportSchema, exportRows, sendDownload),
    '/explain': explainIsOn(context) ? readHandler(querySchema, explain, sendExplanation) : refuseExplain,
  }
  for (const [action, handler] of Object.entries(handlers))
    app.route({ method: ['GET', 'POST'], url: `/query/:resource${action}`, handler })

  app.get(
    '/rows/:resource/*',
    readHandler(
      rowSchema,
      (engine, resource, parsed, caller, request) =>
        findRow(
          engine,
          resource,
          { ...parsed, key: rowKey(request), preconditions: readPreconditions(request) },
          caller,
        ),
      sendRow,
    ),
  )
  app.get('/schema', (_request, reply) => sendObject(reply, describeSchema(service.engine.model)))
  app.get('/schema/:resource', (request, reply) => {
    const { model } = service.engine
    const described = describeResource(model, resourceName(request))
    // Release 1.0.0 ignored this route's URL, so other keys stay ignored.
    const pairs = urlPairs(request).filter(([key]) => caseless(key) === 'select')
    const { select } = parseRequest(describeRequestSchema, parseUrlRequest(pairs, settings.limits))
    sendObject(reply, { ...described, selected: select && describeSelected(model, described.name, select) })
  })
}

function sendPage(reply: FastifyReply, page: Page): void {
  sendJson(reply, pageJson(page))
}

function sendObject(reply: FastifyReply, answer: object): void {
  sendJson(reply, JSON.stringify(answer))
}

function sendExplanation(
  reply: FastifyReply,
  { sql, bindings, ...rest }: Awaited<ReturnType<typeof explain>>,
): void {
  const values = bindings.map((value) => (isList(value) ? listJson(value) : JSON.stringify(value)))
  sendJson(
    reply,
    `{"sql":${JSON.stringify(sql)},"bindings":[${values.join()}],${JSON.stringify(rest).slice(1)}`,
  )
}

function sendRow(reply: FastifyReply, { row, etag, notModified }: FoundRow): void {
  reply.header('etag', etag)
  hidePreconditions(reply.request)
  if (notModified) reply.code(304).send()
  else sendJson(reply, `{"data":${row}}`)
}

function refuseExplain(): never {
  throw new PgwhereError('forbidden', 'Explain is off, as SQL and plans can show what is hidden.', {
    hint: "Set explain: true in the server's settings.",
  })
}
