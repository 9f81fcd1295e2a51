// Parses `$search`: words and "phrases", joined by NOT, then AND or a space, then OR.
import { parseString } from './literal.js'
import type { Scanner } from './scanner.js'
import type { Search } from './tree.js'

// Where no term follows it, an operator is an ordinary word.
const or = /[ \t]+OR[ \t]+(?=[^ \t);])/y
const and = /[ \t]+(?![ \t]|OR[ \t]+[^ \t);])(?:AND[ \t]+)?(?=[^ \t);])/y
const not = /NOT[ \t]+(?=[^ \t);])/y

/** @param isNested Whether it stands among the options in brackets, where a semicolon ends it. */
export function parseSearch(scanner: Scanner, isNested: boolean): Search {
  const word = isNested ? /[^ \t"();]+/y : /[^ \t"()]+/y

  function parseOr(): Search {
    return { kind: 'or', operands: scanner.list(parseAnd, or) }
  }

  function parseAnd(): Search {
    return { kind: 'and', operands: scanner.list(parseTerm, and) }
  }

  function parseTerm(): Search {
    if (scanner.take(not)) return { kind: 'not', of: scanner.nested(parseTerm) }
    if (scanner.sees('(')) return scanner.bracketed(parseOr)
    scanner.budget.spend('conditions')
    if (!scanner.sees('"')) return scanner.expect(word, 'a word')
    return scanner.expect(/"[^"]+"/y, 'a phrase with its closing quote').slice(1, -1)
  }

  /** Single quotes hold what a user has typed so far, which need not be well formed. */
  function parseIncomplete(): Search {
    const operands = parseString(scanner).match(/[^\s"]+/g) ?? []
    scanner.budget.spend('conditions', operands.length)
    return { kind: 'and', operands }
  }

  scanner.take(/[ \t]*/y)
  const search = scanner.sees("'") ? parseIncomplete() : parseOr()
  scanner.take(/[ \t]*/y)
  return search
}
