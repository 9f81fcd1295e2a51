import { arrayLiteral } from '../model/array-literal.js'
import type { BoundValue } from '../model/statement.js'

/** A bound value as it is sent to PostgreSQL. */
export function wireText(value: BoundValue): string | null {
  return typeof value === 'string' || value === null ? value : arrayLiteral(value)
}
