// Reads the tokens of an expression one at a time, and counts its use of the limits before the parser recurses.

export interface SyntaxLimits {
  /** Brackets within brackets. */
  readonly depth: number
  /** Operators and calls. */
  readonly conditions: number
  /** The items of all its lists together. */
  readonly listValues: number
}

export class ExpressionError extends Error {
  constructor(
    message: string,
    /** Counted from 1. */
    readonly column: number,
    readonly details: {
      readonly hint?: string | undefined
      readonly limit?: keyof SyntaxLimits
      readonly unknownFunction?: string
    } = {},
  ) {
    super(message)
  }
}

const space = /\s*/y
const word = /[\p{L}\p{N}\p{M}_]+/uy
const number = /(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?(?![\p{L}\p{N}_.])/iuy

const limitedThings: Record<keyof SyntaxLimits, string> = {
  depth: 'The nesting',
  conditions: 'The number of operators and calls',
  listValues: 'The number of list items',
}

/** The forms of other languages that people try, by the text at which the parser stopped. */
const hints: readonly (readonly [RegExp, string])[] = [
  [/^\|\|/, 'Write "or" between conditions, or concat(a, b) to join texts.'],
  [/^\|/, 'Write "or" between conditions.'],
  [/^&/, 'Write "and" between conditions.'],
  [/^!/, 'Write "not" before a condition.'],
  [/^[[{]/, 'Write a list in round brackets: age in (1, 2).'],
  [/^::/, 'Convert a value with text(x), number(x) or date(x).'],
  [/^[‘’“”`]/, "Put text in straight single quotes: name = 'Ann'."],
  [/^(==?|[<>])/, 'Join two comparisons with "and", or use between.'],
]

export class Scanner {
  /** The start of the next token. */
  at = 0
  /** The end of the last token. */
  end = 0
  readonly #used = { depth: 0, conditions: 0, listValues: 0 }

  constructor(
    readonly source: string,
    private readonly limits: SyntaxLimits,
  ) {
    this.#moveTo(0)
  }

  get next(): string | undefined {
    return this.source[this.at]
  }

  /** Takes the text that a sticky pattern matches here, if it does. */
  take(pattern: RegExp): string | undefined {
    const found = this.peek(pattern)
    if (found !== undefined) this.#moveTo(this.at + found.length)
    return found
  }

  peek(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at
    return pattern.exec(this.source)?.[0]
  }

  takeSymbol(symbol: string): boolean {
    if (this.next === symbol) this.#moveTo(this.at + 1)
    else return false
    return true
  }

  takeNumber(): string | undefined {
    return this.take(number)
  }

  peekWord(): string | undefined {
    return this.peek(word)
  }

  takeWord(): string | undefined {
    return this.take(word)
  }

  /** Takes the next word if it is this lower-case one, in any case. */
  takeKeyword(keyword: string): boolean {
    const found = this.peekWord()
    return (
      found?.length === keyword.length && found.toLowerCase() === keyword && this.takeWord() !== undefined
    )
  }

  /** Takes a quoted text, in which two quotes stand for one. */
  takeQuoted(quote: string): string | undefined {
    if (this.next !== quote) return undefined
    const { source, at } = this
    let close = source.indexOf(quote, at + 1)
    while (close >= 0 && source[close + 1] === quote) close = source.indexOf(quote, close + 2)
    if (close < 0) {
      const hint = `End it with ${quote}, and write ${quote}${quote} for a quote inside it.`
      throw this.error('A quote is never closed.', hint)
    }
    this.#moveTo(close + 1)
    // On millions of quotes, `replaceAll` takes many times the memory.
    return source
      .slice(at + 1, close)
      .split(quote + quote)
      .join(quote)
  }

  /** Reads what stands in a pair of round brackets. */
  inBrackets<Result>(read: () => Result): Result {
    if (!this.takeSymbol('(')) throw this.unexpected('"("')
    this.use('depth')
    const result = read()
    if (!this.takeSymbol(')')) throw this.unexpected('an operator or ")"', true)
    this.#used.depth--
    return result
  }

  use(limit: keyof SyntaxLimits): void {
    if (++this.#used[limit] > this.limits[limit])
      throw new ExpressionError(limitedThings[limit], this.at + 1, { limit })
  }

  /** @param afterValue Whether a whole value stands before the token. */
  unexpected(expected: string, afterValue = false): ExpressionError {
    const rest = this.source.slice(this.at, this.at + 40)
    if (rest === '') return this.error(`The text ends where ${expected} should follow.`)
    const token = /^[\p{L}\p{N}_]+|^\|\||^&&|^./su.exec(rest)?.[0]
    const mayLackPlus = afterValue && this.at > this.end && /^[\p{L}\p{N}_'"(]/u.test(rest)
    const hint =
      hints.find(([pattern]) => pattern.test(rest))?.[1] ??
      (mayLackPlus
        ? 'In a URL, + stands for a space: write a plus as %2B. Put text in single quotes.'
        : undefined)
    return this.error(`Found ${JSON.stringify(token)} where ${expected} should be.`, hint)
  }

  error(message: string, hint?: string, at = this.at): ExpressionError {
    return new ExpressionError(message, at + 1, { hint })
  }

  #moveTo(end: number): void {
    this.end = space.lastIndex = end
    space.test(this.source)
    this.at = space.lastIndex
  }
}
