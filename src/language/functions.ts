// The table of functions. The field parser, the planner, the client's types and the explorer read it.

/** What an argument may be. The planner converts or refuses an argument by this. */
export type ParameterType = 'text' | 'textOrArray' | 'number' | 'date' | 'dateOrTime'

/** `argument` is the first argument's type, and `collatedText` is text under the first argument's collation. */
export type ScalarResult = 'text' | 'collatedText' | 'integer' | 'date' | 'argument'

interface ScalarDefinition {
  readonly parameters: readonly ParameterType[]
  readonly returns: ScalarResult
  /** Whether it raises no error, whatever the row holds. Others run only on rows that a policy has passed. */
  readonly leakproof: boolean
}

// prettier-ignore
export const scalarFunctions = {
  lower:   { parameters: ['text'],        returns: 'text',         leakproof: true },
  upper:   { parameters: ['text'],        returns: 'text',         leakproof: true },
  trim:    { parameters: ['text'],        returns: 'collatedText', leakproof: true },
  length:  { parameters: ['textOrArray'], returns: 'integer',      leakproof: true },
  abs:     { parameters: ['number'],      returns: 'argument',     leakproof: true },
  year:    { parameters: ['date'],        returns: 'integer',      leakproof: false },
  quarter: { parameters: ['date'],        returns: 'integer',      leakproof: false },
  month:   { parameters: ['date'],        returns: 'integer',      leakproof: false },
  day:     { parameters: ['date'],        returns: 'integer',      leakproof: false },
  weekday: { parameters: ['date'],        returns: 'integer',      leakproof: false },
  hour:    { parameters: ['dateOrTime'],  returns: 'integer',      leakproof: false },
  date:    { parameters: ['date'],        returns: 'date',         leakproof: false },
} as const satisfies Record<string, ScalarDefinition>

export type AggregateResult = 'count' | 'sum' | 'average' | 'argument'

interface AggregateDefinition {
  readonly returns: AggregateResult
  /** The result over no values. */
  readonly whenEmpty: 'zero' | 'null'
  readonly leakproof: boolean
}

// prettier-ignore
export const aggregateFunctions = {
  count:         { returns: 'count',    whenEmpty: 'zero', leakproof: true },
  countDistinct: { returns: 'count',    whenEmpty: 'zero', leakproof: true },
  sum:           { returns: 'sum',      whenEmpty: 'zero', leakproof: false },
  avg:           { returns: 'average',  whenEmpty: 'null', leakproof: false },
  min:           { returns: 'argument', whenEmpty: 'null', leakproof: true },
  max:           { returns: 'argument', whenEmpty: 'null', leakproof: true },
} as const satisfies Record<string, AggregateDefinition>

export type ScalarFunction = keyof typeof scalarFunctions
export type AggregateFunction = keyof typeof aggregateFunctions

export const functions = { ...scalarFunctions, ...aggregateFunctions }

export type FunctionName = keyof typeof functions
export type ResultType = ScalarResult | AggregateResult

export const functionNames = Object.keys(functions) as FunctionName[]

export function isScalarFunction(name: string): name is ScalarFunction {
  return Object.hasOwn(scalarFunctions, name)
}

export function isAggregateFunction(name: string): name is AggregateFunction {
  return Object.hasOwn(aggregateFunctions, name)
}
