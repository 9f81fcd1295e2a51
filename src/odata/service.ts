// Routes a GET under the service root.
import { PgwhereError, quoted } from '../model/errors.js'
import { findTimeZone } from '../model/time-zone.js'
import type { EntityModel } from './entity-model.js'
import { invalid, notServed } from './errors.js'
import type { Backend, ODataRequest, ODataResponse } from './exchange.js'
import { jsonFormat, jsonResponse, methodNotAllowed, textResponse } from './format.js'
import { metadataXml } from './metadata.js'
import { readCollection, readCount, type Reading } from './read-collection.js'
import { readEntity, readProperty } from './read-entity.js'
import { findTarget } from './resource-path.js'
import { allowOnly } from './syntax/options.js'
import type { Options } from './syntax/tree.js'
import { parseUrl } from './syntax/url.js'

export async function answerGet(backend: Backend, request: ODataRequest): Promise<ODataResponse> {
  const url = parseUrl(request.path, request.query, backend.budget)
  const zone = url.timeZone === undefined ? backend.timeZone : findTimeZone(url.timeZone.trim())
  if (!zone)
    throw invalid(
      `There is no time zone ${quoted(url.timeZone ?? '')}.`,
      'Use an IANA name such as Europe/Oslo.',
    )
  const [first, ...others] = url.segments
  if (first?.name === '$batch') throw methodNotAllowed('GET')
  if (first?.name === '$metadata' && others.length === 0) return metadata(backend.entities, url.options)
  const reading = { backend, request, url, format: jsonFormat(url.options.format, request.accept, zone) }
  if (!first) return serviceDocument(reading)

  const target = await findTarget(backend, [first, ...others], url.timeZone)
  const [next, ...beyond] = target.rest
  if (target.kind !== 'collection') return next ? readProperty(reading, target) : readEntity(reading, target)
  if (!next) return readCollection(reading, target)
  if (next.name === '$count' && beyond.length === 0) return readCount(reading, target)
  throw new PgwhereError(
    'not_found',
    `There is no ${quoted((beyond[0] ?? next).name)} at that point of the path.`,
    {
      hint: `A collection is followed by a key, as in ${target.set.name}(1), or by /$count.`,
    },
  )
}

const documents = new WeakMap<EntityModel, string>()

function metadata(entities: EntityModel, options: Options): ODataResponse {
  allowOnly(options, ['format'], '$metadata')
  if (!/^(?:application\/)?xml$/i.test(options.format ?? 'xml'))
    throw notServed('$metadata in any format but XML')
  if (!documents.has(entities)) documents.set(entities, metadataXml(entities))
  return textResponse('application/xml', documents.get(entities)!)
}

function serviceDocument({ backend, request, url, format }: Reading): ODataResponse {
  allowOnly(url.options, ['format'], 'the service document')
  const sets = [...backend.entities.sets.keys()].map((name) => ({
    name,
    kind: 'EntitySet',
    url: encodeURI(name),
  }))
  return jsonResponse(`${request.root}$metadata`, `"value":${JSON.stringify(sets)}`, format)
}
