import { PgwhereError, pointerTo, quoted } from '../model/errors.js'
import { ExactNumber } from '../model/values.js'

const space = /[ \t\n\r]*/y
const number = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y
const word = /true|false|null/y
// eslint-disable-next-line no-control-regex -- JSON forbids these in a string
const plainText = /[^"\\\u0000-\u001f]*/y
const escape = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y

/** What a character that JSON does not expect usually means. */
const hints: readonly (readonly [RegExp, string])[] = [
  [/^['‘’“”„]/, 'JSON takes only straight double quotes.'],
  [/^`/, 'Send the JSON without the code fence around it.'],
  [/^[/#]/, 'JSON has no comments.'],
  [/^[\]}]/, 'Look for a comma after the last item, or a missing value or bracket.'],
  [/^\\/, 'Write a backslash inside text as \\\\.'],
  [/^[\n\r\t]/, 'Close the text with a double quote, or write a line break as \\n and a tab as \\t.'],
  [/^\s/, 'That is a special kind of space: type an ordinary one.'],
  [
    /^\p{L}/u,
    'Keys and text need double quotes. A Windows shell drops them: send a file, as in curl -d @file.',
  ],
]

const formHint = 'Send a JSON object, or put key=value pairs in the URL.'

export function isExactAsDouble(literal: string): boolean {
  return literal.length < 26 && String(Number(literal)) === literal
}

/** The slow, careful way to read JSON: it keeps every digit, refuses a repeated key and locates a mistake. */
export class JsonReader {
  #at = 0
  readonly #path: (string | number)[] = []

  constructor(
    private readonly text: string,
    private readonly subject: string,
  ) {}

  read(): unknown {
    const value = this.#value()
    if (this.#next() !== undefined) throw this.#broken('the end')
    return value
  }

  #value(): unknown {
    const first = this.#next()
    if (first === '{') return this.#object()
    if (first === '[') return this.#list()
    if (first === '"') return this.#string()
    const digits = this.#take(number)
    if (digits) return isExactAsDouble(digits) ? Number(digits) : new ExactNumber(digits)
    const literal = this.#take(word)
    if (!literal) throw this.#broken('a value')
    return JSON.parse(literal)
  }

  #object(): Record<string, unknown> {
    const members: Record<string, unknown> = {}
    this.#items('}', () => {
      if (this.#next() !== '"') throw this.#broken('a key in double quotes')
      const start = this.#at
      const key = this.#string()
      if (Object.hasOwn(members, key)) throw this.#repeated(key, start)
      if (!this.#skip(':')) throw this.#broken('":"')
      const value = this.#valueAt(key)
      // Assigning to this key would set the prototype.
      if (key === '__proto__')
        Object.defineProperty(members, key, { value, enumerable: true, writable: true, configurable: true })
      else members[key] = value
    })
    return members
  }

  #list(): unknown[] {
    const items: unknown[] = []
    this.#items(']', () => items.push(this.#valueAt(items.length)))
    return items
  }

  #items(closer: string, readItem: () => void): void {
    this.#at++
    if (this.#skip(closer)) return
    do readItem()
    while (this.#skip(','))
    if (!this.#skip(closer)) throw this.#broken(`"," or "${closer}"`)
  }

  #valueAt(key: string | number): unknown {
    this.#path.push(key)
    const value = this.#value()
    this.#path.pop()
    return value
  }

  #string(): string {
    const start = this.#at++
    do this.#take(plainText)
    while (this.#take(escape))
    if (this.text[this.#at] !== '"') throw this.#broken('more text or a closing quote')
    return JSON.parse(this.text.slice(start, ++this.#at)) as string
  }

  #take(pattern: RegExp): string {
    const start = (pattern.lastIndex = this.#at)
    if (pattern.test(this.text)) this.#at = pattern.lastIndex
    return this.text.slice(start, this.#at)
  }

  #next(): string | undefined {
    if (this.text.charCodeAt(this.#at) <= 32) this.#take(space)
    return this.text[this.#at]
  }

  #skip(character: string): boolean {
    if (this.#next() !== character) return false
    this.#at++
    return true
  }

  #broken(expected: string): PgwhereError {
    const [found] = this.text.slice(this.#at, this.#at + 2)
    const isForm = this.#at === 0 && /^[\w[\]%]+=/.test(this.text)
    const mistake = `expected ${expected} but found ${found === undefined ? 'the end' : quoted(found)}`
    return new PgwhereError(
      'invalid_request',
      `${this.subject} is not valid JSON: ${mistake} at ${placeOf(this.text, this.#at)}.`,
      { hint: isForm ? formHint : hints.find(([pattern]) => pattern.test(found ?? ''))?.[1] },
    )
  }

  #repeated(key: string, at: number): PgwhereError {
    const detail = `The key ${quoted(key)} is repeated at ${placeOf(this.text, at)}.`
    return new PgwhereError('invalid_request', detail, {
      pointer: [...this.#path, key].reduce<string>(pointerTo, ''),
      hint: 'Give each key once. Several filters go in one list.',
    })
  }
}

/** The line and column of an offset, as an editor counts them. */
export function placeOf(text: string, offset: number): string {
  let line = 1
  let lineStart = 0
  for (let at = 0; at < offset; at++) {
    if (text[at] === '\n' || (text[at] === '\r' && text[at + 1] !== '\n')) {
      line++
      lineStart = at + 1
    }
  }
  return `line ${line}, column ${offset - lineStart + 1}`
}
