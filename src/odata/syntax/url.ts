// Parses the path and the query string of a URL under the service root.
import { splitFields } from '../../language/field.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { type Pair, parseQueryString } from '../../request/url.js'
import type { Budget } from '../budget.js'
import { invalid, notServed } from '../errors.js'
import { identifierSource } from '../names.js'
import { parseName, parseValue } from './expression.js'
import { optionName, parseOption } from './options.js'
import { Scanner } from './scanner.js'
import type { Options, Segment } from './tree.js'

/** As much as the command's server takes, so that a part of a batch is no slower to parse than a request. */
const maxUrlLength = 128 * 1024

/** jQuery's cache-buster, and the language that an OpenUI5 component asks `$metadata` for. No answer depends on them. */
const inert = new Set(['_', 'sap-language'])

const keyName = new RegExp(`(${identifierSource})=`, 'uy')

export interface ParsedUrl {
  readonly segments: readonly Segment[]
  readonly options: Options
  readonly timeZone: string | undefined
  readonly searchFields: readonly string[] | undefined
  /** The query string, for a link to the next page. */
  readonly pairs: readonly Pair[]
}

/** @param path The decoded segments after the service root. */
export function parseUrl(path: readonly string[], query: string, budget: Budget): ParsedUrl {
  if (path.join('/').length + query.length > maxUrlLength)
    throw new PgwhereError('limit_exceeded', `The URL is over the limit of ${maxUrlLength} bytes.`, {
      status: 414,
    })
  if (/(?:^|&)(?:\$|%24)?search=(?:(?!%22|%27)[^&"'])*;/i.test(query))
    throw invalid('A semicolon in $search must be escaped.', 'Write it as %3B.')
  const pairs = parseQueryString(query).filter(([name]) => !inert.has(name))
  const custom = new Map<string, string>()
  const system = pairs.filter(([name, value]) => {
    const key = name.startsWith('@') ? name : name.toLowerCase()
    if (!key.startsWith('@') && key !== 'timezone' && key !== 'searchfields') return true
    if (custom.has(key)) throw invalid(`The option ${quoted(name)} is given twice.`)
    custom.set(key, value)
    return false
  })
  const options: Options = {}
  for (const [name, value] of system) {
    const scanner = new Scanner(`$${optionName(name)}`, value, budget, custom)
    scanner.whole(() => parseOption(scanner, name, options, false))
  }
  const segments = (path.at(-1) === '' ? path.slice(0, -1) : path).map((text) =>
    new Scanner(`the segment ${quoted(text)}`, text, budget, custom).whole(parseSegment),
  )
  const searchFields = splitFields(custom.get('searchfields') ?? '')
  return {
    segments,
    options,
    timeZone: custom.get('timezone'),
    searchFields: searchFields.length > 0 ? searchFields : undefined,
    pairs,
  }
}

function parseSegment(scanner: Scanner): Segment {
  const unserved = scanner.match(/\$(?:ref|all|entity|crossjoin|each|filter|query)\b/y)
  if (unserved) throw notServed(`${unserved[0]} in a path`)
  const special = scanner.match(/\$(?:metadata|batch|count|value)/y)
  if (special) return { name: special[0] }
  const name = parseName(scanner)
  if (!scanner.sees('(')) return { name }
  const key = scanner.bracketed(() =>
    scanner.list(() => ({ name: scanner.match(keyName)?.[1], value: parseValue(scanner) })),
  )
  return { name, key }
}
