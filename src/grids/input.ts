// Splits what a grid route receives into the grid's own request and the common keys, such as `filter` and `select`.

import type { z } from 'zod'
import { PgwhereError, quoted } from '../model/errors.js'
import type { Limits } from '../model/limits.js'
import { filterItems, mapItems, once } from '../model/slices.js'
import { isRecord } from '../model/values.js'
import { parseJson } from '../request/json.js'
import { parseRequest } from '../request/parse.js'
import { matching, projection } from '../request/read.js'
import { caseless, flag, requestObject, word } from '../request/schema-helpers.js'
import { refuseOversized } from '../request/size.js'
import { looksLikeJson } from '../request/url-filter.js'
import { isArgumentKey, joinRequests, type Pair, parseUrlRequest } from '../request/url.js'
import { parseBracketKeys } from './common/bracket-keys.js'
import type { Grid } from './common/grid.js'

/** The keys of the common request that apply on top of a grid's own. */
export const commonShape = { ...matching, ...projection }
const functionKeys = lowerCaseKeys(commonShape)
/** For a table, `args` is one more key that a grid may send for its own ends. */
const tableKeys = new Set([...functionKeys].filter((key) => key !== 'args'))

const commonSchema = requestObject(commonShape)
export type CommonRequest = z.output<typeof commonSchema>

const optionsShape = {
  count: word(['exact', 'estimate', 'none']).optional(),
  explain: flag.optional(),
}
const optionKeys = lowerCaseKeys(optionsShape)
const optionsSchema = requestObject(optionsShape)

/** How to answer, as against which rows. */
type GridOptions = z.output<typeof optionsSchema>

/** A request in two parts, before either is checked. */
export interface GridInput {
  readonly own: unknown
  readonly common: Record<string, unknown>
}

export interface GridRequest {
  readonly own: unknown
  readonly common: CommonRequest
  readonly count?: GridOptions['count']
}

/**
 * Divides the keys of a URL or form, and of a JSON body, into the grid's own and the common ones, and drops the rest. A
 * name that both use (Tabulator's `filter`) is the grid's if it has brackets in a URL, or if it is in the JSON body.
 */
export function splitInput(
  grid: Grid,
  pairs: readonly Pair[],
  body: unknown,
  limits: Limits,
  isFunction: boolean,
): GridInput {
  if (!isRecord(body)) return { own: body, common: {} }
  const commonKeys = isFunction ? functionKeys : tableKeys
  const ownKeys = lowerCaseKeys(grid.schema.out.shape)
  const isCommonPair = ([key]: Pair): boolean =>
    commonKeys.has(isArgumentKey(key) ? 'args' : caseless(key.replace(/\[\]$/, '')))
  const ownPairs = filterItems(
    pairs,
    (pair) => !isCommonPair(pair) && ownKeys.has(caseless(pair[0].split('[', 1)[0] ?? '')),
  )
  const fromBody = (isWanted: (name: string) => boolean): Record<string, unknown> =>
    Object.fromEntries(
      filterItems(
        once(() => Object.keys(body)),
        (key) => isWanted(caseless(key)),
      ).map((key) => [key, body[key]]),
    )
  return {
    own: joinRequests(
      parseOwnPairs(ownPairs, limits),
      fromBody((name) => ownKeys.has(name)),
    ),
    common: joinRequests(
      parseUrlRequest(filterItems(pairs, isCommonPair), limits),
      fromBody((name) => commonKeys.has(name) && !ownKeys.has(name)),
    ),
  }
}

export function parseGridInput(grid: Grid, input: GridInput, limits: Limits): GridRequest {
  once(() => refuseOversized(input, limits))
  return { own: parseRequest(grid.schema, input.own), common: parseRequest(commonSchema, input.common) }
}

/** Only a URL gives these. In a body such keys may be the page's own, as TanStack's state is posted whole. */
export function parseGridOptions(grid: Grid, urlPairs: readonly Pair[], limits: Limits): GridOptions {
  const pairs = filterItems(urlPairs, ([key]) => optionKeys.has(caseless(key)))
  if (pairs.length === 0) return {}
  const options = parseRequest(optionsSchema, parseUrlRequest(pairs, limits))
  if (options.count === 'none' && grid.needsCount) {
    throw new PgwhereError('invalid_request', 'This grid cannot page without a count.', {
      pointer: '/count',
      hint: 'Use count=estimate, which counts no further than 10,000 rows.',
    })
  }
  return options
}

/** A top-level value may be JSON instead of bracketed keys, and a blank one is absent. */
function parseOwnPairs(pairs: readonly Pair[], limits: Limits): Record<string, unknown> {
  const entries = mapItems(
    once(() => Object.entries(parseBracketKeys(pairs, limits))),
    ([key, value]): [string, unknown] => {
      if (typeof value !== 'string') return [key, value]
      // What a user searches for may look like JSON too.
      const isJson = looksLikeJson(value) && caseless(key) !== 'globalfilter'
      return [key, isJson ? parseJson(value, limits, quoted(key)) : value || null]
    },
  )
  return Object.fromEntries(entries)
}

function lowerCaseKeys(shape: object): Set<string> {
  return new Set(Object.keys(shape).map(caseless))
}
