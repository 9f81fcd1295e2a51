import { type Operator, type OperatorGroup, operators, operatorTable } from '../language/operators.js'
import type { PgType } from './types.js'

const everyType = (): boolean => true
const isOrdered = (type: PgType): boolean => type.ordered || type.kind === 'json'

const groupFits: Record<OperatorGroup, (type: PgType) => boolean> = {
  equality: everyType,
  list: everyType,
  order: isOrdered,
  range: isOrdered,
  substring: everyType,
  pattern: everyType,
  null: everyType,
  empty: everyType,
  membership: ({ kind }) => kind === 'array' || kind === 'json',
  fullText: ({ kind, name }) => kind === 'text' || name === 'tsvector',
  quantifier: () => false,
}

export function suits(operator: Operator, type: PgType): boolean {
  return groupFits[operatorTable[operator].group](type)
}

/** The operators that a field of this type takes, as /schema lists them. */
export function operatorsFor(type: PgType): Operator[] {
  return operators.filter((operator) => suits(operator, type))
}
