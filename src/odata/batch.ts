// Answers a multipart `$batch`. A part's URL is only ever routed within the service, under the batch's own caller.
import { randomUUID } from 'node:crypto'
import { STATUS_CODES } from 'node:http'
import { PgwhereError, quoted } from '../model/errors.js'
import { letOthersRun } from '../model/slices.js'
import type { Budget } from './budget.js'
import { invalid, notServed } from './errors.js'
import type { ODataRequest, ODataResponse } from './exchange.js'
import { errorResponse, methodNotAllowed } from './format.js'
import { allowOnly } from './syntax/options.js'
import { parseUrl } from './syntax/url.js'

export interface BatchRequest extends ODataRequest {
  readonly contentType: string | undefined
  readonly body: string
}

interface Part {
  readonly id: string | undefined
  readonly method: string
  readonly url: string
  readonly headers: ReadonlyMap<string, string>
}

/** What is read of a part: its headers, and the request's line and headers. */
const maxHeadLength = 256 * 1024

export async function answerBatch(
  batch: BatchRequest,
  budget: Budget,
  answer: (request: ODataRequest) => Promise<ODataResponse>,
): Promise<ODataResponse> {
  const { options, timeZone, searchFields } = parseUrl([], batch.query, budget)
  allowOnly(options, [], '$batch')
  if (searchFields) throw invalid('searchFields does not apply to $batch.', 'Put it into the URL of a part.')
  const parts: Part[] = []
  for (const text of splitParts(batch, budget)) {
    parts.push(parsePart(text))
    if (text.length > 4096) await letOthersRun()
  }
  const preference = /(?:^|,)\s*((?:odata\.)?continue-on-error)(?:=true)?\s*(?:,|$)/i.exec(
    batch.prefer ?? '',
  )?.[1]
  const boundary = `batch_${randomUUID()}`
  let body = ''
  for (const part of parts) {
    let response: ODataResponse
    try {
      budget.checkTime()
      response = await answer(requestOf(part, batch, timeZone))
    } catch (error) {
      if (!(error instanceof PgwhereError) || error.code === 'internal') throw error
      response = errorResponse(error)
    }
    body += `--${boundary}\r\n${partText(part, response)}\r\n`
    if (response.status >= 400 && !preference) break
    await letOthersRun()
  }
  const headers = {
    'content-type': `multipart/mixed;boundary=${boundary}`,
    ...(preference && { 'preference-applied': preference }),
  }
  return { status: 200, headers, body: `${body}--${boundary}--\r\n` }
}

function splitParts({ contentType = '', body }: BatchRequest, budget: Budget): string[] {
  if (/^application\/json/i.test(contentType))
    throw notServed('A batch in JSON', 'Send it as multipart/mixed.')
  const [, inQuotes, bare] =
    /^multipart\/mixed\s*;(?:.*;)?\s*boundary=(?:"([^"]{1,70})"|([^\s;]{1,70}))/i.exec(contentType) ?? []
  const boundary = inQuotes ?? bare
  if (boundary === undefined)
    throw new PgwhereError('unsupported_media_type', 'A batch must be multipart/mixed, with a boundary.')
  const delimiter = new RegExp(
    `(?:^|\\n)--${boundary.replace(/\W/g, '\\$&')}(?:(--)|[ \\t]*\\r?(?=\\n))`,
    'g',
  )
  const parts: string[] = []
  let start: number | undefined
  for (const { 0: found, 1: closing, index } of body.matchAll(delimiter)) {
    if (start !== undefined) parts.push(body.slice(start, index))
    if (closing) return parts
    budget.spend('conditions')
    start = index + found.length + 1
  }
  throw invalid('The batch does not end with its closing boundary.')
}

function parsePart(text: string): Part {
  const [partHead = '', requestHead = ''] = text.slice(0, maxHeadLength).split(/\r?\n\r?\n/, 2)
  const own = parseHeaders(partHead.split('\n'))
  const [id, type = ''] = [own.get('content-id'), own.get('content-type')]
  if (id !== undefined && !/^[ -~]{1,200}$/.test(id))
    throw invalid('A Content-ID must be a short ASCII text.')
  // A nested multipart is a change set, which holds only writes.
  if (/^multipart\//i.test(type)) return { id, method: 'a change set', url: '', headers: own }
  const [line = '', ...lines] = requestHead.split('\n')
  const [, method, url] = /^([A-Z]+) (.*) HTTP\/1\.[01]\r?$/.exec(line) ?? []
  if (!/^application\/http/i.test(type) || !method || url === undefined)
    throw invalid('Each part of a batch must be application/http, with a line such as GET people HTTP/1.1.')
  return { id, method, url, headers: parseHeaders(lines) }
}

function parseHeaders(lines: readonly string[]): Map<string, string> {
  const headers = new Map<string, string>()
  for (const line of lines) {
    const colon = line.indexOf(':')
    if (colon > 0) headers.set(line.slice(0, colon).toLowerCase(), line.slice(colon + 1).trim())
  }
  return headers
}

function requestOf(
  { method, url, headers }: Part,
  batch: BatchRequest,
  timeZone: string | undefined,
): ODataRequest {
  if (method !== 'GET') throw methodNotAllowed(method)
  const { root } = batch
  const start = [root, root.replace(/^\w+:\/\/[^/]*/, '')].find((spelling) => url.startsWith(spelling)) ?? ''
  if (start === '' && /^(?:\/|[a-z][a-z\d+.-]*:)/i.test(url))
    throw invalid(
      `${quoted(url)} is outside this service.`,
      'Give the URL from the service root, as in people(1).',
    )
  const mark = url.includes('?') ? url.indexOf('?') : url.length
  const query = url.slice(mark + 1)
  const inherited =
    timeZone === undefined || /(?:^|&)timeZone=/i.test(query)
      ? ''
      : `&timeZone=${encodeURIComponent(timeZone)}`
  const path = url.slice(start.length, mark).split('/').map(decodeSegment)
  return {
    root,
    path,
    query: query + inherited,
    accept: headers.get('accept'),
    prefer: headers.get('prefer'),
  }
}

function decodeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment)
  } catch {
    throw invalid('The path of the URL has a broken escape.', 'Write a percent sign as %25.')
  }
}

function partText({ id }: Part, { status, headers, body }: ODataResponse): string {
  const titled = (name: string): string => name.replace(/\b[a-z]/g, (letter) => letter.toUpperCase())
  return [
    'Content-Type: application/http',
    'Content-Transfer-Encoding: binary',
    ...(id === undefined ? [] : [`Content-ID: ${id}`]),
    '',
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    'OData-Version: 4.0',
    ...Object.entries(headers).map(([name, value]) => `${titled(name)}: ${value}`),
    '',
    body,
  ].join('\r\n')
}
