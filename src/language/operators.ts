import type { PgType } from '../model/types.js'

const equality = ['eq', 'ne', 'in', 'notIn'] as const
const ordering = ['lt', 'lte', 'gt', 'gte', 'between', 'notBetween'] as const
const textual = [
  'contains',
  'notContains',
  'startsWith',
  'notStartsWith',
  'endsWith',
  'notEndsWith',
  'like',
  'notLike',
] as const
const presence = ['isNull', 'isNotNull', 'isEmpty', 'isNotEmpty'] as const
const membership = ['has', 'hasAny', 'hasAll'] as const
const quantifiers = ['any', 'all', 'none'] as const

export const operators = [
  ...equality,
  ...ordering,
  ...textual,
  ...presence,
  ...membership,
  'matches',
  ...quantifiers,
] as const

export type Operator = (typeof operators)[number]
export type Quantifier = (typeof quantifiers)[number]

export const operatorAliases: Readonly<Record<string, Operator>> = {
  '==': 'eq',
  '=': 'eq',
  '!=': 'ne',
  '<>': 'ne',
  neq: 'ne',
  '<': 'lt',
  '<=': 'lte',
  '>': 'gt',
  '>=': 'gte',
}

const bySpelling = new Map<string, Operator>([
  ...operators.map((name) => [name.toLowerCase(), name] as const),
  ...Object.entries(operatorAliases),
])

export function findOperator(spelling: string): Operator | undefined {
  return bySpelling.get(spelling.trim().toLowerCase())
}

export function isQuantifier(name: string): name is Quantifier {
  return name === 'any' || name === 'all' || name === 'none'
}

export function takesList(operator: Operator): boolean {
  return ['in', 'notIn', 'between', 'notBetween', 'hasAny', 'hasAll'].includes(operator)
}

export function takesNoValue(operator: Operator): boolean {
  return (presence as readonly Operator[]).includes(operator)
}

export function suits(operator: Operator, type: PgType): boolean {
  if (isQuantifier(operator)) return false
  if (operator === 'matches') return type.kind === 'text' || type.name === 'tsvector'
  if ((membership as readonly Operator[]).includes(operator))
    return type.kind === 'array' || type.kind === 'json'
  if ((ordering as readonly Operator[]).includes(operator)) return type.ordered || type.kind === 'json'
  return true
}

export function operatorsFor(type: PgType): Operator[] {
  return operators.filter((operator) => suits(operator, type))
}
