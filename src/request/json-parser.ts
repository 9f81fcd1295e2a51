import { PgwhereError, pointerTo, quoted } from '../model/errors.js'
import { interned } from '../model/long-text.js'
import { repeat, unsliced } from '../model/slices.js'
import { ExactNumber, RepeatedKeyObject, sourceText } from '../model/values.js'
import { lazyJson } from './lazy-json.js'
import { addMember } from './members.js'

const space = /[ \t\n\r]*/y
const number = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y
const word = /true|false|null/y
const escape = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y
const [quote, backslash] = [0x22, 0x5c]

/**
 * Past this many lists and objects in one text, short ones are kept as text and parsed on access (see lazy-json.ts).
 */
export const maxBuilt = 100_000
export const maxLazyLength = 4096
const charactersPerStep = 16_384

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

/** A list or an object whose end has not come yet. */
interface OpenContainer {
  readonly start: number
  /** Undefined for a list. */
  readonly members: Record<string, unknown> | undefined
  /** For a list, the index of its first item in the parser's shared stack of items. */
  readonly firstItem: number
  key: string
  /** Whether it has a key that JavaScript would move. */
  isReordered: boolean
  /** The first key that repeats, and its offset. */
  repeated: readonly [key: string, at: number] | undefined
}

/** Whether the value at a path may stand in a `json` cell, which only the planner knows for sure. */
export type MayBeCell = (path: readonly (string | number)[]) => boolean

/** Slower than `JSON.parse`, but it keeps every digit, refuses a repeated key and gives the place of a mistake. */
export function parseJsonLosslessly(text: string, subject: string, mayBeCell?: MayBeCell): unknown {
  return repeat(
    () => new JsonParser(text, subject, mayBeCell),
    (reader) => reader.readSome(),
    (reader) => reader.result,
  )
}

const parseAgain = (text: string): unknown => unsliced(() => parseJsonLosslessly(text, '', () => true))

class JsonParser {
  result: unknown
  #at = 0
  #built = 0
  readonly #open: OpenContainer[] = []
  /**
   * One stack for the items of all open lists. An array grown by `push` keeps spare capacity, and a spliced one does
   * not.
   */
  readonly #items: unknown[] = []
  readonly #exactNumber = interned((digits) => new ExactNumber(digits))
  readonly #lazyJson = interned((text) => lazyJson(text, parseAgain))

  constructor(
    private readonly text: string,
    private readonly subject: string,
    private readonly mayBeCell: MayBeCell | undefined,
  ) {}

