import type { PgType } from '../../model/types.js'
import { type CoercedLiteral, CoercionError } from './literal.js'

const plainNumber = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i
const longestNumber = 20_000

/** A number as 0.`digits` times ten to the `exponent`. Zero has no digits. */
interface Decimal {
  readonly negative: boolean
  readonly digits: string
  readonly exponent: number
}

/** @param lenient Also takes decimal commas and grouped thousands. */
export function coerceNumber(type: PgType, sent: string, lenient: boolean): CoercedLiteral {
  if (isPlainlyExact(type, sent)) return { kind: 'exact', text: sent }
  if (sent.length > longestNumber) throw new CoercionError('has too many digits')
  if (/^(nan|[+-]?inf(inity)?)$/i.test(sent) && type.kind !== 'integer') return { kind: 'exact', text: sent }
  const text = lenient && !plainNumber.test(sent) ? withoutLocale(sent) : sent
  const decimal = parseDecimal(text)
  if (!decimal) throw new CoercionError('is not a number')
  if (type.kind === 'integer') return nearestInteger(type, decimal)
  if (type.kind === 'float') return nearestFloat(type, text, decimal)
  if (decimal.digits === '') return { kind: 'exact', text: Math.abs(decimal.exponent) > 1000 ? '0' : text }
  if (decimal.exponent > 100_000) return beside(decimal.negative ? '-Infinity' : 'Infinity', decimal.negative)
  return decimal.exponent < -16_000 ? beside('0', !decimal.negative) : { kind: 'exact', text }
}

/** The commonest forms, which need no arithmetic. */
function isPlainlyExact({ name, kind }: PgType, text: string): boolean {
  if (name === 'int4') return /^-?\d{1,9}$/.test(text)
  if (name === 'int8') return /^-?[1-9]\d{0,17}$/.test(text)
  return kind === 'decimal' && /^-?\d{1,40}(?:\.\d{1,40})?$/.test(text)
}

function parseDecimal(text: string): Decimal | undefined {
  const [, sign, whole, fraction = '', exponent = '0'] = plainNumber.exec(text) ?? []
  if (whole === undefined) return undefined
  const all = whole + fraction
  const first = all.search(/[1-9]/)
  let end = all.length
  while (all[end - 1] === '0') end--
  return {
    negative: sign === '-',
    digits: first < 0 ? '' : all.slice(first, end),
    exponent: whole.length - Math.max(first, 0) + Number(exponent),
  }
}

function withoutLocale(sent: string): string {
  const text = sent.replace('\u2212', '-').replace(/e (?=\d)/i, 'e+')
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(text)) {
    const [whole, fraction] = [text.replace(',', ''), text.replace(',', '.')]
    throw new CoercionError(`may mean ${whole} or ${fraction}`, `Write ${whole} or ${fraction}.`)
  }
  if (/^[+-]?\d+,\d+(e[+-]?\d+)?$/i.test(text)) return text.replace(',', '.')
  const grouped = /^([+-]?[1-9]\d{0,2}([,.'\u2019\s])(?:\d{2,3}\2)*\d{3})(?:(?!\2)[.,](\d+))?$/.exec(text)
  if (!grouped?.[1] || !grouped[2]) return text
  const groups = grouped[1].split(grouped[2])
  // Groups of two are India's, which uses commas.
  if (grouped[2] !== ',' && groups.slice(1).some((group) => group.length < 3)) return text
  return groups.join('') + (grouped[3] === undefined ? '' : `.${grouped[3]}`)
}

const integerBits: Readonly<Record<string, bigint>> = { int2: 15n, int4: 31n }

function nearestInteger(type: PgType, { negative, digits, exponent }: Decimal): CoercedLiteral {
  if (digits === '') return { kind: 'exact', text: '0' }
  const bound = (1n << (integerBits[type.name] ?? 63n)) - (negative ? 0n : 1n)
  const size =
    exponent > 20 ? bound + 1n : exponent <= 0 ? 0n : BigInt(digits.slice(0, exponent).padEnd(exponent, '0'))
  const text = String((size > bound ? bound : size) * (negative ? -1n : 1n))
  return size <= bound && digits.length <= exponent ? { kind: 'exact', text } : beside(text, !negative)
}

/** A float stands for the shortest decimal that it prints as, which is what callers see. */
function nearestFloat(type: PgType, text: string, decimal: Decimal): CoercedLiteral {
  const number = type.name === 'float4' ? shortestSingle(Math.fround(Number(text))) : Number(text)
  const near = parseDecimal(String(number))
  if (!near) return beside(String(number), number < 0)
  if (near.digits === decimal.digits) return { kind: 'exact', text: String(number) }
  const larger =
    near.digits === '' ||
    (decimal.exponent === near.exponent ? decimal.digits > near.digits : decimal.exponent > near.exponent)
  return beside(String(number), larger !== decimal.negative)
}

function shortestSingle(single: number): number {
  for (let precision = 1; precision < 10; precision++) {
    const short = Number(single.toPrecision(precision))
    if (Math.fround(short) === single) return short
  }
  return single
}

function beside(text: string, above: boolean): CoercedLiteral {
  return { kind: above ? 'above' : 'below', text }
}
