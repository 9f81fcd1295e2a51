// The table of OData's functions that give a value, and its arithmetic.
import { PgwhereError, quoted } from '../../model/errors.js'
import { suggest } from '../../model/names.js'
import { invalid, notServed } from '../errors.js'
import { toInterval } from '../syntax/literal.js'
import type { ArithmeticOperator } from '../syntax/tree.js'
import { type EdmType, int32, isNumber, isPrimitive, primitive, type PrimitiveKind } from '../types.js'
import { asText, fieldOf, literalValue, type Value } from './value.js'

export const nullValue = literalValue({ kind: 'literal', type: 'null', text: 'null' })

/** `text` takes any single value, and reads it as it is served. */
type Parameter = 'text' | readonly PrimitiveKind[]

interface FunctionDefinition {
  readonly parameters: readonly Parameter[]
  /** How many of the last parameters may be left out. */
  readonly optional?: number
  /** Undefined for the first argument's kind. */
  readonly returns?: EdmType
  /** pgwhere's name for it, or the whole text. */
  readonly spelling: string | ((...args: string[]) => string)
}

const text = primitive('text')
const numbers = ['integer', 'decimal', 'float'] as const
const days = ['date', 'instant'] as const
const clocks = ['instant', 'time'] as const

// prettier-ignore
const functions = new Map<string, FunctionDefinition>(Object.entries({
  tolower:      { parameters: ['text'],         returns: text,  spelling: 'lower' },
  toupper:      { parameters: ['text'],         returns: text,  spelling: 'upper' },
  trim:         { parameters: ['text'],         returns: text,  spelling: 'trim' },
  cast:         { parameters: ['text'],         returns: text,  spelling: (value) => value },
  concat:       { parameters: ['text', 'text'], returns: text,  spelling: 'concat' },
  length:       { parameters: ['text'],         returns: int32, spelling: 'length' },
  indexof:      { parameters: ['text', 'text'], returns: int32, spelling: 'indexOf' },
  substring:    { parameters: ['text', ['integer'], ['integer']], optional: 1, returns: text, spelling: 'substring' },
  year:         { parameters: [days],           returns: int32, spelling: 'year' },
  month:        { parameters: [days],           returns: int32, spelling: 'month' },
  day:          { parameters: [days],           returns: int32, spelling: 'day' },
  hour:         { parameters: [clocks],         returns: int32, spelling: 'hour' },
  minute:       { parameters: [clocks],         returns: int32, spelling: 'minute' },
  second:       { parameters: [clocks],         returns: int32, spelling: 'second' },
  date:         { parameters: [days],           returns: primitive('date'),    spelling: 'date' },
  now:          { parameters: [],               returns: primitive('instant'), spelling: 'now' },
  totalseconds: { parameters: [['interval']],   returns: primitive('decimal'), spelling: (span) => `round(days(${span}) * 86400, 6)` },
  round:        { parameters: [numbers], spelling: 'round' },
  floor:        { parameters: [numbers], spelling: 'floor' },
  ceiling:      { parameters: [numbers], spelling: 'ceil' },
} satisfies Record<string, FunctionDefinition>))

/** The functions that are conditions, with their operators. */
export const textTests = new Map([
  ['contains', 'contains'],
  ['startswith', 'startsWith'],
  ['endswith', 'endsWith'],
])

const unserved = new Set(
  'matchespattern hassubset hassubsequence time fractionalseconds totaloffsetminutes mindatetime maxdatetime isdefined'.split(
    ' ',
  ),
)

export function callValue(name: string, sent: readonly Value[]): Value {
  if (unserved.has(name)) throw notServed(`The function ${quoted(name)}`)
  const definition = functions.get(name)
  if (!definition) {
    const hint = suggest(name, [...textTests.keys(), ...functions.keys()])
    throw invalid(`There is no function ${quoted(name)}.`, hint)
  }
  if (name === 'length' && sent.length === 1 && sent[0]?.type.kind === 'collection') return itemCount(sent[0])
  const args = checkedArguments(name, sent, definition)
  if (args.some(({ type }) => type.kind === 'null')) return nullValue
  if (name === 'concat') return concatenated(args)
  if (name === 'substring') refuseNegative(args)
  const { spelling, returns = primitive(args[0]?.type.kind as PrimitiveKind) } = definition
  const fields = args.map(fieldOf)
  return {
    text: typeof spelling === 'string' ? `${spelling}(${fields.join(', ')})` : spelling(...fields),
    type: returns,
    nullable: true,
  }
}

export function checkedArguments(
  name: string,
  args: readonly Value[],
  { parameters, optional = 0 }: Pick<FunctionDefinition, 'parameters' | 'optional'>,
): Value[] {
  const most = parameters.length
  if (args.length > most || args.length < most - optional) {
    const counts = optional ? `${most - optional} or ${most}` : String(most)
    throw invalid(`${name} takes ${counts} argument${counts === '1' ? '' : 's'}.`)
  }
  return args.map((value, index) => {
    const [parameter, { type }] = [parameters[index] ?? [], value]
    if (parameter === 'text' && type.kind === 'collection') throw notServed(`${name} of a collection`)
    if (parameter === 'text' && isPrimitive(type)) return asText(value)
    if (type.kind === 'null' || parameter.includes(type.kind as PrimitiveKind)) return value
    throw misfit(name, [type])
  })
}

