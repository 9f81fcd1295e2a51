// Reads, shows and changes cells. Rows stay as the server sent them, so that nothing is lost on the way back.

import { clockTime, editedTimestamp } from './clock.js'
import type { Column, Reference } from './columns.js'

export type Row = Record<string, unknown>

/** A related row that was picked: its label, and the values for the foreign key's columns. */
export class Choice {
  constructor(
    readonly label: unknown,
    readonly values: Row,
  ) {}
}

export function isSame(a: unknown, b: unknown): boolean {
  return JSON.stringify(a ?? null) === JSON.stringify(b ?? null)
}

/** Through a to-many relation, the values of all its rows. */
export function valueAt(value: unknown, [key, ...rest]: readonly string[]): unknown {
  if (key === undefined || value === null || value === undefined) return value ?? null
  if (Array.isArray(value)) return value.flatMap((item) => valueAt(item, [key, ...rest]) ?? [])
  return valueAt((value as Row)[key], rest)
}

export function withValueAt(row: unknown, [key, ...rest]: readonly string[], value: unknown): Row {
  return {
    ...(row as Row),
    [key!]: rest.length === 0 ? value : withValueAt((row as Row | null)?.[key!], rest, value),
  }
}

export function cellValue({ path, reference }: Column, row: Row): unknown {
  const value = valueAt(row, path)
  if (value !== null || !reference) return value
  // A related row that has no label, or that a policy withholds, must not look like an empty foreign key.
  const key = reference.pairs.map(({ from }) => row[from])
  return key.includes(null) ? null : key.map(plainText).join(', ')
}

export function plainText(value: unknown): string {
  return typeof value === 'string'
    ? value
    : value === null || value === undefined
      ? ''
      : JSON.stringify(value)
}

export function shownText(column: Column, value: unknown, timeZone: string): string {
  if (value instanceof Choice) return plainText(value.label)
  if (Array.isArray(value) && column.category === 'array')
    return value.map((item) => shownText(column, item, timeZone)).join(', ')
  const isTimestamp = (column.element ?? column).kind.startsWith('timestamp') && typeof value === 'string'
  return isTimestamp ? clockTime(value, timeZone).replace('T', ' ') : plainText(value)
}

/** Arrays, JSON and whole composites are edited as JSON text. */
export function isEditedAsJson({ kind }: Column): boolean {
  return kind === 'array' || kind === 'json' || kind === 'composite'
}

/** The text that an editor starts with. */
export function editorText(column: Column, value: unknown, timeZone: string): string {
  if (isEditedAsJson(column)) return value === null ? '' : JSON.stringify(value)
  return column.category === 'timestamp' ? clockTime(plainText(value), timeZone) : plainText(value)
}

/** The row with what an editor gave, or the same row if that is no change. Throws for JSON that cannot be stored. */
export function editedRow(column: Column, row: Row, input: unknown, timeZone: string): Row {
  const { path, reference } = column
  const before = cellValue(column, row)
  if (input === undefined || input === before) return row
  if (reference) return withChoice(column, reference, row, input)
  if ((input ?? '') === editorText(column, before, timeZone)) return row
  return withValueAt(row, path, storedValue(column, input, before, timeZone))
}

/** Text that was typed names no row until one is picked. */
function withChoice({ path }: Column, { pairs }: Reference, row: Row, input: unknown): Row {
  if (input !== null && !(input instanceof Choice)) return row
  const free = pairs.filter(({ fixed }) => !fixed)
  // One null empties a foreign key. Where none may be null, the server says so.
  const emptied = free.some(({ nullable }) => nullable) ? free.filter(({ nullable }) => nullable) : free
  const values = input?.values ?? Object.fromEntries(emptied.map(({ from }) => [from, null]))
  const linked = { ...row, ...values }
  return path.length > 1 ? withValueAt(linked, path, input?.label ?? null) : linked
}

/** Numbers stay text, which the server reads without rounding. */
function storedValue(column: Column, input: unknown, before: unknown, timeZone: string): unknown {
  if (input === null || input === '') return column.category === 'text' && !column.nullable ? '' : null
  if (typeof input !== 'string') return input
  if (isEditedAsJson(column)) return parseExactly(input, column.header)
  return column.category === 'timestamp' ? editedTimestamp(input, before, timeZone) : input
}

function parseExactly(text: string, header: string): unknown {
  if (/(\d\.?){16}|\de[+-]?\d{3}/i.test(text.replace(/"(?:[^"\\]|\\.)*"/g, '')))
    throw new RangeError(`${header} holds a number that a browser could round, so it was not saved.`)
  try {
    return JSON.parse(text)
  } catch (cause) {
    throw new SyntaxError(`${header} must be written as JSON.`, { cause })
  }
}
