import { splitFields } from '../language/field.js'
import { PgwhereError, pointerTo, quoted } from '../model/errors.js'
import type { Limits } from '../model/limits.js'
import { interned, replacer } from '../model/long-text.js'
import { fold, itself, mapItems, once, onceIfLong, repeat } from '../model/slices.js'
import { isList } from '../model/values.js'
import { parseJson } from './json.js'
import { caseless } from './schema-helpers.js'
import { maxParts, refuseTooManyParts } from './size.js'
import { looksLikeJson, parseFilterValue, parseUrlFilter } from './url-filter.js'

export type Pair = readonly [key: string, value: string]

/** The decoded keys and values of a query string or a form, in order. */
export function parseQueryString(query: string): Pair[] {
  return repeat(
    () => ({ pairs: [] as Pair[], at: 0, read: query.length > longQuery ? interned(parsePair) : parsePair }),
    (scan) => {
      const separator = query.indexOf('&', scan.at)
      const end = separator < 0 ? query.length : separator
      if (end > scan.at) scan.pairs.push(onceIfLong(query.slice(scan.at, end), scan.read))
      scan.at = end + 1
      return separator >= 0
    },
    ({ pairs }) => pairs,
    query.length,
  )
}

const longQuery = 65_536

function parsePair(part: string): Pair {
  const equals = part.indexOf('=')
  return equals < 0 ? [decode(part), ''] : [decode(part.slice(0, equals)), decode(part.slice(equals + 1))]
}

const withSpaces = replacer({ '+': ' ' })

/** A `%` that starts no escape is itself, as in `like,Scr%`. An escape that is not UTF-8 is never guessed at. */
function decode(encoded: string): string {
  const text = onceIfLong(encoded, withSpaces)
  if (!text.includes('%')) return text
  const escaped = /%(?![\da-f]{2})/i.test(text) ? onceIfLong(text, withPercentsEscaped) : text
  try {
    return decodeURIComponent(escaped)
  } catch {
    throw new PgwhereError('invalid_request', `The escapes in ${quoted(encoded)} are not valid UTF-8.`, {
      hint: 'Encode text as UTF-8, and write a percent sign as %25.',
    })
  }
}

const isHexDigit = Uint8Array.from({ length: 256 }, (_, code) =>
  Number(/[\da-f]/i.test(String.fromCharCode(code))),
)

/** Works on bytes, as `replace` is too slow for millions of matches. */
function withPercentsEscaped(text: string): string {
  const bytes = Buffer.from(text)
  const escaped = Buffer.allocUnsafe(bytes.length * 3)
  let length = 0
  for (let at = 0; at < bytes.length; at++) {
    escaped[length++] = bytes[at] as number
    if (bytes[at] !== 0x25 || (isHexDigit[bytes[at + 1] ?? 0] && isHexDigit[bytes[at + 2] ?? 0])) continue
    escaped[length++] = 0x32
    escaped[length++] = 0x35
  }
  return escaped.toString('utf8', 0, length)
}

const filterKeys = new Set(['filter', 'having', 'where'])
const listKeys = new Set(['sort', 'select', 'include', 'searchfields', 'groupby'])

/** Turns the URL form of a request into what its JSON body would be, ready for `parseRequest`. */
export function parseUrlRequest(pairs: readonly Pair[], limits: Limits): Record<string, unknown> {
  const groups = fold(
    pairs,
    (): Groups => new Map(),
    addToGroup,
    (byName) => [...byName],
  )
  const entries = mapItems(
    groups,
    ([name, { key, texts }]) => [key, parseParameter(name, key, texts, limits)] as const,
  )
  return once(() => withNestedArguments(entries))
}

const argumentPrefix = 'args.'

export function isArgumentKey(key: string): boolean {
  return caseless(key).startsWith(argumentPrefix)
}

/** Gathers each `args.name` under `args`. */
function withNestedArguments(entries: readonly (readonly [string, unknown])[]): Record<string, unknown> {
  const others = Object.fromEntries(entries.filter(([key]) => !isArgumentKey(key)))
  const args = entries.flatMap(([key, value]) =>
    isArgumentKey(key) ? [[key.trim().slice(argumentPrefix.length), value] as const] : [],
  )
  return args.length === 0 ? others : joinRequests(others, { args: Object.fromEntries(args) })
}

type Groups = Map<string, { key: string; texts: string[] }>

function addToGroup(groups: Groups, [sent, text]: Pair): void {
  // Some HTTP clients mark the items of a list with brackets.
  const key = sent.endsWith('[]') ? sent.slice(0, -2) : sent
  const name = caseless(key)
  if (name === '_') return
  const group = groups.get(name) ?? { key, texts: [] }
  groups.set(name, group)
  if (text.trim() !== '') group.texts.push(text)
}

function parseParameter(name: string, key: string, texts: readonly string[], limits: Limits): unknown {
  const [text] = texts
  if (isArgumentKey(name)) {
    // Null is a value here, so a blank argument is undefined. One that repeats is a list.
    const values = mapItems(texts, parseFilterValue)
    return values.length > 1 ? values : values[0]
  }
  // A blank form field counts as absent. It is given as null so that an unknown key is still refused.
  if (text === undefined) return null
  if (filterKeys.has(name)) {
    refuseTooManyParts(texts.length, limits)
    if (texts.length === 1) return parseUrlFilter(text, limits, `/${key}`)
    return mapItems(texts, (each, index) => parseUrlFilter(each, limits, `/${key}/${index}`))
  }
  if (listKeys.has(name)) {
    const addFields = (fields: unknown[], each: string): void => {
      const more = looksLikeJson(each)
        ? parseJson(each, limits, quoted(key))
        : splitFields(each, maxParts(limits) + 1)
      for (const field of isList(more) ? more : [more]) fields.push(field)
      refuseTooManyParts(fields.length, limits)
    }
    return fold(texts, (): unknown[] => [], addFields, itself)
  }
  if (texts.length > 1) throw givenTwice(key)
  if (name === 'args' && looksLikeJson(text)) return parseJson(text, limits, quoted(key))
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