/** A null array is served as an empty collection. */
export function itemCount({ text }: Value): Value {
  return { text: `coalesce(length(${text}), 0)`, type: int32, nullable: false }
}

/** pgwhere's `concat` skips nulls, where OData's gives null. */
function concatenated(args: readonly Value[]): Value {
  const parts = args.flatMap((value) => value.parts ?? [value])
  const joined = `concat(${parts.map(fieldOf).join(', ')})`
  const nulls = parts.filter(({ nullable }) => nullable).map((part) => `${part.text} is null`)
  const nullable = nulls.length > 0
  return {
    text: nullable ? `if(${nulls.join(' or ')}, null, ${joined})` : joined,
    type: text,
    nullable,
    parts,
  }
}

function refuseNegative([, start, length]: readonly Value[]): void {
  if (Number(length?.literal?.text) < 0) throw invalid('The length of a substring cannot be negative.')
  if (Number(start?.literal?.text) < 0) throw notServed('A substring that counts from the end')
}

export function misfit(operator: string, types: readonly EdmType[], hint?: string): PgwhereError {
  const names = types.map(({ name }) => name).join(' and ')
  return new PgwhereError('invalid_operator', `${quoted(operator)} does not apply to ${names}.`, { hint })
}

const symbols = { add: '+', sub: '-', mul: '*', div: '/', divby: '/', mod: '%' }

export function arithmeticValue(operator: ArithmeticOperator, left: Value, right: Value): Value {
  if (left.type.kind === 'null' || right.type.kind === 'null') return nullValue
  if (!isNumber(left.type) || !isNumber(right.type)) return timeArithmetic(operator, left, right)
  const kinds = [left.type.kind, right.type.kind]
  const kind = kinds.includes('float') ? 'float' : kinds.includes('decimal') ? 'decimal' : 'integer'
  const symbol = symbols[operator]
  if ((symbol === '/' || symbol === '%') && /^-?[0.]+(?:e|$)/i.test(right.literal?.text ?? ''))
    throw invalid('The expression divides by zero.')
  if (kind !== 'integer' || symbol !== '/') return infix(left, symbol, right, kind)
  if (operator === 'divby') return infix(left, '/', right, 'decimal')
  // The remainder has the dividend's sign, so this rounds towards zero.
  return infix(infix(left, '-', infix(left, '%', right, kind), kind), '/', right, kind)
}

function infix(left: Value, symbol: string, right: Value, kind: PrimitiveKind): Value {
  const precedence = symbol === '+' || symbol === '-' ? 1 : 2
  const operand = (value: Value, least: number): string =>
    (value.precedence ?? least) < least ? `(${value.text})` : fieldOf(value)
  return {
    text: `${operand(left, precedence)} ${symbol} ${operand(right, precedence + 1)}`,
    type: primitive(kind),
    nullable: true,
    precedence,
  }
}

export function negatedValue(of: Value): Value {
  const { type } = of
  if (type.kind === 'null') return of
  if (!isNumber(type) && type.kind !== 'interval') throw misfit('-', [type])
  return { text: `(-(${fieldOf(of)}))`, type: primitive(type.kind as PrimitiveKind), nullable: of.nullable }
}

const noTime = literalValue({ kind: 'literal', type: 'interval', text: 'PT0S' })

function timeArithmetic(operator: ArithmeticOperator, left: Value, sent: Value): Value {
  // A duration may be written without its prefix.
  const right =
    sent.literal?.type === 'text' && ['date', 'instant', 'interval'].includes(left.type.kind)
      ? literalValue({ ...sent.literal, type: 'interval', text: toInterval(sent.text) })
      : sent
  const symbol = symbols[operator]
  const midnight = (date: Value): Value => infix(date, '+', noTime, 'instant')
  const form = `${left.type.kind} ${symbol} ${right.type.kind}`
  if (/^(instant|interval) [+-] interval$/.test(form))
    return infix(left, symbol, right, left.type.kind as PrimitiveKind)
  if (/^date [+-] interval$/.test(form)) return callValue('date', [infix(left, symbol, right, 'instant')])
  if (form === 'instant - instant') return infix(left, '-', right, 'interval')
  // To pgwhere the difference of two dates is a number.
  if (form === 'date - date') return infix(midnight(left), '-', midnight(right), 'interval')
  if (/^interval [*/] (integer|decimal|float)$|^(integer|decimal|float) \* interval$/.test(form))
    throw notServed('Multiplying or dividing a duration', 'Use totalseconds.')
  throw misfit(operator, [left.type, right.type])
}
