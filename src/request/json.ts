import { limitExceeded, type Limits } from '../model/limits.js'
import { itself, once, repeat } from '../model/slices.js'
import { isExactAsDouble, maxBuilt, type MayBeCell, parseJsonLosslessly } from './json-parser.js'

/** One level of a filter or an include takes two brackets, and a filter may stand inside includes. */
const bracketsPerLevel = 4
/** Whatever the settings say, nothing that recurses over a request may run out of stack. */
export const maxBrackets = 400
/** `JSON.parse` cannot be interrupted, and takes up to 50 ms for a megabyte. */
const maxLengthAtOnce = 2 * 1024 * 1024
const charactersPerStep = 65_536

/**
 * Parses JSON without losing a digit, a repeated key or the order of keys. Text that is too deep or holds too long a list is
 * refused before anything is built.
 *
 * @param subject Starts the sentence that reports broken JSON.
 */
export function parseJson(
  text: string,
  limits: Limits,
  subject = 'The body',
  mayBeCell?: MayBeCell,
): unknown {
  const { keys, brackets, isPlain } = repeat(
    () => new JsonScanner(text, limits),
    (scanner) => scanner.readSome(),
    itself,
  )
  const value = isPlain && brackets <= maxBuilt ? once(() => parseAtOnce(text, keys)) : undefined
  return value === undefined ? parseJsonLosslessly(text, subject, mayBeCell) : value
}

/** Undefined for broken JSON or a repeated key. `parseJsonLosslessly` then finds the mistake and describes it. */
function parseAtOnce(text: string, keys: number): unknown {
  try {
    const value: unknown = JSON.parse(text)
    return countKeys(value) === keys ? value : undefined
  } catch {
    return undefined
  }
}

const numberCharacters = /[-+.\deE]*/y

/** One pass that enforces the limits, and finds what `JSON.parse` would hide. It does not check syntax. */
class JsonScanner {
  keys = 0
  brackets = 0
  /** Whether `JSON.parse` may read the text. */
  isPlain: boolean
  #at = 0
  #commas = 0
  #lastString = 0
  readonly #outerCommas: number[] = []

  constructor(
    private readonly text: string,
    private readonly limits: Limits,
  ) {
    this.isPlain = text.length <= maxLengthAtOnce
  }

  /** @returns Whether there is more to read. */
  readSome(): boolean {
    const { text, limits } = this
    const deepest = Math.min(Math.max(limits.depth, 8) * bracketsPerLevel, maxBrackets)
    const longest = Math.max(limits.listValues, limits.writeRows)
    let at = this.#at
    for (const end = Math.min(at + charactersPerStep, text.length); at < end; at++) {
      const character = text[at] as string
      if (character === '"') at = closingQuote(text, (this.#lastString = at))
      else if (character === ':') {
        this.keys++
        // `JSON.parse` would move a key that is a number. An escape may spell a digit.
        const first = text.charCodeAt(this.#lastString + 1)
        if ((first >= 0x30 && first <= 0x39) || first === 0x5c) this.isPlain = false
      } else if (character === ',') {
        if (++this.#commas >= longest) throw limitExceeded(limits, 'listValues', 'The length of a list')
      } else if (character === '{' || character === '[') {
        if (this.#outerCommas.push(this.#commas) > deepest)
          throw limitExceeded(limits, 'depth', 'The nesting')
        this.#commas = 0
        this.brackets++
      } else if (character === '}' || character === ']') this.#commas = this.#outerCommas.pop() ?? 0
      else if (this.isPlain && (character === '-' || (character >= '0' && character <= '9'))) {
        numberCharacters.lastIndex = at
        numberCharacters.test(text)
        this.isPlain = isExactAsDouble(text.slice(at, numberCharacters.lastIndex))
        at = numberCharacters.lastIndex - 1
      }
    }
    this.#at = at
    return at < text.length
  }
}

function closingQuote(text: string, opening: number): number {
  let at = opening + 1
  for (let code; at < text.length && (code = text.charCodeAt(at)) !== 0x22;) at += code === 0x5c ? 2 : 1
  return at
}

function countKeys(value: unknown): number {
  if (typeof value !== 'object' || value === null) return 0
  let keys = 0
  if (Array.isArray(value)) for (const item of value) keys += countKeys(item)
  else for (const key in value) keys += 1 + countKeys((value as Record<string, unknown>)[key])
  return keys
}
