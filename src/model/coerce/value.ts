// Coerces a request's value to PostgreSQL's text for a type. The type's family does the parsing.
import { quotedItem } from '../array-literal.js'
import { PgwhereError, quoted } from '../errors.js'
import { onceIfLong, repeat } from '../slices.js'
import type { PgType } from '../types.js'
import type { TypeFamily } from '../types/family.js'
import { isRecord, refuseRepeatedKey, scalarText } from '../values.js'
import { type CoercedLiteral, CoercionError, exact } from './literal.js'

export interface CoercionOptions {
  readonly zone: string
  /** Filters take dates and numbers as people type them; writes and claims only ISO dates and plain numbers. */
  readonly lenient: boolean
  /** Gives the moment that relative times count from. Without it they are refused. */
  readonly now?: (() => number) | undefined
}

/** Gives null for null, and for `""` unless that is a value of the type. */
export function coerceValue(
  type: PgType,
  sent: unknown,
  options: CoercionOptions,
  pointer: string,
): CoercedLiteral | null {
  return sent === null || sent === undefined ? null : type.family.coerce(type, sent, options, pointer)
}

/** Like `coerceValue`, but refuses a value that the type cannot hold exactly. A date alone means its midnight. */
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

/**
 * A family's `coerce` for values that come as one string, number or boolean. Blank text means the type's empty
 * value, or null if it has none.
 * @param parse Takes the trimmed text, and throws a `CoercionError` to refuse it.
 */
export function parsedBy(
  parse: (text: string, type: PgType, options: CoercionOptions) => CoercedLiteral,
): TypeFamily['coerce'] {
  return (type, sent, options, pointer) => {
    const text = sentText(type, sent, pointer)
    const trimmed = text.trim()
    if (trimmed === '') return type.family.hasEmptyText ? exact('') : null
    try {
      return parse(trimmed, type, options)
    } catch (error) {
      throw error instanceof CoercionError
        ? invalidValue(`${quoted(text)} ${error.message}.`, pointer, error.hint)
        : error
    }
  }
}

/** Leaves the parsing to PostgreSQL. */
export const coerceAsText = parsedBy(exact)

/** The text of a single value. Refuses a list or an object. */
export function sentText(type: PgType, sent: unknown, pointer: string): string {
  refuseRepeatedKey(sent, pointer)
  const text = scalarText(sent)
  if (text === undefined)
    throw invalidValue(`A value of type ${type.display} cannot be a list or an object.`, pointer)
  return checkedText(text, pointer)
}

/** The object that a text spells in JSON, if it does. A URL has no other way to hold one. */
export function objectInText(sent: unknown): Record<string, unknown> | undefined {
  const text = scalarText(sent)
  if (text === undefined || !/^\s*\{/.test(text)) return undefined
  return onceIfLong(text, () => {
    try {
      const parsed: unknown = JSON.parse(text)
      return isRecord(parsed) ? parsed : undefined
    } catch {
      return undefined
    }
  })
}

/** Refuses what PostgreSQL's text cannot hold. */
export function checkedText(text: string, pointer: string): string {
  if (!text.includes('\0') && !(/[\ud800-\udfff]/.test(text) && /\p{Surrogate}/u.test(text))) return text
  throw invalidValue('Text cannot hold a NUL character or half of a surrogate pair.', pointer)
}

export function invalidValue(detail: string, pointer: string, hint?: string): PgwhereError {
  return new PgwhereError('invalid_value', detail, { pointer, hint })
}

const charactersPerPiece = 65_536

/** `quotedItem` in pieces that `inSlices` can pause between: each level of nesting doubles the backslashes, so the text may be huge. */
export function slicedQuoting(text: string): string {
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
