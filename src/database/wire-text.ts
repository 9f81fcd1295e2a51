import type { Parameter } from '../model/statement.js'

const needsEscape = /["\\]/

/** A parameter in PostgreSQL's text format. */
export function wireText(value: Parameter): string | null {
  if (typeof value === 'string' || value === null) return value
  // A bulk write binds many thousands of items, and few of them need escapes.
  if (value.length > 0 && !value.some((item) => item === null || needsEscape.test(item)))
    return `{"${value.join('","')}"}`
  return `{${value.map((item) => (item === null ? 'NULL' : `"${item.replace(/["\\]/g, '\\$&')}"`)).join(',')}}`
}
