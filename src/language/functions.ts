// The table of functions. The field parser, the planner, the client's types and the explorer read it.

/** What an argument may be. The planner converts or refuses an argument by this. */
export type ParameterType =
  | 'text'
  | 'textOrArray'
  /** Any value, as the text that pgwhere prints for it. */
  | 'printed'
  | 'textOrJson'
  /** A number in its own type. */
  | 'number'
  /** A number as an exact decimal. */
  | 'decimal'
  | 'integer'
  | 'date'
  | 'dateOrTime'
  | 'moment'
  | 'interval'
  | 'timeUnit'
  /** A type that has a JSON form besides its text, such as `hstore`. */
  | 'jsonForm'
  | 'shape'
  | 'condition'
  /** The arguments of these two types are brought to one type, which for `comparable` must have an order. */
  | 'common'
  | 'comparable'

/**
 * `argument` is the first argument's type, `collatedText` is text under that argument's collation, and `common` is
 * the type of the `common` or `comparable` arguments. A `quotient` is a decimal that is always returned as a number.
 */
export type ScalarResult =
  | 'text'
  | 'collatedText'
  | 'integer'
  | 'decimal'
  | 'quotient'
  | 'date'
  | 'timestamptz'
  | 'truncated'
  | 'json'
  | 'distance'
  | 'argument'
  | 'common'

export interface ScalarDefinition {
  readonly parameters: readonly ParameterType[]
  /** How many of the last parameters may be left out. */
  readonly optional?: number
  /** Parameters that may follow any number of times. A last round that is cut short takes the last of them. */
  readonly repeated?: readonly ParameterType[]
  readonly returns: ScalarResult
  /** Whether it raises no error, whatever the row holds. Others run only on rows that a policy has passed. */
  readonly leakproof: boolean
  /** Set if a null argument need not make the result null. */
  readonly handlesNull?: true
}

// prettier-ignore
const scalars = {
  lower:     { parameters: ['text'],                       returns: 'text',         leakproof: true },
  upper:     { parameters: ['text'],                       returns: 'text',         leakproof: true },
  trim:      { parameters: ['text'],                       returns: 'collatedText', leakproof: true },
  length:    { parameters: ['textOrArray'],                returns: 'integer',      leakproof: true },
  concat:    { parameters: ['printed'],                    returns: 'text',         leakproof: false, repeated: ['printed'], handlesNull: true },
  replace:   { parameters: ['text', 'text', 'text'],       returns: 'text',         leakproof: false },
  substring: { parameters: ['text', 'integer', 'integer'], returns: 'collatedText', leakproof: false, optional: 1 },
  indexOf:   { parameters: ['text', 'text'],               returns: 'integer',      leakproof: true },
  text:      { parameters: ['printed'],                    returns: 'text',         leakproof: false },
  number:    { parameters: ['textOrJson'],                 returns: 'decimal',      leakproof: false },
  abs:       { parameters: ['number'],                     returns: 'argument',     leakproof: true },
  round:     { parameters: ['decimal', 'integer'],         returns: 'decimal',      leakproof: false, optional: 1 },
  floor:     { parameters: ['decimal'],                    returns: 'decimal',      leakproof: false },
  ceil:      { parameters: ['decimal'],                    returns: 'decimal',      leakproof: false },
  bucket:    { parameters: ['decimal', 'decimal'],         returns: 'decimal',      leakproof: false },
  year:      { parameters: ['date'],                       returns: 'integer',      leakproof: false },
  quarter:   { parameters: ['date'],                       returns: 'integer',      leakproof: false },
  month:     { parameters: ['date'],                       returns: 'integer',      leakproof: false },
  week:      { parameters: ['date'],                       returns: 'integer',      leakproof: false },
  day:       { parameters: ['date'],                       returns: 'integer',      leakproof: false },
  weekday:   { parameters: ['date'],                       returns: 'integer',      leakproof: false },
  hour:      { parameters: ['dateOrTime'],                 returns: 'integer',      leakproof: false },
  minute:    { parameters: ['dateOrTime'],                 returns: 'integer',      leakproof: false },
  second:    { parameters: ['dateOrTime'],                 returns: 'integer',      leakproof: false },
  date:      { parameters: ['date'],                       returns: 'date',         leakproof: false },
  startOf:   { parameters: ['timeUnit', 'moment'],         returns: 'truncated',    leakproof: false },
  days:      { parameters: ['interval'],                   returns: 'quotient',     leakproof: false },
  json:      { parameters: ['jsonForm'],                   returns: 'json',         leakproof: false },
  distance:  { parameters: ['shape', 'shape'],             returns: 'distance',     leakproof: false },
  now:       { parameters: [],                             returns: 'timestamptz',  leakproof: true },
  today:     { parameters: [],                             returns: 'date',         leakproof: true },
  if:        { parameters: ['condition', 'common', 'common'], returns: 'common',    leakproof: true, handlesNull: true },
  case:      { parameters: ['condition', 'common'],        returns: 'common',       leakproof: true, repeated: ['condition', 'common'], handlesNull: true },
  coalesce:  { parameters: ['common'],                     returns: 'common',       leakproof: true, repeated: ['common'], handlesNull: true },
  nullIf:    { parameters: ['comparable', 'comparable'],   returns: 'common',       leakproof: false, handlesNull: true },
  least:     { parameters: ['comparable'],                 returns: 'common',       leakproof: false, repeated: ['comparable'], handlesNull: true },
  greatest:  { parameters: ['comparable'],                 returns: 'common',       leakproof: false, repeated: ['comparable'], handlesNull: true },
} as const satisfies Record<string, ScalarDefinition>

