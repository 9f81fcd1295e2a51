import { type Operator, type OperatorGroup, operators, operatorTable } from '../language/operators.js'
import type { PgType } from './types.js'

const everyType = (): boolean => true
const isOrdered = (type: PgType): boolean => type.ordered
const noType = (): boolean => false

/** The types that a group fits even if their family does not list it. */
const groupFits: Record<OperatorGroup, (type: PgType) => boolean> = {
  equality: everyType,
  list: everyType,
  order: isOrdered,
  range: isOrdered,
  within: noType,
  substring: everyType,
  pattern: everyType,
  null: everyType,
  empty: everyType,
  membership: noType,
  overlap: noType,
  fullText: noType,
  quantifier: noType,
}

export function suits(operator: Operator, type: PgType): boolean {
  const { group, negates } = operatorTable[operator]
  const { operatorGroups, containment = {} } = type.family
  return groupFits[group](type) || operatorGroups.includes(group) || (negates ?? operator) in containment
}

/** The operators that a field of this type takes, as /schema lists them. */
export function operatorsFor(type: PgType): Operator[] {
  return operators.filter((operator) => suits(operator, type))
}
