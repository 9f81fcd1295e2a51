import { limitExceeded, type Limits } from '../model/limits.js'
import { isExactAsDouble, JsonReader } from './json-reader.js'

/** One level of a filter or an include takes two brackets, and a filter may stand inside includes. */
const bracketsPerLevel = 4
/** Whatever the settings say, nothing that recurses over a request may run out of stack. */
export const mostBrackets = 400

/**
 * Parses JSON without losing a digit or a repeated key. Text that is too deep or holds too long a list is
 * refused before anything is built.
 *
 * @param subject Starts the sentence that reports broken JSON.
 */
export function parseJson(text: string, limits: Limits, subject = 'The body'): unknown {
  const { keys, doublesSuffice } = survey(text, limits)
  if (doublesSuffice) {
    try {
      const value: unknown = JSON.parse(text)
      if (countKeys(value) === keys) return value
    } catch {
      // The reader says where, and in plain words.
    }
  }
  return new JsonReader(text, subject).read()
}

const numberCharacters = /[-+.\deE]*/y

/** One pass that enforces the limits, and finds what `JSON.parse` would hide. It does not check syntax. */
function survey(text: string, limits: Limits): { keys: number; doublesSuffice: boolean } {
  const deepest = Math.min(Math.max(limits.depth, 8) * bracketsPerLevel, mostBrackets)
  const longest = Math.max(limits.listValues, limits.writeRows)
  const outerCommas: number[] = []
  let commas = 0
  let keys = 0
  let doublesSuffice = true
  for (let at = 0; at < text.length; at++) {
    const character = text[at] as string
    if (character === '"') {
      for (at++; at < text.length && text[at] !== '"'; at++) if (text[at] === '\\') at++
    } else if (character === ':') keys++
    else if (character === ',') {
      if (++commas >= longest) throw limitExceeded(limits, 'listValues', 'The length of a list')
    } else if (character === '{' || character === '[') {
      if (outerCommas.push(commas) > deepest) throw limitExceeded(limits, 'depth', 'The nesting')
      commas = 0
    } else if (character === '}' || character === ']') commas = outerCommas.pop() ?? 0
    else if (doublesSuffice && (character === '-' || (character >= '0' && character <= '9'))) {
      numberCharacters.lastIndex = at
      numberCharacters.test(text)
      doublesSuffice = isExactAsDouble(text.slice(at, numberCharacters.lastIndex))
      at = numberCharacters.lastIndex - 1
    }
  }
  return { keys, doublesSuffice }
}

function countKeys(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0
  let keys = 0
  if (Array.isArray(value)) for (const item of value) keys += countKeys(item)
  else for (const key in value) keys += 1 + countKeys((value as Record<string, unknown>)[key])
  return keys
}
