import type { Operator } from '../../client/index.js'
import { operatorsIn, operatorTable } from '../../language/operators.js'
import { type FieldType, isNumeric, type Target } from './fields.js'

const timeLabels: Partial<Record<Operator, string>> = {
  lt: 'is before',
  lte: 'is up to',
  gt: 'is after',
  gte: 'is from',
}
const timeKinds = ['date', 'timestamp', 'timestamptz', 'time']

export function operatorLabel(operator: Operator, type: FieldType | undefined): string {
  return (timeKinds.includes(type?.kind ?? '') && timeLabels[operator]) || operatorTable[operator].label
}

/** The operators that people want for a field, likeliest first. The API takes more. */
export function operatorsFor(target: Target | undefined): Operator[] {
  if (!target) return operatorsIn('equality', 'substring', 'order', 'list', 'null')
  if (target.resource) return target.many ? operatorsIn('quantifier', 'empty') : ['isNotNull', 'isNull']
  const { operators } = target.type
  return usualFor(target.type).filter((operator) => operators?.includes(operator) ?? true)
}

function usualFor(type: FieldType): Operator[] {
  if (isNumeric(type)) return operatorsIn('equality', 'order', 'range', 'list', 'null')
  if (timeKinds.includes(type.kind)) return operatorsIn('equality', 'order', 'range', 'null')
  switch (type.kind) {
    case 'text':
      return operatorsIn('substring', 'equality', 'list', 'pattern', 'fullText', 'empty', 'null')
    case 'boolean':
      return operatorsIn('equality', 'null')
    case 'enum':
    case 'uuid':
      return operatorsIn('equality', 'list', 'null')
    case 'array':
      return operatorsIn('membership', 'empty', 'null')
    case 'composite':
      return ['contains', 'notContains', ...operatorsIn('null')]
    case 'json':
      return operatorsIn('equality', 'order', 'list', 'substring', 'membership', 'null')
    default:
      return operatorsIn('equality', 'order', 'list', 'substring', 'fullText', 'null')
  }
}

/** The type of the values that an operator takes on a field; undefined for plain text. */
export function operandType(operator: Operator, type: FieldType | undefined): FieldType | undefined {
  const { operand, group } = operatorTable[operator]
  if (operand === 'text') return undefined
  return group === 'membership' ? (type?.element ?? type) : type
}
