// Finds a field's value in a row, and converts it to and from the text of a grid cell.

import { type FieldType, resolve, type ResourceContext, segments } from './fields.js'

export type Row = Record<string, unknown>

/** Functions and positions are keyed by their text. Other paths nest, through lists too. */
export function cellOf(row: Row, field: string): unknown {
  return Object.hasOwn(row, field) ? row[field] : pluck(row, segments(field))
}

function pluck(value: unknown, path: string[]): unknown {
  const [name, ...rest] = path
  if (name === undefined) return value
  if (Array.isArray(value)) return value.flatMap((item) => pluck(item, path))
  const holdsIt = typeof value === 'object' && value !== null && Object.hasOwn(value, name)
  return holdsIt ? pluck((value as Row)[name], rest) : null
}

/** A value as an editor shows it: exact, and read back by `changesFor`. */
export function exactText(value: unknown): string | null {
  return value === null || typeof value === 'string' ? value : JSON.stringify(value)
}

/** A value as a cell shows it. */
export function displayText(value: unknown, type?: FieldType): string {
  if (Array.isArray(value) && type?.kind !== 'json')
    return value.map((item) => displayText(item, type?.element ?? type)).join(', ')
  const scale = /^numeric\(\d+,(\d)\)$/.exec(type?.type ?? '')?.[1]
  if (typeof value === 'number' && scale)
    return value.toLocaleString('en', { minimumFractionDigits: Number(scale), useGrouping: false })
  if (typeof value !== 'string') return JSON.stringify(value)
  return type?.kind.startsWith('timestamp') ? value.replace('T', ' ').replace(/(\+00:00|Z)$/, ' UTC') : value
}

/** A field's name without the quotes that a path needs. */
export function titleOf(field: string): string {
  return /^"(?:[^"]|"")*"(?:\.(?:"(?:[^"]|"")*"|\w+))*$/.test(field) ? segments(field).join('.') : field
}

export function isEditable(scope: ResourceContext, field: string): boolean {
  const { key, writes, fields } = scope.resource
  const path = segments(field)
  const column = fields.find(({ name }) => name === path[0])
  const type = resolve(scope, field)?.type
  if (!column || !type || key.length === 0 || !writes.includes('update')) return false
  if (column.generated || column.computed || key.includes(column.name)) return false
  // A browser rounds the long numbers in a JSON value, so writing one back could lose digits.
  const isPlain = !['json', 'composite'].includes((type.element ?? type).kind)
  return isPlain && !path.slice(1).some((segment) => /^\d+$/.test(segment))
}

export function isNullable({ resource }: ResourceContext, field: string): boolean {
  const [column, part] = segments(field)
  return part !== undefined || resource.fields.some(({ name, nullable }) => name === column && nullable)
}

/** The body of a PATCH that sets one cell. */
export function changesFor(scope: ResourceContext, field: string, text: string | null): Row {
  const value = valueToWrite(resolve(scope, field)?.type, text)
  return segments(field).reduceRight<unknown>((inner, name) => ({ [name]: inner }), value) as Row
}

/** Emptied text stays text; any other empty input is null. Throws for a list or JSON that is malformed. */
export function valueToWrite(type: FieldType | undefined, text: string | null): unknown {
  const kind = type?.kind
  if (text === null || (text.trim() === '' && kind !== 'text')) return null
  return kind === 'array' ? parseList(text) : kind === 'json' || kind === 'composite' ? parseJson(text) : text
}

const stringOrNumber = /"(?:\\.|[^"\\])*"|-?\d[\d.e+-]*/gi

function parseJson(text: string): unknown {
  const isLong = (token: string): boolean =>
    !token.startsWith('"') && (token.replace(/\D/g, '').length > 15 || /e[+-]?\d{3}/i.test(token))
  if (text.match(stringOrNumber)?.some(isLong))
    throw new Error('A browser would round a number in this JSON.')
  try {
    return JSON.parse(text)
  } catch {
    throw new Error('Write JSON, such as {"size": 3} or "text".')
  }
}

function parseList(text: string): unknown {
  // Numbers go as text, for the column's type to read.
  const exact = text.replace(stringOrNumber, (token) => (token.startsWith('"') ? token : `"${token}"`))
  try {
    return JSON.parse(exact)
  } catch {
    throw new Error('Write a list as JSON, such as ["red", "green"].')
  }
}
