// Answers a GET of a collection, or of its count.
import { limitExceeded } from '../model/limits.js'
import { inSlices, mapItems } from '../model/slices.js'
import type { Pair } from '../request/url.js'
import { type JsonFormat, membersJson, typeAnnotation, valueJson } from './answer.js'
import { invalid, notServed } from './errors.js'
import type { Backend, ODataRequest, ODataResponse, RowsPage } from './exchange.js'
import { jsonResponse, textResponse } from './format.js'
import { partsOf } from './json-text.js'
import type { Target } from './resource-path.js'
import { allowOnly, optionName } from './syntax/options.js'
import type { ParsedUrl } from './syntax/url.js'
import {
  type Collection,
  slice,
  transform,
  transformationsOf,
  wholeCollection,
} from './translate/collection.js'
import { project, type Projection } from './translate/projection.js'
import { scopeOf } from './translate/scope.js'
import { primitive } from './types.js'

export interface Reading {
  readonly backend: Backend
  readonly request: ODataRequest
  readonly url: ParsedUrl
  readonly format: JsonFormat
}

interface Range {
  readonly limit: number
  readonly offset?: number
  readonly after?: string | undefined
  readonly count: 'exact' | 'none'
}

/** What is left of the target after `$apply`, `$compute`, `$search`, `$filter` and `$orderby`. */
export function collectionsOf({ backend, url }: Reading, { set, filter }: Target): Collection[] {
  const whole = wholeCollection(scopeOf(set, backend.budget), filter)
  return transform({ ...whole, searchFields: url.searchFields }, transformationsOf(url.options))
}

export function contextUrl({ root }: ODataRequest, { set }: Target, selected: readonly string[]): string {
  return `${root}$metadata#${set.name}${selected.length > 0 ? `(${selected.join()})` : ''}`
}

export async function readCount(reading: Reading, target: Target): Promise<ODataResponse> {
  allowOnly(reading.url.options, ['apply', 'compute', 'search', 'filter'], 'a count')
  let total = 0
  for (const collection of collectionsOf(reading, target))
    total += collection.sizeAlias ? 1 : await readSize(reading, collection)
  return textResponse('text/plain', String(total))
}

export async function readCollection(reading: Reading, target: Target): Promise<ODataResponse> {
  const collections = collectionsOf(reading, target)
  const [collection] = collections
  if (!collection || collections.length > 1 || collection.sizeAlias)
    return readWhole(reading, target, collections)
  const { backend, request, url, format } = reading
  const { options } = url
  const wanted = slice(collection, options.skip, options.top)
  const byCursor = !collection.groups && collection.offset === 0 && wanted.limit === undefined
  if (options.skiptoken !== undefined && (!byCursor || wanted.offset > 0))
    throw invalid('$skiptoken does not go with $top, $skip or groups.', 'Follow @odata.nextLink as it is.')
  // A `$top` is served whole or refused, as clients that send one do not follow a next link.
  const preferred = wanted.limit === undefined ? preferredPageSize(request) : undefined
  const limit = wanted.limit ?? Math.min(preferred ?? Infinity, backend.budget.limits.pageSize)
  const projection = project(collection, options)
  const range = {
    limit,
    offset: wanted.offset,
    after: options.skiptoken,
    count: options.count ? 'exact' : 'none',
  } as const
  const { rows, page } = await readPage(reading, collection, projection, range)

  const members = [`"value":[${(await rowsJson(rows, collection, projection, format)).join()}]`]
  if (options.count)
    members.unshift(`"@odata.count":${countJson(sizeWithin(collection, page.total), format)}`)
  if (wanted.limit === undefined && page.hasMore) {
    const next: Pair =
      byCursor && page.next ? ['$skiptoken', page.next] : ['$skip', String((options.skip ?? 0) + limit)]
    members.push(`"@odata.nextLink":${JSON.stringify(nextLink(reading, next))}`)
  }
  const response = jsonResponse(contextUrl(request, target, projection.context), members.join(), format)
  if (preferred === undefined) return response
  return { ...response, headers: { ...response.headers, 'preference-applied': `odata.maxpagesize=${limit}` } }
}

