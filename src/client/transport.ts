import { positionHeader } from '../language/headers.js'
import { isProblem, ProblemError, unexpectedResponse } from './problem.js'

export interface ClientOptions {
  /** A JWT or an API key. A function is asked before each request, so it can refresh the token. */
  token?: string | (() => string | undefined | Promise<string | undefined>) | undefined
  headers?: Record<string, string> | undefined
  /** Replaces the global `fetch`, say to send cookies or to retry. */
  fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined
}

export interface CallOptions {
  signal?: AbortSignal | undefined
}

export interface PreconditionOptions extends CallOptions {
  /** The `etag` of an earlier read. The call fails with `precondition_failed` if the row has changed since. */
  ifMatch?: string | undefined
}

interface HttpRequest extends PreconditionOptions {
  method: 'GET' | 'POST' | 'PATCH' | 'DELETE'
  path: readonly (string | number | bigint | boolean)[]
  parameters?: Readonly<Record<string, unknown>>
  /** It may be a promise. */
  body?: unknown
}

/** Sends a request, and throws unless the response is a success. */
export type Send = (message: HttpRequest) => Promise<Response>

export function transport(url: string | URL, options: ClientOptions): Send {
  const base = String(url).replace(/\/+$/, '')
  let position: string | undefined
  return async ({ method, path, parameters = {}, body, signal, ifMatch }) => {
    if (body instanceof Promise) body = await body
    const headers = new Headers(options.headers)
    const token = typeof options.token === 'function' ? await options.token() : options.token
    if (token) headers.set('authorization', `Bearer ${token}`)
    if (ifMatch === '') throw new TypeError('ifMatch is empty. Does a proxy drop the ETag header?')
    if (ifMatch !== undefined) headers.set('if-match', ifMatch)
    if (position) headers.set(positionHeader, position)
    if (body !== undefined) headers.set('content-type', 'application/json')
    const response = await (options.fetch ?? fetch)(
      `${base}/${path.map(urlSegment).join('/')}${queryString(parameters)}`,
      { method, headers, body: body === undefined ? null : toJson(body), signal: signal ?? null },
    )
    position = later(position, response.headers.get(positionHeader))
    if (response.ok) return response
    const problem = await readJson(response)
    throw isProblem(problem) ? new ProblemError(problem) : unexpectedResponse(response)
  }
}

export async function readJson<Answer>(response: Response): Promise<Answer> {
  const text = await response.text()
  try {
    return JSON.parse(text) as Answer
  } catch {
    throw unexpectedResponse(response)
  }
}

/** The later of two WAL positions, such as `0/16B3748`. Responses to writes can arrive out of order. */
function later(known: string | undefined, given: string | null): string | undefined {
  const padded = (position: string): string => position.replace(/\w+/g, (part) => part.padStart(8, '0'))
  return given && padded(given) > padded(known ?? '') ? given : known
}

function urlSegment(part: HttpRequest['path'][number]): string {
  // However it is escaped, `fetch` resolves a dot segment, and the request would reach another route.
  if (part === '.' || part === '..') throw new TypeError(`A URL cannot hold "${part}". Use a filter instead.`)
  return encodeURIComponent(String(part))
}

function queryString(parameters: Readonly<Record<string, unknown>>): string {
  const query = new URLSearchParams()
  for (const [name, value] of Object.entries(parameters)) {
    if (value !== undefined) query.set(name, typeof value === 'string' ? value : toJson(value))
  }
  const text = query.toString()
  return text && `?${text}`
}

/** Plain `JSON.stringify` refuses a bigint, and turns NaN, infinities and invalid dates into null. */
function toJson(body: unknown): string {
  return JSON.stringify(body, function (this: Record<string, unknown>, key, value: unknown) {
    if (value === null && this[key] instanceof Date) throw new TypeError(`"${key}" is an invalid date.`)
    const lacksJsonForm = typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value))
    return lacksJsonForm ? String(value) : value
  })
}

export function rowPath(resource: string, key: unknown): HttpRequest['path'] {
  const values: unknown[] = [key].flat().map((value) => (value instanceof Date ? value.toJSON() : value))
  // As text, these would name a row whose key is "null" or "undefined".
  if (values.some((value) => value === null || value === undefined))
    throw new TypeError('The key lacks a value.')
  return ['rows', resource, ...(values as HttpRequest['path'])]
}

export async function tagged<Row>(response: Response): Promise<{ data: Row; etag: string }> {
  const { data } = await readJson<{ data: Row }>(response)
  return { data, etag: response.headers.get('etag') ?? '' }
}
