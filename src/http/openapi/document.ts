// Assembles an OpenAPI document from the descriptions of the routes.

import { createRequire } from 'node:module'
import { problem } from './answers.js'
import { Components } from './components.js'
import { introduction } from './examples.js'
import { gridDocs } from './grids.js'
import { describeRoute, type RouteTarget } from './operation.js'
import { readDocs } from './read.js'
import type { JsonObject, RouteDoc, Sample } from './route-doc.js'
import { serviceDocs } from './service.js'
import { writeDocs } from './write.js'

export const routeDocs: readonly RouteDoc[] = [...readDocs, ...gridDocs, ...writeDocs, ...serviceDocs]

const { version, description, license } = createRequire(import.meta.url)('../../../package.json') as Record<
  'version' | 'description' | 'license',
  string
>

const commonHeaders =
  "`pretty=true` in any URL but an export's indents the JSON. With replicas, a write answers with a `Pgwhere-Position` header, and a read that sends it back sees that write."

/** The document for any database, as in `openapi.yaml`. */
export function genericDocument(): JsonObject {
  return assemble(
    routeDocs.map((route) => [route, { sample: undefined }]),
    { server: 'http://localhost:3000', security: [{}, { bearer: [] }] },
  )
}

export function assemble(
  routes: readonly (readonly [RouteDoc, RouteTarget])[],
  {
    server,
    security,
    schemas,
    taught,
  }: { server: string; taught?: Sample | undefined; security: JsonObject[]; schemas?: JsonObject },
): JsonObject {
  const components = new Components()
  const paths: Record<string, JsonObject> = {}
  const tags = new Map<string, JsonObject>()
  for (const [route, subject] of routes) {
    const [path, operations] = describeRoute(route, subject, components)
    paths[path] = { ...paths[path], ...operations }
    const resource = subject.rowName ? subject.sample?.resource : undefined
    const name = resource?.name ?? route.tag
    tags.set(name, { name, description: resource?.comment ?? undefined })
  }
  const content = { 'application/problem+json': { schema: components.convert(problem) } }
  return {
    openapi: '3.1.0',
    info: {
      title: 'pgwhere',
      version,
      description: `${description}\n\n${commonHeaders}\n\n${introduction(taught)}`,
      license: { name: license, identifier: license },
    },
    servers: [{ url: server }],
    security,
    tags: [...tags.values()],
    paths,
    components: {
      securitySchemes: { bearer: { type: 'http', scheme: 'bearer', description: 'A JWT or an API key.' } },
      responses: { Problem: { description: 'A refusal or a failure.', content } },
      schemas: { ...components.schemas, ...schemas },
    },
  }
}