/** Answers what cannot be paged: the sequences of a `concat`, one after the other, or a count of groups. */
async function readWhole(
  reading: Reading,
  target: Target,
  collections: readonly Collection[],
): Promise<ODataResponse> {
  const { backend, request, url, format } = reading
  const other = Object.keys(url.options).find((name) => name !== 'apply' && name !== 'format')
  if (other) throw notServed(`$${other} after concat or a count of groups`, 'Put it into $apply.')
  const { limits } = backend.budget
  const [objects, selected] = [[] as string[], new Set<string>()]
  let size = 0
  for (const collection of collections) {
    const { sizeAlias: alias, offset, limit } = collection
    if (alias) {
      const annotation = typeAnnotation(alias, primitive('decimal'), format)
      objects.push(
        `{${noId(format)}${annotation}"${alias}":${countJson(await readSize(reading, collection), format)}}`,
      )
      selected.add(alias)
      continue
    }
    const projection = project(collection, {})
    const range = { limit: limit ?? limits.pageSize, offset, count: 'none' } as const
    const { rows, page } = await readPage(reading, collection, projection, range)
    if (limit === undefined && page.hasMore) throw limitExceeded(limits, 'pageSize', 'A sequence of concat')
    if ((size += rows.length) > limits.responseBytes)
      throw limitExceeded(limits, 'responseBytes', 'The size of the answer')
    for (const object of await rowsJson(rows, collection, projection, format)) objects.push(object)
    for (const name of projection.context.length > 0 ? projection.context : ['*']) selected.add(name)
  }
  return jsonResponse(contextUrl(request, target, [...selected]), `"value":[${objects.join()}]`, format)
}

export function readPage(
  { backend, url: { timeZone } }: Reading,
  { set, filter, sort, groups }: Collection,
  { select, include }: Pick<Projection, 'select' | 'include'>,
  range: Range,
): Promise<RowsPage> {
  backend.budget.checkTime()
  const request = { filter, sort: [...sort], select, timeZone, ...range }
  if (!groups) return backend.query(set.resource.name, { ...request, include })
  return backend.aggregate(set.resource.name, {
    ...request,
    groupBy: [...groups.keys.values()],
    having: groups.having,
  })
}

async function readSize(reading: Reading, collection: Collection): Promise<number> {
  const select = collection.groups ? [] : collection.set.key.map(({ field }) => ({ field }))
  const range = { limit: 0, count: 'exact' } as const
  const { page } = await readPage(reading, { ...collection, sort: [] }, { select, include: [] }, range)
  return sizeWithin(collection, page.total)
}

/** How many of all the matching rows are within the collection's own `skip` and `top`. */
function sizeWithin({ offset, limit = Infinity }: Collection, total: number | null): number {
  return Math.min(Math.max((total ?? 0) - offset, 0), limit)
}

function rowsJson(
  rows: string,
  { groups }: Collection,
  { members }: Projection,
  format: JsonFormat,
): Promise<string[]> {
  const [items, start] = [partsOf(rows), groups ? noId(format) : '']
  return inSlices(() => mapItems(items, (row) => `{${start}${membersJson(row, members, format)}}`))
}

/** Marks a row that is no stored entity. */
function noId({ hasMetadata }: JsonFormat): string {
  return hasMetadata ? '"@odata.id":null,' : ''
}

function countJson(count: number, format: JsonFormat): string {
  return valueJson(String(count), primitive('integer'), format)
}

function preferredPageSize({ prefer = '' }: ODataRequest): number | undefined {
  const size = /(?:^|,)\s*(?:odata\.)?maxpagesize\s*=\s*"?([1-9]\d*)/i.exec(prefer)?.[1]
  return size === undefined ? undefined : Number(size)
}

function nextLink({ request, url }: Reading, position: Pair): string {
  // Only what must be is escaped, as Power Query takes no URL of over 2,048 characters.
  const escaped = (text: string): string =>
    encodeURIComponent(text).replace(/%(?:24|2C|3A|40)/g, decodeURIComponent)
  const path = request.path.map((segment) => escaped(segment).replaceAll('%3D', '='))
  const pairs = [...url.pairs.filter(([name]) => !['skip', 'skiptoken'].includes(optionName(name))), position]
  return `${request.root}${path.join('/')}?${pairs.map((pair) => pair.map(escaped).join('=')).join('&')}`
}
