import { quotedItem } from '../../model/array-literal.js'
import { PgwhereError, pointerTo, quoted } from '../../model/errors.js'
import { Joiner } from '../../model/long-text.js'
import { suggest } from '../../model/names.js'
import { fold, foldKeys, once, repeat } from '../../model/slices.js'
import type { PgType } from '../../model/types.js'
import { isList, isRecord, scalarText, slicedJsonText } from '../../model/values.js'
import { findAttribute } from '../resolve/lookup.js'
import { type CoercedLiteral, CoercionError } from './literal.js'
import { coerceNumber } from './number.js'
import { coerceDateTime, coerceTimeOfDay } from './time.js'

export interface CoercionOptions {
  readonly zone: string
  /** Filters take dates and numbers as people type them; writes and claims only ISO dates and plain numbers. */
  readonly lenient: boolean
}

/** Reads a value by a column's type. Null, and `""` where the type is not text, give null. */
export function coerceValue(
  type: PgType,
  sent: unknown,
  options: CoercionOptions,
  pointer: string,
): CoercedLiteral | null {
  if (sent === null || sent === undefined) return null
  if (type.kind === 'json') return exact(coerceJson(sent, pointer))
  if (type.element && isList(sent)) return exact(arrayText(type.element, sent, options, pointer))
  if (type.attributes && isRecord(sent)) return exact(compositeText(type, sent, options, pointer))
  const text = scalarText(sent)
  if (text === undefined)
    throw invalidValue(`A value of type ${type.display} cannot be a list or an object.`, pointer)
  checkedText(text, pointer)
  if (type.kind === 'text' || type.labels?.includes(text)) return exact(text)
  if (text.trim() === '') return null
  try {
    return coerceScalar(type, text.trim(), options)
  } catch (error) {
    throw error instanceof CoercionError
      ? invalidValue(`${quoted(text)} ${error.message}.`, pointer, error.hint)
      : error
  }
}

/** Reads a value that the type must hold as it is. A date alone is its midnight. */
export function coerceExactValue(
  type: PgType,
  sent: unknown,
  options: CoercionOptions,
  pointer: string,
): string | null {
  const literal = coerceValue(type, sent, options, pointer)
  if (literal?.kind !== 'above' && literal?.kind !== 'below') return literal?.text ?? null
  throw invalidValue(`The type ${type.display} cannot hold ${quoted(scalarText(sent) ?? '')}.`, pointer)
}

/** Refuses what PostgreSQL's text cannot hold. */
export function checkedText(text: string, pointer: string): string {
  if (!text.includes('\0') && !(/[\ud800-\udfff]/.test(text) && /\p{Surrogate}/u.test(text))) return text
  throw invalidValue('Text cannot hold a NUL character or half of a surrogate pair.', pointer)
}

export function invalidValue(detail: string, pointer: string, hint?: string): PgwhereError {
  return new PgwhereError('invalid_value', detail, { pointer, hint })
}

function exact(text: string): CoercedLiteral {
  return { kind: 'exact', text }
}

function coerceScalar(type: PgType, text: string, { zone, lenient }: CoercionOptions): CoercedLiteral {
  switch (type.kind) {
    case 'integer':
    case 'decimal':
    case 'float':
      return coerceNumber(type, text, lenient)
    case 'date':
    case 'timestamp':
    case 'timestamptz':
      return coerceDateTime(type, text, zone, lenient)
    case 'time':
      return coerceTimeOfDay(type, text)
    case 'boolean':
      if (/^(t|true|y|yes|on|1)$/i.test(text)) return exact('true')
      if (/^(f|false|n|no|off|0)$/i.test(text)) return exact('false')
      throw new CoercionError('is not true or false')
    case 'uuid':
      if (/^(\{([\da-f]{4}-?){7}[\da-f]{4}\}|([\da-f]{4}-?){7}[\da-f]{4})$/i.test(text)) return exact(text)
      throw new CoercionError('is not a UUID', 'To find a part of one, use contains.')
    case 'enum':
      return exact(enumLabel(type.labels ?? [], text))
    case 'array':
      if (text.startsWith('{')) return exact(text)
      throw new CoercionError('is not a list', 'To look for one item of an array, use has.')
    case 'composite':
      if (text.startsWith('(')) return exact(text)
      throw new CoercionError(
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
  const wanted = text.toLowerCase()
  const [label, ...others] = labels.filter((candidate) => candidate.toLowerCase() === wanted)
  if (label !== undefined && others.length === 0) return label
  throw new CoercionError('is not one of the allowed labels', suggest(text, labels))
}

function coerceJson(sent: unknown, pointer: string): string {
  const read = (): string => {
    const text = slicedJsonText(sent)
    return escapesOddCharacter(text) ? checkedText('\0', pointer) : text
  }
  return typeof sent === 'number' ? read() : once(read)
}

/** `JSON.stringify` writes NUL and half of a surrogate pair as escapes. */
function escapesOddCharacter(json: string): boolean {
  const escapes = /\\u(?:0000|d[89a-f])/g
  while (escapes.test(json)) {
    const start = json.lastIndexOf('\\', escapes.lastIndex - 1)
    let first = start
    while (json.charCodeAt(first - 1) === 0x5c) first--
    if ((start - first) % 2 === 0) return true
  }
  return false
}

function arrayText(
  element: PgType,
  items: readonly unknown[],
  options: CoercionOptions,
  pointer: string,
): string {
  const itemText = (item: unknown, at: string): string => {
    if (isList(item) && element.kind !== 'json' && !element.element)
      return arrayText(element, item, options, at)
    const text = coerceExactValue(element, item, options, at)
    return text === null ? 'NULL' : slicedQuoting(text)
  }
  return fold(
    items,
    () => new Joiner(element.name === 'box' ? ';' : ','),
    (texts, item, index) => texts.add(itemText(item, `${pointer}/${index}`)),
    (texts) => `{${texts.text()}}`,
  )
}

function compositeText(
  type: PgType,
  sent: Record<string, unknown>,
  options: CoercionOptions,
  pointer: string,
): string {
  return foldKeys(
    sent,
    () => new Map<string, string>(),
    (texts, key) => {
      const at = pointerTo(pointer, key)
      const attribute = findAttribute(type, key, type.display, at)
      const text = coerceExactValue(attribute.type, sent[key], options, at)
      texts.set(attribute.name, text === null ? '' : slicedQuoting(text))
    },
    (texts) => `(${type.attributes?.map(({ name }) => texts.get(name) ?? '').join(',')})`,
  )
}

const charactersPerPiece = 65_536

/** Each level of nesting doubles the backslashes, so a text may be many times as long as the request. */
function slicedQuoting(text: string): string {
  if (text.length <= charactersPerPiece) return quotedItem(text)
  return repeat(
    () => ['"'],
    (pieces, index) => {
      const piece = text.slice(index * charactersPerPiece, (index + 1) * charactersPerPiece)
      return piece !== '' && pieces.push(quotedItem(piece).slice(1, -1)) > 0
    },
    (pieces) => [...pieces, '"'].join(''),
  )
}
