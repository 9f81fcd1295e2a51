// Parses the expressions of `$filter`, `$orderby`, `$compute` and `$apply`, by recursive descent.
import { PgwhereError, quoted } from '../../model/errors.js'
import { notServed } from '../errors.js'
import { identifierSource } from '../names.js'
import { parseLiteral, parseString } from './literal.js'
import type { Scanner } from './scanner.js'
import { parseSearch } from './search.js'
import type { ComputeItem, Expression, Lambda, Literal, Options, OrderItem, Path } from './tree.js'

const operator = (words: string): RegExp => new RegExp(`[ \\t]+(${words})[ \\t]+`, 'iy')

const junctions = { or: operator('or'), and: operator('and') }

/** From the loosest to the tightest. All bind tighter than `and`, and looser than `not`. */
const binaryLevels = [
  ['comparison', operator('eq|ne')],
  ['comparison', operator('lt|le|gt|ge')],
  ['arithmetic', operator('add|sub')],
  ['arithmetic', operator('mul|divby|div|mod')],
] as const

/** A chain such as `a add b add c` needs no brackets, but its tree is as deep as it is long. */
const maxHeight = 200
const heights = new WeakMap<Expression, number>()

/** A property may be called `not`. */
const not = /not(?:(?=\()|[ \t]+(?![ \t]|(?:eq|ne|lt|le|gt|ge|in|asc|desc)\b))/iy
const [has, inOperator] = [operator('has'), /[ \t]+in(?:[ \t]+|(?=\())/iy]
const call = new RegExp(`${identifierSource}(?=\\()`, 'uy')
const colon = /[ \t]*:[ \t]*/y

export function parseExpression(scanner: Scanner): Expression {
  return parseJunction(scanner, 'or', () => parseJunction(scanner, 'and', () => parseBinary(scanner, 0)))
}

function parseJunction(scanner: Scanner, kind: 'and' | 'or', read: () => Expression): Expression {
  const operands = [read()]
  while (scanner.take(junctions[kind])) {
    // Operands that are comparisons count by themselves.
    const operand = read()
    if (operand.kind === 'literal' || operand.kind === 'path') scanner.budget.spend('conditions')
    operands.push(operand)
  }
  return operands.length === 1 ? operands[0]! : above(operands, { kind, operands })
}

function parseBinary(scanner: Scanner, level: number): Expression {
  const [kind, pattern] = binaryLevels[level] ?? []
  if (!kind || !pattern) return parseUnary(scanner)
  let left = parseBinary(scanner, level + 1)
  for (let found; (found = scanner.match(pattern));) {
    scanner.budget.spend('conditions')
    const right = parseBinary(scanner, level + 1)
    left = above([left, right], { kind, operator: found[1]?.toLowerCase(), left, right } as Expression)
  }
  return left
}

/** Records the height of a node, so that the translator's recursion is bounded too. */
function above(children: readonly Expression[], node: Expression): Expression {
  const height = 1 + children.reduce((most, child) => Math.max(most, heights.get(child) ?? 0), 0)
  if (height > maxHeight)
    throw new PgwhereError('limit_exceeded', `A chain of operators is over the limit of ${maxHeight}.`)
  heights.set(node, height)
  return node
}

function parseUnary(scanner: Scanner): Expression {
  const kind = scanner.take(not) ? 'not' : scanner.take(/-(?!\d|INF\b)[ \t]*/y) ? 'negate' : undefined
  if (kind) {
    const of = scanner.nested(() => parseUnary(scanner))
    if (kind === 'negate') scanner.budget.spend('conditions')
    return above([of], { kind, of })
  }
  const of = parsePrimary(scanner)
  if (scanner.take(has)) throw notServed('The operator "has"', 'An enum is a string here: use eq.')
  if (!scanner.take(inOperator)) return of
  scanner.budget.spend('conditions')
  if (!scanner.sees('(')) return above([of], { kind: 'inCollection', of, collection: parsePrimary(scanner) })
  const list = scanner.bracketed(() => (scanner.sees(')') ? [] : scanner.list(() => parseValue(scanner))))
  return above([of], { kind: 'in', of, list })
}

/** A literal, or a parameter alias of one. */
export function parseValue(scanner: Scanner): Literal {
  scanner.budget.spend('listValues')
  if (scanner.take('@')) return scanner.alias(`@${scanner.identifier()}`, parseValue)
  const literal = parseLiteral(scanner)
  if (!literal) throw scanner.mistake('a value', 'Text stands in single quotes.')
  return literal
}

function parsePrimary(scanner: Scanner): Expression {
  const literal = parseLiteral(scanner)
  if (literal) return literal
  if (scanner.sees('(')) return scanner.bracketed(() => parseExpression(scanner))
  if (scanner.sees(/[[{]/y)) throw notServed('JSON in a URL', 'Write a list as (1,2).')
  if (scanner.take('@')) {
    const name = scanner.identifier()
    if (scanner.sees(/[./#]/y)) throw notServed('An annotation, or a path from a parameter alias,')
    return scanner.alias(`@${name}`, parseExpression)
  }
  const name = scanner.match(call)?.[0]
  return name === undefined ? parseMember(scanner) : parseCall(scanner, name.toLowerCase())
}

function parseCall(scanner: Scanner, name: string): Expression {
  scanner.budget.spend('conditions')
  if (name === 'isof') throw notServed('The function "isof"')
  if (scanner.sees(new RegExp(`\\([ \\t]*${identifierSource}=`, 'uy')))
    throw notServed(`The custom function ${quoted(name)}`)
  const args = scanner.bracketed(() => {
    if (name === 'cast') return [parseCastArgument(scanner)]
    if (scanner.sees(')')) return []
    return scanner.list(() => (name === 'case' ? parseBranch(scanner) : [parseExpression(scanner)])).flat()
  })
  return above(args, { kind: 'call', name, args })
}

function parseBranch(scanner: Scanner): Expression[] {
  scanner.budget.spend('conditions')
  const condition = parseExpression(scanner)
  scanner.expect(colon, '":"')
  return [condition, parseExpression(scanner)]
}

/** Syncfusion puts the type in quotes. */
function parseCastArgument(scanner: Scanner): Expression {
  const of = parseExpression(scanner)
  if (!scanner.take(/[ \t]*,[ \t]*/y)) throw notServed('A type cast')
  const type = scanner.sees("'") ? parseString(scanner) : scanner.expect(/[\p{L}\p{N}_.]+/uy, 'a type')
  if (type !== 'Edm.String') throw notServed(`A cast to ${quoted(type)}`, 'Only Edm.String is.')
  return of
}

function parseMember(scanner: Scanner): Expression {
  if (scanner.sees(/\$(?:root|these)\b/y)) throw notServed('A path from $root or $these')
  if (!scanner.sees(/[\p{L}\p{Nl}_$]/uy))
    throw scanner.mistake('a property or a value', 'Text stands in single quotes.')
  const path = [scanner.match(/\$(?:it|this)\b/y)?.[0] ?? parseName(scanner)]
  while (scanner.take('/')) {
    if (scanner.take(/\$count\b/y)) return parseCount(scanner, path)
    const quantifier = scanner.match(/(?:any|all)(?=\()/iy)?.[0].toLowerCase()
    if (quantifier) return parseLambda(scanner, path, quantifier as Lambda['quantifier'])
    if (scanner.sees('$filter(')) throw notServed('$filter as a segment of a path')
    path.push(parseName(scanner))
    if (scanner.sees('(')) throw notServed('A key or a function within a path')
  }
  return { kind: 'path', path }
}

/** The name of a property, where OData also allows a type, a function or an annotation. */
export function parseName(scanner: Scanner): string {
  if (scanner.sees('@')) throw notServed('An annotation')
  const name = scanner.identifier()
  if (scanner.sees(/\.[\p{L}_*]/uy))
    throw notServed(
      'A name with a dot, as of a type, a function or an enum,',
      'A path has slashes: city/name.',
    )
  return name
}

export function parsePath(scanner: Scanner): Path {
  return scanner.list(() => parseName(scanner), '/')
}

function parseCount(scanner: Scanner, path: Path): Expression {
  scanner.budget.spend('conditions')
  const options: Options = {}
  const readOption = (): void => {
    if (!options.filter && scanner.take(/\$?filter=/iy)) options.filter = parseExpression(scanner)
    else if (!options.search && scanner.take(/\$?search=/iy)) options.search = parseSearch(scanner, true)
    else throw scanner.mistake('$filter or $search')
  }
  if (scanner.sees('(')) scanner.bracketed(() => scanner.list(readOption, ';'))
  return above(options.filter ? [options.filter] : [], { kind: 'count', path, options })
}

function parseLambda(scanner: Scanner, path: Path, quantifier: Lambda['quantifier']): Expression {
  scanner.budget.spend('conditions')
  return scanner.bracketed(() => {
    if (quantifier === 'any' && scanner.sees(')')) return { kind: 'lambda', path, quantifier }
    const variable = scanner.identifier()
    scanner.expect(colon, '":"')
    const body = parseExpression(scanner)
    return above([body], { kind: 'lambda', path, quantifier, variable, body })
  })
}

export function parseOrder(scanner: Scanner): OrderItem[] {
  return scanner.list(() => {
    scanner.budget.spend('conditions')
    const expression = parseExpression(scanner)
    return { expression, descending: scanner.match(/[ \t]+(asc|desc)\b/iy)?.[1]?.toLowerCase() === 'desc' }
  })
}

export function parseCompute(scanner: Scanner): ComputeItem[] {
  return scanner.list(() => ({ expression: parseExpression(scanner), alias: parseAlias(scanner) }))
}

export function parseAlias(scanner: Scanner): string {
  scanner.budget.spend('conditions')
  scanner.expect(/[ \t]+as[ \t]+/iy, '"as" and a name')
  return scanner.identifier()
}

/** No table has as many rows as the greatest safe integer, so a larger count means the same. */
export function parseRowCount(scanner: Scanner): number {
  return Math.min(Number(scanner.expect(/\d+/y, 'a whole number')), Number.MAX_SAFE_INTEGER)
}
