import { repeat } from '../../model/slices.js'
import type { PgType } from '../../model/types.js'

const longestName = 63

/** A modifier counts the four bytes of a value's header. */
export function declaredLength(modifier: number): number {
  return modifier - 4
}

export function declaredDigits(modifier: number): [precision: number, scale: number] {
  const packed = declaredLength(modifier)
  // The scale is a signed number of eleven bits.
  return [packed >> 16, ((packed & 0x7ff) ^ 1024) - 1024]
}

/**
 * Says how PostgreSQL would cut or round a value to fit its declared type, which it does without a word for
 * digits, trailing spaces and whatever stands in an array or a composite.
 * @returns The end of a sentence that starts with the value, or undefined if it fits.
 */
export function misfit(
  { schema, name }: PgType,
  modifier: number | undefined,
  text: string,
): string | undefined {
  if (schema !== 'pg_catalog') return undefined
  switch (name) {
    case 'varchar':
      return modifier === undefined ? undefined : tooLong(text, declaredLength(modifier))
    case 'bpchar':
      return modifier === undefined ? undefined : tooLong(withoutPadding(text), declaredLength(modifier))
    case 'name':
      return Buffer.byteLength(text) > longestName ? `is longer than ${longestName} bytes` : undefined
    case 'char':
      return Buffer.byteLength(text) > 1 && !/^\\[0-7]{3}$/.test(text) ? 'is longer than one byte' : undefined
    case 'bit':
    case 'varbit':
      return modifier === undefined ? undefined : wrongBits(text, modifier, name === 'bit')
    case 'numeric':
      return modifier === undefined ? undefined : tooPrecise(text, ...declaredDigits(modifier))
    case 'timestamp':
    case 'timestamptz':
    case 'time':
    case 'timetz':
      return tooFine(text, modifier ?? 6)
    case 'interval':
    case 'tsrange':
    case 'tstzrange':
    case 'tsmultirange':
    case 'tstzmultirange':
      return tooFine(text, 6)
    default:
      return undefined
  }
}

function tooLong(text: string, most: number): string | undefined {
  const fits = text.length <= most || (text.length <= 2 * most && [...text].length <= most)
  return fits ? undefined : `is longer than ${most} character${most === 1 ? '' : 's'}`
}

function withoutPadding(text: string): string {
  let end = text.length
  while (text[end - 1] === ' ') end--
  return text.slice(0, end)
}

function wrongBits(text: string, length: number, fixed: boolean): string | undefined {
  const bits = /^x/i.test(text) ? (text.length - 1) * 4 : text.replace(/^b/i, '').length
  if (fixed) return bits === length ? undefined : `is not ${length} bits long`
  return bits <= length ? undefined : `is longer than ${length} bits`
}

function tooPrecise(text: string, precision: number, scale: number): string | undefined {
  const [, whole, fraction = '', exponent = '0'] = /^[+-]?(\d*)(?:\.(\d*))?(?:e(.+))?$/i.exec(text) ?? []
  if (whole === undefined) return /inf/i.test(text) ? 'is too large' : undefined
  const digits = whole + fraction
  const first = digits.search(/[1-9]/)
  if (first < 0) return undefined
  let end = digits.length
  while (digits[end - 1] === '0') end--
  const point = whole.length + Number(exponent)
  if (point - first > precision - scale) return 'is too large'
  if (end - point <= scale) return undefined
  return scale > 0
    ? `has more than ${scale} decimal${scale === 1 ? '' : 's'}`
    : `is no multiple of ${10 ** -scale}`
}

/** By the number of decimals, of which a time has six at most. */
const finerThan = Array.from({ length: 7 }, (_, decimals) => new RegExp(`\\.\\d{${decimals}}0*[1-9]`))

function tooFine(text: string, decimals: number): string | undefined {
  if (!finerThan[decimals]?.test(text)) return undefined
  return decimals === 0 ? 'has a fraction of a second' : `has more than ${decimals} decimals of a second`
}

/** PostgreSQL reads a range's bounds itself: in any order of day and month, and without an offset as UTC. */
export function unclearBound({ schema, name }: PgType, text: string, zone: string): string | undefined {
  if (schema !== 'pg_catalog' || !/^(date|ts|tstz)(multi)?range$/.test(name)) return undefined
  const needsOffset = name.startsWith('tstz') && zone !== 'UTC'
  const pieces = /[^[\](){},"]+/g
  return repeat(
    (): { at: number; problem?: string | undefined } => ({ at: 0 }),
    (scan) => {
      pieces.lastIndex = scan.at
      const piece = pieces.exec(text)?.[0]
      scan.at = pieces.lastIndex
      scan.problem = piece && boundProblem(piece.trim(), needsOffset)
      return piece !== undefined && scan.problem === undefined
    },
    ({ problem }) => problem,
    text.length,
  )
}

function boundProblem(bound: string, needsOffset: boolean): string | undefined {
  if (/^(|empty|[+-]?infinity)$/i.test(bound)) return undefined
  if (!/^\d{4,7}-\d\d-\d\d/.test(bound)) return 'has a bound that is no ISO date'
  const lacksOffset = needsOffset && !/:\d\d(\.\d+)? ?(z|[+-]\d\d)/i.test(bound)
  return lacksOffset ? 'has a bound without an offset' : undefined
}
