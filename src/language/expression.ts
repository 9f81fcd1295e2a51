/**
 * The parser of expressions and of filters as text. From the loosest form to the tightest:
 *
 *   a or b,  a and b,  not a,  a = b and the other operators,  a + b,  a * b,  -a,  literals, paths and calls
 */
import { ExpressionError, Scanner, type SyntaxLimits } from './expression-scanner.js'
import {
  type ArithmeticOperator,
  functionNames,
  isAggregateFunction,
  scopeFunctions,
  type TreeFunction,
  treeFunctions,
} from './functions.js'
import {
  findOperator,
  isQuantifier,
  operandOf,
  type Operator,
  operators,
  operatorsIn,
  operatorTable,
  type Quantifier,
} from './operators.js'
import {
  type CallNode,
  ExactNumber,
  type FieldNode,
  type OrderItem,
  type ParsedCondition,
  type ParsedFilter,
  type Segment,
} from './syntax-tree.js'

export interface ExpressionOptions {
  readonly limits: SyntaxLimits
  /** Only a rule from the settings may use `claim('name')`. */
  readonly allowsClaims?: boolean
}

/** Throws an `ExpressionError` for a text that is none. */
export function parseExpression(text: string, options: ExpressionOptions): FieldNode {
  const parser = new Parser(text, options)
  const node = parser.expression()
  if (parser.next !== undefined) throw parser.unexpected('an operator', true)
  return node
}

export function parseFilterText(text: string, options: ExpressionOptions): ParsedFilter {
  return asFilter(parseExpression(text, options))
}

const flagFunctions = ['caseSensitive', 'accentSensitive'] as const

/** What may stand before a bracket. */
export const callableNames = [
  ...functionNames,
  ...(operatorsIn('quantifier') as Quantifier[]),
  ...scopeFunctions,
  ...treeFunctions,
  ...flagFunctions,
]

const callables = new Map(callableNames.map((name) => [name.toLowerCase(), name]))
const keywordLiterals = new Map([
  ['true', true],
  ['false', false],
  ['null', null],
])
const comparisonSymbol = /==|!=|<>|<=|>=|[=<>]/y
const maxSegments = 128

/** A node without its text and column. */
type Unplaced<Node = FieldNode> = Node extends unknown ? Omit<Node, 'text' | 'column'> : never

class Parser extends Scanner {
  constructor(
    source: string,
    private readonly options: ExpressionOptions,
  ) {
    super(source, options.limits)
  }

  expression(): FieldNode {
    return this.#joined('or', () => this.#joined('and', () => this.#negation()))
  }