export type AggregateResult = 'count' | 'sum' | 'average' | 'argument' | 'list'

interface AggregateDefinition {
  readonly returns: AggregateResult
  /** The result over no values. */
  readonly whenEmpty: 'zero' | 'null' | 'emptyList'
  readonly leakproof: boolean
  /** Set if the result depends on the order of the rows, so that it takes `order by`. */
  readonly ordered?: true
}

// prettier-ignore
const aggregates = {
  count:         { returns: 'count',    whenEmpty: 'zero',      leakproof: true },
  countDistinct: { returns: 'count',    whenEmpty: 'zero',      leakproof: true },
  sum:           { returns: 'sum',      whenEmpty: 'zero',      leakproof: false },
  avg:           { returns: 'average',  whenEmpty: 'null',      leakproof: false },
  min:           { returns: 'argument', whenEmpty: 'null',      leakproof: true },
  max:           { returns: 'argument', whenEmpty: 'null',      leakproof: true },
  median:        { returns: 'average',  whenEmpty: 'null',      leakproof: false },
  stddev:        { returns: 'average',  whenEmpty: 'null',      leakproof: false },
  first:         { returns: 'argument', whenEmpty: 'null',      leakproof: false, ordered: true },
  list:          { returns: 'list',     whenEmpty: 'emptyList', leakproof: false, ordered: true },
} as const satisfies Record<string, AggregateDefinition>

/** On the aggregate route, these compare a group with the others. */
export const windowFunctions = {
  share: { returns: 'quotient' },
  running: { returns: 'sum' },
  previous: { returns: 'argument' },
  rank: { returns: 'integer' },
} as const

/** These read their argument from other rows: `outer` from the row where a path starts, `overall` from all. */
export const scopeFunctions = ['outer', 'overall'] as const

/** These turn a relation of a resource to itself into one that reaches any depth. */
export const treeFunctions = ['ancestors', 'descendants'] as const

export type ScalarFunction = keyof typeof scalars
export type AggregateFunction = keyof typeof aggregates
export type WindowFunction = keyof typeof windowFunctions
export type ScopeFunction = (typeof scopeFunctions)[number]
export type TreeFunction = (typeof treeFunctions)[number]
export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%'

export const scalarFunctions: Readonly<Record<ScalarFunction, ScalarDefinition>> = scalars
export const aggregateFunctions: Readonly<Record<AggregateFunction, AggregateDefinition>> = aggregates
export const functions = { ...scalars, ...aggregates, ...windowFunctions }

export type FunctionName = keyof typeof functions
export type ResultType = ScalarResult | AggregateResult

export const functionNames = Object.keys(functions) as FunctionName[]

export function isScalarFunction(name: string): name is ScalarFunction {
  return Object.hasOwn(scalars, name)
}

export function isAggregateFunction(name: string): name is AggregateFunction {
  return Object.hasOwn(aggregates, name)
}

export function isWindowFunction(name: string): name is WindowFunction {
  return Object.hasOwn(windowFunctions, name)
}

export function isArithmetic(name: string): name is ArithmeticOperator {
  return name.length === 1
}

/** Whether a null argument makes the result of an operator or a scalar function null. */
export function isStrict(name: string): boolean {
  return !isScalarFunction(name) || !scalarFunctions[name].handlesNull
}
