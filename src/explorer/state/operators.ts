import type { Operator } from '../../client/index.js'
import { isNumeric, type FieldType, type Target } from './fields.js'

const labels: Record<Operator, string> = {
  eq: 'is',
  ne: 'is not',
  lt: '<',
  lte: '≤',
  gt: '>',
  gte: '≥',
  in: 'is one of',
  notIn: 'is none of',
  between: 'is between',
  notBetween: 'is not between',
  contains: 'contains',
  notContains: 'does not contain',
  startsWith: 'starts with',
  notStartsWith: 'does not start with',
  endsWith: 'ends with',
  notEndsWith: 'does not end with',
  like: 'is like',
  notLike: 'is not like',
  matches: 'has the words',
  has: 'has',
  hasAny: 'has any of',
  hasAll: 'has all of',
  isNull: 'is null',
  isNotNull: 'is not null',
  isEmpty: 'is empty',
  isNotEmpty: 'is not empty',
  any: 'any row has',
  all: 'all rows have',
  none: 'no row has',
}
const timeLabels: Partial<typeof labels> = {
  lt: 'is before',
  lte: 'is up to',
  gt: 'is after',
  gte: 'is from',
}
const timeKinds = ['date', 'timestamp', 'timestamptz', 'time']

export function isOperator(name: unknown): name is Operator {
  return typeof name === 'string' && Object.hasOwn(labels, name)
}

export function operatorLabel(operator: Operator, type: FieldType | undefined): string {
  return (timeKinds.includes(type?.kind ?? '') && timeLabels[operator]) || labels[operator]
}

const equality: Operator[] = ['eq', 'ne']
const listed: Operator[] = ['in', 'notIn']
const ordering: Operator[] = ['lt', 'lte', 'gt', 'gte']
const ranges: Operator[] = ['between', 'notBetween']
const nullness: Operator[] = ['isNull', 'isNotNull']
const emptiness: Operator[] = ['isEmpty', 'isNotEmpty']
const membership: Operator[] = ['has', 'hasAny', 'hasAll']
const quantifiers: Operator[] = ['any', 'all', 'none']
const substrings: Operator[] = [
  'contains',
  'notContains',
  'startsWith',
  'notStartsWith',
  'endsWith',
  'notEndsWith',
]
const patterns: Operator[] = ['like', 'notLike', 'matches']

/** The operators that people want for a field, likeliest first. The API takes more. */
export function operatorsFor(target: Target | undefined): Operator[] {
  if (!target) return [...equality, ...substrings, ...ordering, ...listed, ...nullness]
  if (target.resource) return target.many ? [...quantifiers, ...emptiness] : ['isNotNull', 'isNull']
  const { operators } = target.type
  return usualFor(target.type).filter((operator) => operators?.includes(operator) ?? true)
}

function usualFor(type: FieldType): Operator[] {
  if (isNumeric(type)) return [...equality, ...ordering, ...ranges, ...listed, ...nullness]
  if (timeKinds.includes(type.kind)) return [...equality, ...ordering, ...ranges, ...nullness]
  switch (type.kind) {
    case 'text':
      return [...substrings, ...equality, ...listed, ...patterns, ...emptiness, ...nullness]
    case 'boolean':
      return [...equality, ...nullness]
    case 'enum':
    case 'uuid':
      return [...equality, ...listed, ...nullness]
    case 'array':
      return [...membership, ...emptiness, ...nullness]
    case 'composite':
      return ['contains', 'notContains', ...nullness]
    case 'json':
      return [...equality, ...ordering, ...listed, ...substrings, ...membership, ...nullness]
    default:
      return [...equality, ...ordering, ...listed, ...substrings, 'matches', ...nullness]
  }
}

/** What an operator needs beside it. */
export function operandOf(operator: Operator): 'nothing' | 'value' | 'range' | 'list' | 'filter' {
  if (quantifiers.includes(operator)) return 'filter'
  if (nullness.includes(operator) || emptiness.includes(operator)) return 'nothing'
  if (ranges.includes(operator)) return 'range'
  return listed.includes(operator) || operator === 'hasAny' || operator === 'hasAll' ? 'list' : 'value'
}

/** The type of the values that an operator takes on a field; undefined for plain text. */
export function operandType(operator: Operator, type: FieldType | undefined): FieldType | undefined {
  if (substrings.includes(operator) || patterns.includes(operator)) return undefined
  return membership.includes(operator) ? (type?.element ?? type) : type
}
