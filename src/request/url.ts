import { PgwhereError, pointerTo, quoted } from '../model/errors.js'
import type { Limits } from '../model/limits.js'
import { parseJson } from './json.js'
import { caseless, splitFields } from './parts.js'
import { looksLikeJson, readUrlFilter } from './url-filter.js'

export type Pair = readonly [key: string, value: string]

/** The decoded keys and values of a query string or a form, in order. */
export function readPairs(query: string): Pair[] {
  const pairs: Pair[] = []
  for (const part of query.split('&')) {
    if (part === '') continue
    const equals = part.indexOf('=')
    pairs.push(
      equals < 0 ? [decode(part), ''] : [decode(part.slice(0, equals)), decode(part.slice(equals + 1))],
    )
  }
  return pairs
}

/** A `%` that starts no escape is itself, as in `like,Scr%`. An escape that is not UTF-8 is never guessed at. */
function decode(encoded: string): string {
  const text = encoded.includes('+') ? encoded.replaceAll('+', ' ') : encoded
  if (!text.includes('%')) return text
  try {
    return decodeURIComponent(text.replace(/%(?![\da-f]{2})/gi, '%25'))
  } catch {
    throw new PgwhereError('invalid_request', `The escapes in ${quoted(encoded)} are not valid UTF-8.`, {
      hint: 'Encode text as UTF-8, and write a percent sign as %25.',
    })
  }
}

const filterKeys = new Set(['filter', 'having', 'where'])
const listKeys = new Set(['sort', 'select', 'include', 'searchfields', 'groupby'])

/** Turns the URL form of a request into what its JSON body would be, ready for `parseRequest`. */
export function readUrlRequest(pairs: readonly Pair[], limits: Limits): Record<string, unknown> {
  const groups = new Map<string, { key: string; texts: string[] }>()
  for (const [sent, text] of pairs) {
    // Some HTTP clients mark the items of a list with brackets.
    const key = sent.endsWith('[]') ? sent.slice(0, -2) : sent
    const name = caseless(key)
    if (name === '_') continue
    const group = groups.get(name) ?? { key, texts: [] }
    groups.set(name, group)
    if (text.trim() !== '') group.texts.push(text)
  }
  const request: [string, unknown][] = []
  for (const [name, { key, texts }] of groups) request.push([key, readValue(name, key, texts, limits)])
  return Object.fromEntries(request)
}

function readValue(name: string, key: string, texts: readonly string[], limits: Limits): unknown {
  const [text] = texts
  // A blank field of a form is absent. As null, its key is still checked.
  if (text === undefined) return null
  if (filterKeys.has(name)) {
    if (texts.length === 1) return readUrlFilter(text, limits, `/${key}`)
    return texts.map((each, index) => readUrlFilter(each, limits, `/${key}/${index}`))
  }
  if (listKeys.has(name))
    return texts.flatMap((each) =>
      looksLikeJson(each) ? parseJson(each, limits, quoted(key)) : splitFields(each),
    )
  if (texts.length > 1) throw givenTwice(key)
  return name === 'timezone' ? text.trim().replace(' ', '+') : text
}

/** Joins the keys of a URL to those of a body. Neither overrides the other. */
export function joinRequests(
  url: Record<string, unknown>,
  body: Record<string, unknown>,
): Record<string, unknown> {
  const joined = Object.entries(body).filter(([key, value]) => value !== null || !Object.hasOwn(url, key))
  for (const [key, value] of Object.entries(url)) {
    if (!Object.hasOwn(body, key) || body[key] === null) joined.push([key, value])
    else if (value !== null) throw givenTwice(key)
  }
  return Object.fromEntries(joined)
}

function givenTwice(key: string): PgwhereError {
  return new PgwhereError('invalid_request', `${quoted(key)} is given twice.`, {
    pointer: pointerTo('', key),
  })
}
