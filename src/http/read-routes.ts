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
import { readBatch } from '../engine/read-batch.js'
import { findRow, type FoundRow } from '../engine/row.js'
import { PgwhereError } from '../model/errors.js'
import { inSlices } from '../model/slices.js'
import { respellPointer, withWarnings } from '../request/error-pointer.js'
import { parseRequest } from '../request/parse.js'
import {
  aggregateSchema,
  countSchema,
  describeRequestSchema,
  distinctSchema,
  existsSchema,
  exportSchema,
  querySchema,
  readBatchSchema,
  rowSchema,
} from '../request/read.js'
import { caseless } from '../request/schema-helpers.js'
import { parseUrlRequest } from '../request/url.js'
import { explainIsOn, requestContext, type RouteContext, sendJson } from './context.js'
import { sendDownload } from './download.js'
import { refuseExplain, sendExplanation } from './explanation.js'
import {
  rawRequest,
  requestPlace,
  resourceName,
  rowKey,
  urlPairs,
  urlWarnings,
  withUrlHint,
} from './input.js'
import { hidePreconditions, readPreconditions } from './preconditions.js'
import { wantsPretty } from './pretty.js'
import { yieldingQueryPath } from './route-table.js'

type Handler = (request: FastifyRequest, reply: FastifyReply) => void
/** Adds the request's warnings to the JSON of its answer. */
type Finish = (json: string) => string
type Send<Answer> = (reply: FastifyReply, answer: Answer, finish: Finish) => void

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
          parseRequest(schema, (sent = rawRequest(request, settings.limits)), () =>
            requestPlace(request, service.engine.model),
          ),
        )
        const warnings = urlWarnings(request)
        const [resource, caller] = [resourceName(request), requestContext(request, reply, warnings)]
        send(
          reply,
          await service.read((engine) => inSlices(() => read(engine, resource, parsed, caller, request))),
          (json) => withWarnings(json, warnings, sent),
        )
      }
      // An error from parsing the URL or the body already has the right pointer.
      answer().catch(
        (error: unknown) =>
          void reply.send(sent === undefined ? error : respellPointer(withUrlHint(error, request), sent)),
      )
    }
  }

  const handlers: Record<string, Handler> = {
    '': readHandler(querySchema, query, sendPage),
    '/count': readHandler(countSchema, count, sendWarned),
    '/exists': readHandler(existsSchema, exists, sendWarned),
    '/distinct': readHandler(distinctSchema, distinct, sendPage),
    '/aggregate': readHandler(aggregateSchema, aggregate, sendPage),
    '/export': readHandler(
      exportSchema,
      (engine, resource, parsed, caller, { url }) =>
        wantsPretty(url) ? refusePretty() : exportRows(engine, resource, parsed, caller),
      sendDownload,
    ),
    '/explain': explainIsOn(context)
      ? readHandler(querySchema, explain, (reply, answer) => void sendExplanation(reply, answer))
      : refuseExplain,
  }
  for (const [action, handler] of Object.entries(handlers))
    app.route({ method: ['GET', 'POST'], url: `/query/:resource${action}`, handler })

  app.post(
    context.ownsRoot && app.prefix === '' ? '/query' : yieldingQueryPath,
    readHandler(
      readBatchSchema,
      (engine, _resource, parsed, caller) => readBatch(engine, parsed, caller),
      (reply, json, finish) => void sendJson(reply, finish(json)),
    ),
  )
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

function sendPage(reply: FastifyReply, page: Page, finish: Finish): void {
  sendJson(reply, finish(pageJson(page)))
}

function sendWarned(reply: FastifyReply, answer: object, finish: Finish): void {
  sendJson(reply, finish(JSON.stringify(answer)))
}

function sendObject(reply: FastifyReply, answer: object): void {
  sendJson(reply, JSON.stringify(answer))
}

function sendRow(reply: FastifyReply, { row, etag, notModified }: FoundRow, finish: Finish): void {
  reply.header('etag', etag)
  hidePreconditions(reply.request)
  if (notModified) reply.code(304).send()
  else sendJson(reply, finish(`{"data":${row}}`))
}

function refusePretty(): never {
  throw new PgwhereError('invalid_request', 'An export cannot be indented.', {
    pointer: '/pretty',
    hint: 'Leave out pretty, or read a page from /query/{resource}.',
  })
}
