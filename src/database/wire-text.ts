import { arrayLiteral } from '../model/array-literal.js'
import type { Parameter } from '../model/statement.js'

/** A bound value as it is sent to PostgreSQL. */
export function wireText(value: Parameter): string | null {
  return typeof value === 'string' || value === null ? value : arrayLiteral(value)
}
