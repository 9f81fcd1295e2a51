// Answers a GET of one entity, or of one of its properties.
import { PgwhereError, quoted } from '../model/errors.js'
import { suggest } from '../model/names.js'
import { inSlices } from '../model/slices.js'
import { membersJson, valueJson } from './answer.js'
import { invalid, notServed } from './errors.js'
import type { ODataResponse } from './exchange.js'
import { jsonResponse, noContent, textResponse } from './format.js'
import { membersOf, partsOf, scalarOf } from './json-text.js'
import { collectionsOf, contextUrl, type Reading, readPage } from './read-collection.js'
import { entityNotFound, type Target } from './resource-path.js'
import { allowOnly } from './syntax/options.js'
import { project } from './translate/projection.js'
import { isPrimitive, type Property } from './types.js'

const oneRow = { limit: 1, count: 'none' } as const

export async function readEntity(reading: Reading, target: Target): Promise<ODataResponse> {
  const { request, url, format } = reading
  allowOnly(url.options, ['select', 'expand', 'compute', 'format'], 'a single entity')
  const collection = collectionsOf(reading, target)[0]!
  const projection = project(collection, url.options)
  const [row] = partsOf((await readPage(reading, collection, projection, oneRow)).rows)
  if (row === undefined && target.kind === 'related') return noContent
  if (row === undefined) throw entityNotFound(target.set)
  const members = await inSlices(() => membersJson(row, projection.members, format))
  return jsonResponse(`${contextUrl(request, target, projection.context)}/$entity`, members, format)
}

export async function readProperty(reading: Reading, target: Target): Promise<ODataResponse> {
  const { request, url, format } = reading
  const isRaw = target.rest.length > 1 && target.rest.at(-1)?.name === '$value'
  const path = propertiesAt(target, isRaw ? target.rest.length - 1 : undefined)
  const { type } = path.at(-1)!
  if (isRaw && !isPrimitive(type)) throw invalid('Only a primitive property has a $value.')
  const other = Object.keys(url.options).find((name) => name !== 'format')
  if (other) throw notServed(`$${other} on a property`)
  const projection = { select: [{ field: path[0]!.field }], include: [] }
  const [row] = partsOf(
    (await readPage(reading, collectionsOf(reading, target)[0]!, projection, oneRow)).rows,
  )
  if (row === undefined) throw entityNotFound(target.set)
  const cell = path.reduce(
    (json, { field }) => (json === 'null' ? json : (membersOf(json).get(field) ?? 'null')),
    row,
  )
  const json = valueJson(cell, type, format)
  if (json === 'null') return noContent
  if (isRaw) return textResponse('text/plain', scalarOf(json))
  const members = type.kind === 'complex' ? json.slice(1, -1) : `"value":${json}`
  return jsonResponse(`${request.root}$metadata#${type.name}`, members, format)
}

/** The properties that the first `length` of the remaining segments name, each within the one before. */
function propertiesAt({ set, rest }: Target, length: number | undefined): Property[] {
  const path: Property[] = []
  for (const { name, key } of rest.slice(0, length)) {
    const owner = path.at(-1)?.type
    if (owner?.kind === 'collection') throw notServed('A path into an array')
    const known = !owner ? set.properties : owner.kind === 'complex' ? owner.properties : undefined
    const property = known?.get(name)
    if (!property || key) {
      const names = [...(known?.keys() ?? []), ...(owner ? [] : set.navigations.keys())]
      throw new PgwhereError('not_found', `There is no ${quoted(name)} at that point of the path.`, {
        hint: key ? 'A property takes no key.' : suggest(name, names),
      })
    }
    path.push(property)
  }
  return path
}
