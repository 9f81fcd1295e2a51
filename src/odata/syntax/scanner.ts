import { type PgwhereError, quoted } from '../../model/errors.js'
import { limitExceeded } from '../../model/limits.js'
import type { Budget } from '../budget.js'
import { invalid } from '../errors.js'
import { identifierSource } from '../names.js'

const identifier = new RegExp(identifierSource, 'uy')
const spaces = /[ \t]*/y
const comma = /[ \t]*,[ \t]*/y

/**
 * A position in the text of an option. There is no list of tokens, as spaces count in OData and each option has its own
 * words. Every pattern that it is given must be sticky.
 */
export class Scanner {
  #at = 0

  constructor(
    /** Names the text in messages, as in `$filter`. */
    private readonly subject: string,
    private readonly text: string,
    readonly budget: Budget,
    /** The texts of the URL's parameter aliases, by `@name`. */
    private readonly aliases: ReadonlyMap<string, string>,
    private depth = 0,
  ) {}

  sees(pattern: RegExp | string): boolean {
    if (typeof pattern === 'string') return this.text.startsWith(pattern, this.#at)
    pattern.lastIndex = this.#at
    return pattern.test(this.text)
  }

  /** Moves past a match, if there is one here. */
  match(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.#at
    const found = pattern.exec(this.text) ?? undefined
    this.#at += found?.[0].length ?? 0
    return found
  }

  take(pattern: RegExp | string): boolean {
    if (typeof pattern !== 'string') return this.match(pattern) !== undefined
    const found = this.sees(pattern)
    if (found) this.#at += pattern.length
    return found
  }

  expect(pattern: RegExp, wanted: string): string {
    const found = this.match(pattern)
    if (!found) throw this.mistake(wanted)
    return found[0]
  }

  identifier(): string {
    return this.expect(identifier, 'a name')
  }

  /** One item or more, with commas between them. */
  list<Item>(read: () => Item, separator: RegExp | string = comma): Item[] {
    const items = [read()]
    while (this.take(separator)) items.push(read())
    return items
  }

  /** Every recursion of a parser passes through here, and is refused before it goes too deep. */
  nested<Result>(read: () => Result): Result {
    const { limits } = this.budget
    if (++this.depth > limits.depth) throw limitExceeded(limits, 'depth', `The nesting of ${this.subject}`)
    const result = read()
    this.depth--
    return result
  }

  bracketed<Result>(read: () => Result): Result {
    if (!this.take('(')) throw this.mistake('"("')
    this.take(spaces)
    const result = this.nested(read)
    this.take(spaces)
    if (!this.take(')')) throw this.mistake('")"')
    return result
  }

  /** Reads the value of a parameter alias, which is null unless the URL gives it. */
  alias<Result>(name: string, read: (scanner: Scanner) => Result): Result {
    const text = this.aliases.get(name) ?? 'null'
    // A long value counts for more, as each use reads it again.
    this.budget.spend('conditions', Math.ceil(text.length / 256))
    return this.nested(() => new Scanner(name, text, this.budget, this.aliases, this.depth).whole(read))
  }

  whole<Result>(read: (scanner: Scanner) => Result): Result {
    const result = read(this)
    if (this.#at < this.text.length) throw this.mistake('the end')
    return result
  }

  mistake(wanted: string, hint?: string): PgwhereError {
    const rest = this.text.slice(this.#at)
    const found = rest === '' ? 'it ends' : `it has ${quoted(rest)}`
    return invalid(`Expected ${wanted} at column ${this.#at + 1} of ${this.subject}, where ${found}.`, hint)
  }
}
