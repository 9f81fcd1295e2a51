// The document at /openapi.json, which has this database's resources, and examples that run on it.

import { describeSchema } from '../../engine/describe.js'
import type { Engine, RequestContext } from '../../engine/engine.js'
import { query } from '../../engine/query.js'
import type { ResourceDescription } from '../../language/answers.js'
import { pathSegment } from '../../language/field.js'
import { PgwhereError } from '../../model/errors.js'
import type { Model } from '../../model/model.js'
import { assemble, routeDocs } from './document.js'
import { bestLesson, lessonFor } from './examples.js'
import { withoutExplain } from './grids.js'
import type { RouteTarget } from './operation.js'
import type { JsonObject, RouteDoc, Sample } from './route-doc.js'
import { rowSchemaNames, typedRow } from './typed-row.js'

/** The time allowed for reading example keys. In a very large database, the resources left after that get none. */
const samplingMs = 2000

interface Site {
  readonly server: string
  readonly needsToken: boolean
  readonly serves: (route: RouteDoc) => boolean
}

/** The document is cached only briefly, because its examples hold the keys of real rows, which may be deleted. */
const keptMs = 60_000

const kept = new WeakMap<Model, { readonly server: string; readonly json: string; readonly until: number }>()

/** The document for one database and one caller. It is kept only where all callers see the same rows. */
export async function liveJson(engine: Engine, context: RequestContext, site: Site): Promise<string> {
  const { model } = engine
  const isShared = !context.identity && !model.resources.some(({ restricted }) => restricted)
  const last = isShared ? kept.get(model) : undefined
  if (last?.server === site.server && Date.now() < last.until) return last.json

  const json = JSON.stringify(await liveDocument(engine, context, site))
  // An aborted request reads no more keys, so its document is incomplete and is not cached.
  if (isShared && !context.signal?.aborted)
    kept.set(model, { server: site.server, json, until: Date.now() + keptMs })
  return json
}

async function liveDocument(engine: Engine, context: RequestContext, site: Site): Promise<JsonObject> {
  const samples = await takeSamples(engine, context)
  const names = rowSchemaNames(samples.map(({ resource }) => resource.name))
  const routes = routeDocs.filter(site.serves)
  const served = routes.some(({ name }) => name === 'explain') ? routes : routes.map(withoutExplain)

  const general = served.flatMap((route): [RouteDoc, RouteTarget][] => {
    if (!route.path.includes('{resource}') && !route.example) return [[route, { sample: undefined }]]
    const fitting = samples.filter((sample) => route.appliesTo?.(sample) ?? true)
    const keyed = fitting.find(({ resource, key }) => key && resource.key.length === 1)
    const taught = route.tag === 'Read' ? bestLesson(fitting) : undefined
    const sample = route.path.includes('{key}')
      ? keyed
      : (taught ?? keyed ?? fitting.find(({ resource }) => !resource.args) ?? fitting[0])
    return sample ? [[route, { sample, resources: fitting.map(({ resource }) => resource.name) }]] : []
  })
  const specific = samples.flatMap((sample) =>
    served
      .filter((route) => route.perResource && (route.appliesTo?.(sample) ?? true))
      .map((route): [RouteDoc, RouteTarget] => [route, { sample, rowName: names.get(sample.resource.name) }]),
  )
  const rows = samples.map(({ resource }) => [
    names.get(resource.name),
    typedRow(resource, names, engine.model.bigNumbers),
  ])
  return assemble([...general, ...specific], {
    taught: bestLesson(samples),
    server: site.server,
    security: site.needsToken ? [{ bearer: [] }] : [],
    schemas: Object.fromEntries(rows) as JsonObject,
  })
}

async function takeSamples(engine: Engine, context: RequestContext): Promise<Sample[]> {
  const deadline = Date.now() + samplingMs
  const samples: Sample[] = []
  for (const resource of describeSchema(engine.model).resources) {
    const column = resource.fields.find(
      ({ computed, kind, operators }) =>
        !computed && kind !== 'json' && kind !== 'array' && operators.includes('lt'),
    )
    samples.push({
      resource,
      field: column && pathSegment(column.name),
      key: Date.now() < deadline ? await firstKey(engine, resource, context) : undefined,
      limit: Math.min(10, engine.model.limits.pageSize),
    })
  }
  const readable = new Map(samples.filter(({ key }) => key).map(({ resource }) => [resource.name, resource]))
  return samples.map((sample) => ({ ...sample, lesson: lessonFor(sample, readable) }))
}

/** Read as the caller, so the document shows no key that a query would not. */
async function firstKey(
  engine: Engine,
  { name, key, args }: ResourceDescription,
  context: RequestContext,
): Promise<Sample['key']> {
  if (key.length === 0 || args) return undefined
  const select = key.map((column) => ({ field: pathSegment(column) }))
  try {
    const { rows } = await query(engine, name, { select, limit: 1, count: 'none' }, context)
    return (JSON.parse(rows) as JsonObject[])[0]
  } catch (error) {
    if (error instanceof PgwhereError) return undefined
    throw error
  }
}
