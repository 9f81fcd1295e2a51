import type { PgType } from '../../model/types.js'

// Days that exist in every year.
const day = String.raw`[1-9]\d{3}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30))`
const time = String.raw`[T ](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?`
const date = new RegExp(`^${day}$`)
const wallClock = new RegExp(`^${day}${time}$`)
const instant = new RegExp(String.raw`^${day}${time}(?:Z|[+-](?:0\d|1[0-4]):[0-5]\d)$`)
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
  if (typeof sent === 'number') {
    const whole = (name === 'int4' && (sent | 0) === sent) || (name === 'int8' && Number.isSafeInteger(sent))
    return whole || name === 'float8' || (name === 'numeric' && modifier === undefined)
      ? String(sent)
      : undefined
  }
  if (typeof sent !== 'string') return undefined
  if (name === 'text' || name === 'varchar')
    return (modifier === undefined || sent.length <= modifier - 4) && !oddCharacter.test(sent)
      ? sent
      : undefined
  const form =
    name === 'timestamptz' ? instant : name === 'timestamp' ? wallClock : name === 'date' ? date : undefined
  return modifier === undefined && form?.test(sent) ? sent : undefined
}
