import { PgwhereError, pointerTo, quoted } from '../model/errors.js'
import { suggest } from '../model/names.js'
import type { PgType } from '../model/types.js'
import { isList, isRecord, jsonText, scalarText } from '../model/values.js'
import { findAttribute } from './lookup.js'
import { readNumber } from './read-number.js'
import { readMoment, readTimeOfDay } from './read-time.js'
import { type Reading, Unreadable } from './reading.js'

export interface ReadOptions {
  readonly zone: string
  /** Filters take dates and numbers as people type them; writes and claims only ISO dates and plain numbers. */
  readonly lenient: boolean
}

/** Reads a value by a column's type. Null, and `""` where the type is not text, give null. */
export function readValue(
  type: PgType,
  sent: unknown,
  options: ReadOptions,
  pointer: string,
): Reading | null {
  if (sent === null || sent === undefined) return null
  if (type.kind === 'json') return exact(readJson(sent, pointer))
  if (type.element && isList(sent)) return exact(arrayText(type.element, sent, options, pointer))
  if (type.attributes && isRecord(sent)) return exact(compositeText(type, sent, options, pointer))
  const text = scalarText(sent)
  if (text === undefined)
    throw invalidValue(`A value of type ${type.display} cannot be a list or an object.`, pointer)
  readText(text, pointer)
  if (type.kind === 'text' || type.labels?.includes(text)) return exact(text)
  if (text.trim() === '') return null
  try {
    return readScalar(type, text.trim(), options)
  } catch (error) {
    throw error instanceof Unreadable
      ? invalidValue(`${quoted(text)} ${error.message}.`, pointer, error.hint)
      : error
  }
}

/** Reads a value that the type must hold as it is. A date alone is its midnight. */
export function readExactValue(
  type: PgType,
  sent: unknown,
  options: ReadOptions,
  pointer: string,
): string | null {
  const reading = readValue(type, sent, options, pointer)
  if (reading?.kind !== 'above' && reading?.kind !== 'below') return reading?.text ?? null
  throw invalidValue(`The type ${type.display} cannot hold ${quoted(scalarText(sent) ?? '')}.`, pointer)
}

/** Refuses what PostgreSQL's text cannot hold. */
export function readText(text: string, pointer: string): string {
  // eslint-disable-next-line no-control-regex -- NUL is what this looks for.
  if (!/[\u0000\p{Surrogate}]/u.test(text)) return text
  throw invalidValue('Text cannot hold a NUL character or half of a surrogate pair.', pointer)
}

export function invalidValue(detail: string, pointer: string, hint?: string): PgwhereError {
  return new PgwhereError('invalid_value', detail, { pointer, hint })
}

function exact(text: string): Reading {
  return { kind: 'exact', text }
}

function readScalar(type: PgType, text: string, { zone, lenient }: ReadOptions): Reading {
  switch (type.kind) {
    case 'integer':
    case 'decimal':
    case 'float':
      return readNumber(type, text, lenient)
    case 'date':
    case 'timestamp':
    case 'timestamptz':
      return readMoment(type, text, zone, lenient)
    case 'time':
      return readTimeOfDay(type, text)
    case 'boolean':
      if (/^(t|true|y|yes|on|1)$/i.test(text)) return exact('true')
      if (/^(f|false|n|no|off|0)$/i.test(text)) return exact('false')
      throw new Unreadable('is not true or false')
    case 'uuid':
      if (/^(\{([\da-f]{4}-?){7}[\da-f]{4}\}|([\da-f]{4}-?){7}[\da-f]{4})$/i.test(text)) return exact(text)
      throw new Unreadable('is not a UUID', 'To find a part of one, use contains.')
    case 'enum':
      return exact(enumLabel(type.labels ?? [], text))
    case 'array':
      if (text.startsWith('{')) return exact(text)
      throw new Unreadable('is not a list', 'To look for one item of an array, use has.')
    case 'composite':
      if (text.startsWith('(')) return exact(text)
      throw new Unreadable(
        'is not an object',
        `Name one of the parts: ${type.attributes?.map(({ name }) => name).join(', ')}.`,
      )
    default:
      // PostgreSQL would cut a text to its first byte for the one-byte type.
      return type.display === '"char"' && text.length > 1 ? { kind: 'above', text } : exact(text)
  }
}

function enumLabel(labels: readonly string[], text: string): string {
  if (labels.includes(text)) return text
  const [label, ...others] = labels.filter((candidate) => candidate.toLowerCase() === text.toLowerCase())
  if (label !== undefined && others.length === 0) return label
  throw new Unreadable('is not one of the allowed labels', suggest(text, labels))
}

function readJson(sent: unknown, pointer: string): string {
  const text = jsonText(sent)
  if (/(?<!\\)(\\\\)*\\u(0000|d[89a-f])/.test(text)) readText('\0', pointer)
  return text
}

function arrayText(
  element: PgType,
  items: readonly unknown[],
  options: ReadOptions,
  pointer: string,
): string {
  const texts = items.map((item, index) => {
    const at = `${pointer}/${index}`
    if (isList(item) && element.kind !== 'json' && !element.element)
      return arrayText(element, item, options, at)
    return quotedItem(readExactValue(element, item, options, at)) ?? 'NULL'
  })
  return `{${texts.join(element.name === 'box' ? ';' : ',')}}`
}

function compositeText(
  type: PgType,
  sent: Record<string, unknown>,
  options: ReadOptions,
  pointer: string,
): string {
  const texts = new Map<string, string | undefined>()
  for (const [key, value] of Object.entries(sent)) {
    const at = pointerTo(pointer, key)
    const attribute = findAttribute(type, key, type.display, at)
    texts.set(attribute.name, quotedItem(readExactValue(attribute.type, value, options, at)))
  }
  return `(${type.attributes?.map(({ name }) => texts.get(name) ?? '').join(',')})`
}

function quotedItem(text: string | null): string | undefined {
  return text === null ? undefined : `"${text.replace(/["\\]/g, '\\$&')}"`
}
