// The table of operators. The planner, the URL form, /schema, OpenAPI, the client's types and the explorer read it.

/** Operators of one group fit the same types, and the explorer lists them together. */
export type OperatorGroup =
  | 'equality'
  | 'list'
  | 'order'
  | 'range'
  | 'within'
  | 'substring'
  | 'pattern'
  | 'null'
  | 'empty'
  | 'membership'
  | 'overlap'
  | 'fullText'
  | 'quantifier'

/** What a condition holds as its `value`. A `value` has the field's type, while `text` is text on any field. */
export type Operand = 'nothing' | 'value' | 'text' | 'range' | 'list' | 'filter'

interface OperatorDefinition {
  readonly group: OperatorGroup
  readonly operand: Operand
  /** As the explorer shows it. */
  readonly label: string
  /** The operator whose exact opposite this is, nulls included. Only that one needs a planner. */
  readonly negates?: string
  readonly aliases?: readonly string[]
}

// prettier-ignore
const definitions = {
  eq:            { group: 'equality',   operand: 'value',   label: 'is', aliases: ['==', '='] },
  ne:            { group: 'equality',   operand: 'value',   label: 'is not', negates: 'eq', aliases: ['!=', '<>', 'neq'] },
  in:            { group: 'list',       operand: 'list',    label: 'is one of' },
  notIn:         { group: 'list',       operand: 'list',    label: 'is none of', negates: 'in' },
  lt:            { group: 'order',      operand: 'value',   label: '<', aliases: ['<'] },
  lte:           { group: 'order',      operand: 'value',   label: '≤', aliases: ['<='] },
  gt:            { group: 'order',      operand: 'value',   label: '>', aliases: ['>'] },
  gte:           { group: 'order',      operand: 'value',   label: '≥', aliases: ['>='] },
  between:       { group: 'range',      operand: 'range',   label: 'is between' },
  notBetween:    { group: 'range',      operand: 'range',   label: 'is not between', negates: 'between' },
  within:        { group: 'within',     operand: 'text',    label: 'is within' },
  notWithin:     { group: 'within',     operand: 'text',    label: 'is not within', negates: 'within' },
  contains:      { group: 'substring',  operand: 'text',    label: 'contains' },
  notContains:   { group: 'substring',  operand: 'text',    label: 'does not contain', negates: 'contains' },
  startsWith:    { group: 'substring',  operand: 'text',    label: 'starts with' },
  notStartsWith: { group: 'substring',  operand: 'text',    label: 'does not start with', negates: 'startsWith' },
  endsWith:      { group: 'substring',  operand: 'text',    label: 'ends with' },
  notEndsWith:   { group: 'substring',  operand: 'text',    label: 'does not end with', negates: 'endsWith' },
  like:          { group: 'pattern',    operand: 'text',    label: 'is like' },
  notLike:       { group: 'pattern',    operand: 'text',    label: 'is not like', negates: 'like' },
  ilike:         { group: 'pattern',    operand: 'text',    label: 'is like, in any case' },
  notIlike:      { group: 'pattern',    operand: 'text',    label: 'is not like, in any case', negates: 'ilike' },
  regex:         { group: 'pattern',    operand: 'text',    label: 'matches the pattern' },
  notRegex:      { group: 'pattern',    operand: 'text',    label: 'does not match the pattern', negates: 'regex' },
  isNull:        { group: 'null',       operand: 'nothing', label: 'is null' },
  isNotNull:     { group: 'null',       operand: 'nothing', label: 'is not null', negates: 'isNull' },
  isEmpty:       { group: 'empty',      operand: 'nothing', label: 'is empty' },
  isNotEmpty:    { group: 'empty',      operand: 'nothing', label: 'is not empty', negates: 'isEmpty' },
  has:           { group: 'membership', operand: 'value',   label: 'has' },
  notHas:        { group: 'membership', operand: 'value',   label: 'does not have', negates: 'has' },
  hasAny:        { group: 'membership', operand: 'list',    label: 'has any of' },
  hasAll:        { group: 'membership', operand: 'list',    label: 'has all of' },
  overlaps:      { group: 'overlap',    operand: 'value',   label: 'overlaps' },
  notOverlaps:   { group: 'overlap',    operand: 'value',   label: 'does not overlap', negates: 'overlaps' },
  matches:       { group: 'fullText',   operand: 'text',    label: 'has the words' },
  any:           { group: 'quantifier', operand: 'filter',  label: 'any row has' },
  all:           { group: 'quantifier', operand: 'filter',  label: 'all rows have' },
  none:          { group: 'quantifier', operand: 'filter',  label: 'no row has' },
} as const satisfies Record<string, OperatorDefinition>

export type Operator = keyof typeof definitions

type OperatorsWith<Traits> = {
  [Name in Operator]: (typeof definitions)[Name] extends Traits ? Name : never
}[Operator]

export type Quantifier = OperatorsWith<{ group: 'quantifier' }>

/** The operators on values that negate no other. The planner has one entry for each. */
export type PositiveOperator = Exclude<Operator, Quantifier | OperatorsWith<{ negates: string }>>

export const operatorTable: Readonly<Record<Operator, OperatorDefinition & { negates?: PositiveOperator }>> =
  definitions

export const operators = Object.keys(definitions) as [Operator, ...Operator[]]

export const operatorAliases: Readonly<Record<string, Operator>> = Object.fromEntries(
  operators.flatMap((name) => (operatorTable[name].aliases ?? []).map((alias) => [alias, name])),
)

const bySpelling = new Map<string, Operator>([
  ...operators.map((name) => [name.toLowerCase(), name] as const),
  ...Object.entries(operatorAliases),
])

/** Finds an operator by its name in any case, or by an alias. */
export function findOperator(spelling: string): Operator | undefined {
  return bySpelling.get(spelling.trim().toLowerCase())
}

export function isOperator(name: unknown): name is Operator {
  return typeof name === 'string' && Object.hasOwn(definitions, name)
}

export function isQuantifier(name: string): name is Quantifier {
  return isOperator(name) && operatorTable[name].group === 'quantifier'
}

export function operandOf(operator: Operator): Operand {
  return operatorTable[operator].operand
}

export function operatorsIn(...groups: OperatorGroup[]): Operator[] {
  return groups.flatMap((group) => operators.filter((name) => operatorTable[name].group === group))
}
