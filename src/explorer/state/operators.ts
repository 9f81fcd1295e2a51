import type { Operator } from '../../client/index.js'
import { categoryOf, kindOf, kindTable, type TypeCategory } from '../../language/kinds.js'
import { operatorsIn, operatorTable } from '../../language/operators.js'
import { type FieldType, isDated, type Target } from './fields.js'

const timeLabels: Partial<Record<Operator, string>> = {
  lt: 'is before',
  lte: 'is up to',
  gt: 'is after',
  gte: 'is from',
}
const timeCategories: readonly TypeCategory[] = ['date', 'timestamp', 'time']

export function operatorLabel(operator: Operator, type: FieldType | undefined): string {
  return (timeCategories.includes(categoryOf(type)) && timeLabels[operator]) || operatorTable[operator].label
}

/** The operators that people want for a field, likeliest first. The API takes more. */
export function operatorsFor(target: Target | undefined): Operator[] {
  if (!target) return operatorsIn('equality', 'substring', 'order', 'list', 'null')
  if (target.resource) return target.many ? operatorsIn('quantifier', 'empty') : ['isNotNull', 'isNull']
  const { operators } = target.type
  const periods = isDated(target.type) ? operatorsIn('within') : []
  return [...new Set([...periods, ...kindTable[kindOf(target.type)].usualOperators])].filter(
    (operator) => operators?.includes(operator) ?? true,
  )
}

/** The type of the values that an operator takes on a field; undefined for plain text. */
export function operandType(operator: Operator, type: FieldType | undefined): FieldType | undefined {
  const { operand, group } = operatorTable[operator]
  if (operand === 'text') return undefined
  return group === 'membership' ? (type?.element ?? type) : type
}
