import fc from 'fast-check'
import { hasKey, tables } from '../world/schema.js'

export const among = (values) => fc.constantFrom(...values)

/** One of `[weight, arbitrary]` pairs; a pair whose arbitrary is missing is skipped. */
export const weighted = (...choices) =>
  fc.oneof(
    ...choices.filter(([, arbitrary]) => arbitrary).map(([weight, arbitrary]) => ({ weight, arbitrary })),
  )

/** An object that may lack any of its keys. */
export const someOf = (shape) => fc.record(shape, { requiredKeys: [], noNullPrototype: true })

/** One object with the keys of them all. */
export const merged = (...parts) => fc.tuple(...parts).map((objects) => Object.assign({}, ...objects))

/** Builds each arbitrary once, since they refer to each other. */
export function cached(build) {
  const built = new Map()
  return (...given) => {
    const key = JSON.stringify(given)
    if (!built.has(key)) built.set(key, build(...given))
    return built.get(key)
  }
}

export const allTables = Object.keys(tables)
export const keyedTables = allTables.filter(hasKey)

/** `{table, request}`, most often on the tables with the most types and relations. */
export const requestOn = (names, requestFor) =>
  among(['people', 'people', 'people', 'people', 'pets', ...names]).chain((table) =>
    requestFor(table).map((request) => ({ table, request })),
  )