  #node(start: number, node: Unplaced): FieldNode {
    return Object.assign(node, { text: this.source.slice(start, this.end), column: start + 1 })
  }

  #joined(connective: 'and' | 'or', operand: () => FieldNode): FieldNode {
    const start = this.at
    const first = operand()
    if (!this.takeKeyword(connective)) return first
    const parts = [asFilter(first)]
    do {
      const part = operand()
      // A comparison has been counted already.
      if (part.kind !== 'filter') this.use('conditions')
      parts.push(asFilter(part))
    } while (this.takeKeyword(connective))
    return this.#node(start, {
      kind: 'filter',
      filter: connective === 'and' ? { and: parts } : { or: parts },
    })
  }

  #negation(): FieldNode {
    const start = this.at
    if (!this.takeKeyword('not')) return this.#comparison()
    this.use('conditions')
    return this.#node(start, { kind: 'filter', filter: { not: asFilter(this.#negation()) } })
  }

  #comparison(): FieldNode {
    const start = this.at
    const left = this.#sum()
    const operator = this.#operator()
    if (!operator) return left
    this.use('conditions')
    const field = left.kind === 'list' ? left.items : left
    return this.#node(start, {
      kind: 'filter',
      filter: { field, operator, ...this.#operand(operator), column: start + 1 },
    })
  }

  #operator(): Operator | undefined {
    const symbol = this.take(comparisonSymbol)
    if (symbol) return findOperator(symbol)
    const start = this.at
    const is = this.takeKeyword('is')
    const negated = this.takeKeyword('not')
    const spelling = this.peekWord()?.slice(0, 40) ?? ''
    const operator =
      is && /^(true|false)$/i.test(spelling) ? 'eq' : findOperator(is ? `is${spelling}` : spelling)
    if (!operator) {
      if (is || negated) throw this.unexpected(is ? 'null' : 'in, between or like')
      return undefined
    }
    // In `is true`, the word is the operand.
    if (!(is && operator === 'eq')) this.takeWord()
    if (!negated) return operator
    const opposite = operators.find((name) => operatorTable[name].negates === operator)
    if (opposite) return opposite
    throw this.error(`"${operator}" has no form with "not".`, 'Put "not" before the whole condition.', start)
  }

  #operand(operator: Operator): Pick<ParsedCondition, 'value' | 'valueField'> {
    const start = this.at
    const operand = operandOf(operator)
    if (operand === 'nothing') return {}
    if (operand === 'filter') return this.next === '(' ? this.#quantified() : {}
    let right =
      operand === 'list' && this.next === '('
        ? this.#node(start, { kind: 'list', items: this.#items() })
        : this.#sum()
    if (operand === 'range' && right.kind !== 'list') {
      if (!this.takeKeyword('and')) throw this.unexpected('"and"', true)
      right = this.#node(start, { kind: 'list', items: [right, this.#sum()] })
    }
    const value = literalValue(right)
    return value === undefined ? { valueField: right } : { value }
  }

  /** The filter in the brackets of `any`, `all` or `none`, which may be empty. */
  #quantified(): Pick<ParsedCondition, 'value'> {
    return this.inBrackets(() => (this.next === ')' ? {} : { value: asFilter(this.expression()) }))
  }

  /** What stands in brackets: a list, a tuple or one expression. */
  #items(): FieldNode[] {
    return this.inBrackets(() => {
      const items = this.next === ')' ? [] : [this.expression()]
      while (this.takeSymbol(',')) {
        this.use('listValues')
        items.push(this.expression())
      }
      return items
    })
  }

  #sum(): FieldNode {
    return this.#arithmetic(/[+-]/y, () => this.#arithmetic(/[*/%]/y, () => this.#unary()))
  }

  #arithmetic(symbols: RegExp, operand: () => FieldNode): FieldNode {
    const start = this.at
    let left = operand()
    for (let symbol; (symbol = this.take(symbols));) {
      this.use('conditions')
      left = this.#node(start, { kind: 'call', name: symbol as ArithmeticOperator, args: [left, operand()] })
    }
    return left
  }

  #unary(): FieldNode {
    const start = this.at
    const negative = this.takeSymbol('-')
    const digits = this.takeNumber()
    if (digits)
      return this.#node(start, { kind: 'literal', value: new ExactNumber(jsonNumber(negative, digits)) })
    if (!negative) return this.#primary()
    this.use('conditions')
    return this.#node(start, { kind: 'call', name: '-', args: [this.#unary()] })
  }

  #primary(): FieldNode {
    const start = this.at
    const text = this.takeQuoted("'")
    if (text !== undefined) return this.#node(start, { kind: 'literal', value: text })
    if (this.next === '(') {
      const items = this.#items()
      return items.length === 1 && items[0] ? items[0] : this.#node(start, { kind: 'list', items })
    }
    const word = this.peekWord()?.slice(0, 6).toLowerCase() ?? ''
    if (['and', 'or', 'not'].includes(word)) throw this.unexpected('a value')
    const value = keywordLiterals.get(word)
    if (value === undefined) return this.#pathOrCall()
    this.takeWord()
    return this.#node(start, { kind: 'literal', value })
  }

  #pathOrCall(): FieldNode {
    const start = this.at
    const segments: Segment[] = []
    let path: FieldNode | undefined
    do {
      const nameStart = this.at
      const segment = this.#name(segments.length > 0)
      if (segments.length === maxSegments) throw this.error('The path is too long.')
      if (segment.quoted || this.next !== '(') segments.push(segment)
      else {
        const spelling = segment.name.slice(0, 40)
        const name = callables.get(spelling.toLowerCase().replaceAll('_', ''))
        this.use('conditions')
        if (name === 'ancestors' || name === 'descendants') {
          segments.push({ ...this.inBrackets(() => this.#name(false)), tree: name })
        } else if (!path) return this.#call(start, name, spelling)
        else if (name && isQuantifier(name)) {
          const filter = { field: path, operator: name, ...this.#quantified(), column: start + 1 }
          return this.#node(start, { kind: 'filter', filter })
        } else {
          const hint = `Put a function around the path, as in ${name ?? 'count'}(${path.text.slice(0, 80)}).`
          throw this.error('Only any, all and none can follow a path.', hint, nameStart)
        }
      }
      path = this.#node(start, { kind: 'path', segments })
    } while (this.takeSymbol('.'))
    return path
  }

  #name(mayBeStar: boolean): Segment {
    const quoted = this.takeQuoted('"')
    const name = quoted ?? this.takeWord() ?? (mayBeStar && this.takeSymbol('*') ? '*' : undefined)
    if (name === undefined) throw this.unexpected(mayBeStar ? 'a name' : 'a value')
    return { name, quoted: quoted !== undefined }
  }

  #call(
    start: number,
    name: Exclude<(typeof callableNames)[number], TreeFunction> | undefined,
    spelling: string,
  ): FieldNode {
    if (!name) {
      if (spelling.toLowerCase() !== 'claim')
        throw new ExpressionError('', start + 1, { unknownFunction: spelling })
      if (!this.options.allowsClaims)
        throw this.error("Only the server's settings may use claim().", undefined, start)
      const claim = this.inBrackets(() => this.takeQuoted("'"))
      if (claim === undefined)
        throw this.error("claim takes a name in single quotes, as in claim('tenant').", undefined, start)
      return this.#node(start, { kind: 'literal', value: { claim } })
    }
    if (isAggregateFunction(name))
      return this.#node(start, { kind: 'call', name, ...this.inBrackets(() => this.#aggregated()) })
    const args = this.#items()
    if (name !== 'caseSensitive' && name !== 'accentSensitive')
      return this.#node(start, { kind: 'call', name, args })

    const [condition, flag, ...others] = args
    const filter = condition?.kind === 'filter' ? condition.filter : undefined
    const value = flag && literalValue(flag)
    if (
      !filter ||
      !('operator' in filter) ||
      isQuantifier(filter.operator) ||
      typeof value !== 'boolean' ||
      others.length > 0
    )
      throw this.error(
        `${name} takes one comparison, and true or false.`,
        `Write ${name}(name = 'ann', false).`,
        start,
      )
    return this.#node(start, { kind: 'filter', filter: { ...filter, [name]: value } })
  }

  /** `expression where condition order by keys`, all three optional. */
  #aggregated(): Pick<CallNode, 'args' | 'where' | 'orderBy'> {
    const countsRows = this.next === ')' || this.takeSymbol('*') || this.peek(leadingWhere) !== undefined
    const args = countsRows ? [] : [this.expression()]
    const where = this.takeKeyword('where') ? asFilter(this.expression()) : undefined
    if (!this.takeKeyword('order')) return { args, where }
    if (!this.takeKeyword('by')) throw this.unexpected('"by"')
    const orderBy = [this.#orderItem()]
    while (this.takeSymbol(',')) orderBy.push(this.#orderItem())
    return { args, where, orderBy }
  }

  #orderItem(): OrderItem {
    this.use('conditions')
    const field = this.expression()
    const descending = !this.takeKeyword('asc') && this.takeKeyword('desc')
    if (!this.takeKeyword('nulls') || this.takeKeyword('last'))
      return { field, descending, nullsFirst: false }
    if (!this.takeKeyword('first')) throw this.unexpected('"first" or "last"')
    return { field, descending, nullsFirst: true }
  }
}

/** In `count(where a > 1)` the word starts the clause, and in `max(where)` it is a name. */
const leadingWhere = /where\s*[("']|where\s+(?!where\b|order\s+by\b)[\p{L}\p{N}_]/iuy

function asFilter(node: FieldNode): ParsedFilter {
  if (node.kind === 'filter') return node.filter
  if (node.kind === 'literal' && typeof node.value === 'boolean') return node.value ? { and: [] } : { or: [] }
  return { field: node, operator: 'eq', value: true, bare: true, column: node.column ?? 1 }
}

/** The value that JSON criteria would hold for a literal or a list of them. Undefined for any other node. */
export function literalValue(node: FieldNode): unknown {
  if (node.kind === 'literal') return node.value
  if (node.kind !== 'list') return undefined
  const values = node.items.map(literalValue)
  return values.includes(undefined) ? undefined : values
}

/** Respells `.5` and `5.` as JSON has them. Leading zeros stay, as the other side may be a text such as a postcode. */
function jsonNumber(negative: boolean, digits: string): string {
  const plain = digits.replace(/^\./, '0.').replace(/\.(?!\d)/, '')
  return negative ? `-${plain}` : plain
}