  /** @returns Whether there is more to read. */
  readSome(): boolean {
    for (const end = this.#at + charactersPerStep; this.#at < end;) {
      let value = this.#begin()
      while (value !== undefined) {
        const open = this.#open[this.#open.length - 1]
        if (open) value = this.#add(open, value)
        else {
          if (this.#next() !== undefined) throw this.#broken('the end')
          this.result = value
          return false
        }
      }
    }
    return true
  }

  /** Reads a value, or gives undefined when it has opened one that holds others. */
  #begin(): unknown {
    const first = this.#next()
    if (first === '"') return this.#string()
    if (first === '{' || first === '[') {
      const members = first === '{' ? {} : undefined
      const open = {
        start: this.#at++,
        members,
        firstItem: this.#items.length,
        key: '',
        isReordered: false,
        repeated: undefined,
      }
      this.#open.push(open)
      if (this.#skip(members ? '}' : ']')) return this.#close(open)
      if (members) this.#key(open, members)
      return undefined
    }
    const digits = this.#take(number)
    if (digits) return isExactAsDouble(digits) ? Number(digits) : this.#exactNumber(digits)
    const literal = this.#take(word)
    if (!literal) throw this.#broken('a value')
    return literal === 'null' ? null : literal === 'true'
  }

  /** Puts a value into the innermost list or object, and gives that if it ends here. */
  #add(open: OpenContainer, value: unknown): unknown {
    const { members, key } = open
    if (members) addMember(members, key, value)
    else this.#items.push(value)
    if (this.#skip(',')) return members && this.#key(open, members)
    const closer = members ? '}' : ']'
    if (!this.#skip(closer)) throw this.#broken(`"," or "${closer}"`)
    return this.#close(open)
  }

  #close({ start, members, firstItem, isReordered, repeated }: OpenContainer): unknown {
    this.#open.pop()
    if (repeated) {
      const { text } = this
      return new RepeatedKeyObject(text.slice(start, this.#at), (pointer) =>
        repeatedKey(text, ...repeated, pointer),
      )
    }
    const value = members ?? this.#items.splice(firstItem)
    const isLazy = ++this.#built > maxBuilt && this.#at - start <= maxLazyLength
    if (isLazy) return this.#lazyJson(this.text.slice(start, this.#at))
    if (!isReordered) return value
    return Object.defineProperty(value, sourceText, {
      value: this.text.slice(start, this.#at),
      configurable: true,
    })
  }

  #key(open: OpenContainer, members: Record<string, unknown>): void {
    if (this.#next() !== '"') throw this.#broken('a key in double quotes')
    const start = this.#at
    const key = (open.key = this.#string())
    if (Object.hasOwn(members, key)) open.repeated ??= this.#repeatInCell(key, start)
    open.isReordered ||= key.charCodeAt(0) <= 0x39 && /^\d/.test(key)
    if (!this.#skip(':')) throw this.#broken('":"')
  }

  #string(): string {
    const { text } = this
    const start = this.#at
    let [at, hasEscapes] = [start + 1, false]
    for (let code; (code = text.charCodeAt(at)) !== quote;) {
      if (code >= 0x20 && code !== backslash) at++
      else {
        const length = code === backslash ? escapeLength(text, at) : 0
        if (length === 0) break
        at += length
        hasEscapes = true
      }
    }
    this.#at = at
    if (text[at] !== '"') throw this.#broken('more text or a closing quote')
    this.#at++
    return hasEscapes ? (JSON.parse(text.slice(start, at + 1)) as string) : text.slice(start + 1, at)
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
      `${this.subject} is not valid JSON: ${mistake} at ${lineAndColumn(this.text, this.#at)}.`,
      { hint: isForm ? formHint : hints.find(([pattern]) => pattern.test(found ?? ''))?.[1] },
    )
  }

  /** Refuses a repeated key, unless it may be in a cell. */
  #repeatInCell(key: string, at: number): OpenContainer['repeated'] {
    const path = this.#open
      .slice(0, -1)
      .map(({ members, key: name, firstItem }, depth) =>
        members ? name : (this.#open[depth + 1]?.firstItem ?? 0) - firstItem,
      )
    if (this.mayBeCell?.(path)) return [key, at]
    throw repeatedKey(this.text, key, at, path.reduce<string>(pointerTo, ''))
  }
}

function repeatedKey(text: string, key: string, at: number, objectPointer: string): PgwhereError {
  const detail = `The key ${quoted(key)} is repeated at ${lineAndColumn(text, at)}.`
  return new PgwhereError('invalid_request', detail, {
    pointer: pointerTo(objectPointer, key),
    hint: 'Give each key once. Several filters go in one list.',
  })
}

/** Zero for an escape that JSON does not have. */
function escapeLength(text: string, at: number): number {
  const next = text.charCodeAt(at + 1)
  if (next === quote || next === backslash) return 2
  escape.lastIndex = at
  return escape.test(text) ? escape.lastIndex - at : 0
}

/** The line and column of an offset, as an editor counts them. */
export function lineAndColumn(text: string, offset: number): string {
  let line = 1
  let lineStart = 0
  for (let at = 0; at < offset; at++) {
    const code = text.charCodeAt(at)
    if (code === 0x0a || (code === 0x0d && text.charCodeAt(at + 1) !== 0x0a)) {
      line++
      lineStart = at + 1
    }
  }
  return `line ${line}, column ${offset - lineStart + 1}`
}
