import type { PgType } from '../../model/types.js'
import { declaredDigits, declaredLength } from './fit.js'

// Days that exist in every year.
const day = String.raw`[1-9]\d{3}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30))`
const time = String.raw`[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?`
const forms: Readonly<Record<string, RegExp>> = {
  date: new RegExp(`^${day}$`),
  timestamp: new RegExp(`^${day}${time}$`),
  timestamptz: new RegExp(String.raw`^${day}${time}(?:Z|[+-](?:0\d|1[0-4]):[0-5]\d)$`),
  uuid: /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/,
}
const decimal = /^-?\d{1,40}(?:\.\d{1,40})?$/
// eslint-disable-next-line no-control-regex -- NUL is what this looks for.
const oddCharacter = /[\u0000\ud800-\udfff]/

/**
 * The text of a value in its type's commonest form, which needs no reading and cannot be cut. Most of a bulk
 * write's time in this process would otherwise go to such values.
 * @returns Undefined for any other value, whether it is valid or not.
 */
export function plainText({ schema, name, modifier }: PgType, sent: unknown): string | undefined {
  if (schema !== 'pg_catalog') return undefined
  if (typeof sent === 'boolean') return name === 'bool' ? String(sent) : undefined
  if (typeof sent === 'number') return isPlainNumber(name, modifier, sent) ? String(sent) : undefined
  return typeof sent === 'string' && isPlainString(name, modifier, sent) ? sent : undefined
}

function isPlainNumber(typeName: string, modifier: number | undefined, number: number): boolean {
  if (typeName === 'numeric') return isPlainDecimal(modifier, String(number))
  if (typeName === 'int4') return (number | 0) === number
  return typeName === 'float8' || (typeName === 'int8' && Number.isSafeInteger(number))
}

function isPlainString(typeName: string, modifier: number | undefined, text: string): boolean {
  if (typeName === 'numeric') return isPlainDecimal(modifier, text)
  if (typeName === 'text' || typeName === 'varchar')
    return (modifier === undefined || text.length <= declaredLength(modifier)) && !oddCharacter.test(text)
  return modifier === undefined && forms[typeName]?.test(text) === true
}

function isPlainDecimal(modifier: number | undefined, text: string): boolean {
  if (!decimal.test(text)) return false
  if (modifier === undefined) return true
  const [precision, scale] = declaredDigits(modifier)
  const point = text.includes('.') ? text.indexOf('.') : text.length
  return point <= precision - scale && Math.max(text.length - point - 1, 0) <= scale
}
