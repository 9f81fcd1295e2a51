// String operations that stay quick, and use little memory, on requests of many megabytes.

const partsPerRun = 128
/** From this length on, a pass over the bytes beats `replace`, which takes 100 ns and 50 bytes for each match. */
const minBytewiseLength = 128

/** Joins texts as they come, since millions of short strings take many times the memory of their characters. */
export class Joiner {
  #parts: string[] = []
  #runs: string[] | undefined

  constructor(private readonly separator = ',') {}

  add(text: string): void {
    if (this.#parts.length === partsPerRun) {
      this.#runs ??= []
      this.#runs.push(this.#parts.join(this.separator))
      this.#parts = []
    }
    this.#parts.push(text)
  }

  text(): string {
    return (this.#runs?.concat(this.#parts) ?? this.#parts).join(this.separator)
  }
}

/**
 * Makes a function that replaces some ASCII characters with ASCII text, and is quick however many there are.
 * Half of a surrogate pair stays as it is.
 */
export function replacer(replacements: Readonly<Record<string, string>>): (text: string) => string {
  const characters = Object.keys(replacements)
  const source = `[${characters.map((character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`).join('')}]`
  const [any, every] = [new RegExp(source), new RegExp(source, 'g')]
  const growth = Math.max(1, ...Object.values(replacements).map(({ length }) => length))
  // For each character, the length of what it becomes, and then that text.
  const stride = growth + 1
  const table = new Uint8Array(128 * stride)
  for (let code = 0; code < 128; code++) {
    const replacement = Buffer.from(replacements[String.fromCharCode(code)] ?? String.fromCharCode(code))
    table.set([replacement.length, ...replacement], code * stride)
  }
  return (text) => {
    if (!any.test(text)) return text
    if (text.length < minBytewiseLength)
      return text.replace(every, (character) => replacements[character] ?? '')
    return rewrite(text, growth, (from, to) => replaceUnits(from, to, table, stride))
  }
}

type Units = Uint8Array | Uint16Array

function replaceUnits(from: Units, to: Units, table: Uint8Array, stride: number): number {
  let length = 0
  for (let at = 0; at < from.length; at++) {
    const code = from[at] as number
    if (code >= 128) to[length++] = code
    else {
      const entry = code * stride
      for (let each = 1; each <= (table[entry] as number); each++)
        to[length++] = table[entry + each] as number
    }
  }
  return length
}

/** Makes a function that replaces `mark` and the character after it with one character, however many there are. */
export function unescaper(
  mark: string,
  meanings: Readonly<Record<string, string>>,
): (text: string) => string {
  const markCode = mark.charCodeAt(0)
  const byCode = Array.from({ length: 128 }, (_, code) => meanings[String.fromCharCode(code)]?.charCodeAt(0))
  const unescape = (from: Units, to: Units): number => {
    let length = 0
    for (let at = 0; at < from.length; at++) {
      const meaning = from[at] === markCode ? byCode[from[at + 1] ?? 0] : undefined
      to[length++] = meaning ?? (from[at] as number)
      if (meaning !== undefined) at++
    }
    return length
  }
  return (text) => (text.includes(mark) ? rewrite(text, 1, unescape) : text)
}

export const withoutDoubledQuotes = unescaper('"', { '"': '"' })

/** @param copy Gives the number of code units that it wrote. */
function rewrite(text: string, growth: number, copy: (from: Units, to: Units) => number): string {
  const [encoding, width] = /[\u0100-\uffff]/.test(text)
    ? (['utf16le', 2] as const)
    : (['latin1', 1] as const)
  const unitsOf = ({ buffer, byteOffset, length }: Buffer): Units =>
    new (width === 2 ? Uint16Array : Uint8Array)(buffer as ArrayBuffer, byteOffset, length / width)
  const to = Buffer.allocUnsafe(text.length * growth * width)
  return to.toString(encoding, 0, width * copy(unitsOf(Buffer.from(text, encoding)), unitsOf(to)))
}

const maxShared = 65_536

/** Memoises `make` for short texts, so that a value repeated throughout a huge request is one object. */
export function interned<Value>(make: (text: string) => Value): (text: string) => Value {
  let made: Map<string, Value> | undefined
  return (text) => {
    if (text.length > 12) return make(text)
    let value = made?.get(text)
    if (value === undefined) {
      if (!made || made.size === maxShared) made = new Map()
      made.set(text, (value = make(text)))
    }
    return value
  }
}

/** The parts that `split` would give, one at a time. `separator` must be global, and match no empty text. */
export function* splitLazily(text: string, separator: RegExp): Generator<string, undefined> {
  let start = 0
  for (const match of text.matchAll(separator)) {
    yield text.slice(start, match.index)
    if (match.length > 1) yield* match.slice(1)
    start = match.index + match[0].length
  }
  yield text.slice(start)
}
