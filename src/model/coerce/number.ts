// Parses the text of a number without rounding it, for the families of integers, decimals and floats.
import { CoercionError } from './literal.js'

const plainNumber = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i
const maxLength = 20_000

/** A number as 0.`digits` times ten to the `exponent`. Zero has no digits. */
export interface Decimal {
  /** In a form that PostgreSQL parses. */
  readonly text: string
  readonly negative: boolean
  readonly digits: string
  readonly exponent: number
}

export function isNonFinite(text: string): boolean {
  return /^(nan|[+-]?inf(inity)?)$/i.test(text)
}

/** @param lenient Also takes decimal commas and grouped thousands. */
export function parseNumber(sent: string, lenient: boolean): Decimal {
  if (sent.length > maxLength) throw new CoercionError('has too many digits')
  const decimal = parseDecimal(lenient && !plainNumber.test(sent) ? withoutLocale(sent) : sent)
  if (!decimal) throw new CoercionError('is not a number')
  return decimal
}

export function parseDecimal(text: string): Decimal | undefined {
  const [, sign, whole, fraction = '', exponent = '0'] = plainNumber.exec(text) ?? []
  if (whole === undefined) return undefined
  const all = whole + fraction
  const first = all.search(/[1-9]/)
  let end = all.length
  while (all[end - 1] === '0') end--
  return {
    text,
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
