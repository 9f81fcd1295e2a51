import { beside, type CoercedLiteral, exact } from '../coerce/literal.js'
import { type Decimal, isNonFinite, parseDecimal, parseNumber } from '../coerce/number.js'
import { parsedBy } from '../coerce/value.js'
import { builtIn, type TypeFamily } from './family.js'

export const doubleFamily: TypeFamily = {
  kind: 'float',
  includes: builtIn('float8'),
  operatorGroups: [],
  emptySql: null,
  hasMinMax: true,
  jsonForm: () => 'native',
  coerce: parsedBy((text, _, { lenient }) => nearestFloat(text, lenient, (double) => double)),
  isPlain: (sent) => typeof sent === 'number' && !Object.is(sent, -0),
  misfit: () => undefined,
  deferredCheck: null,
  isLossless: false,
  castVia: null,
  // As values, 0 and -0 are equal.
  comparedAs: 'text',
}

export const realFamily: TypeFamily = {
  ...doubleFamily,
  includes: builtIn('float4'),
  coerce: parsedBy((text, _, { lenient }) => nearestFloat(text, lenient, Math.fround)),
  isPlain: () => false,
}

/** A decimal that is no float's value lies beside the shortest decimal of the nearest float, which callers see. */
function nearestFloat(sent: string, lenient: boolean, round: (double: number) => number): CoercedLiteral {
  if (isNonFinite(sent)) return exact(sent)
  const decimal = parseNumber(sent, lenient)
  if (decimal.digits === '') return exact(decimal.negative ? '-0' : '0')
  const float = round(Number(decimal.text))
  const number = round === Math.fround ? shortestSingle(float) : float
  const near = parseDecimal(String(number))
  if (!near) return beside(String(number), number < 0)
  if (near.digits === decimal.digits) return exact(String(number))
  if (float !== 0 && isValueOf(decimal, float, round)) return exact(decimal.text)
  const larger =
    near.digits === '' ||
    (decimal.exponent === near.exponent ? decimal.digits > near.digits : decimal.exponent > near.exponent)
  return beside(String(number), larger !== decimal.negative)
}

/** The most digits that JavaScript prints of a float. */
const maxDigits = 100

/**
 * Whether a decimal that is read as this float is the float, rounded to the decimal's own digits. That covers what
 * PostgreSQL prints, which JavaScript's shortest decimal does not: 1e23 comes as 9.999999999999999e+22.
 */
function isValueOf({ digits }: Decimal, float: number, round: (double: number) => number): boolean {
  if (digits.length > maxDigits) return false
  const rounded = float.toPrecision(digits.length)
  // JavaScript rounds a half up, and PostgreSQL to the even digit.
  const isHalfway = parseDecimal(float.toPrecision(maxDigits))?.digits === `${digits}5`
  // Just below a power of two the floats lie closer, so the rounded decimal may be another's, and the next is printed.
  return parseDecimal(rounded)?.digits === digits || isHalfway || round(Number(rounded)) !== float
}

function shortestSingle(single: number): number {
  for (let precision = 1; precision < 10; precision++) {
    const short = Number(single.toPrecision(precision))
    if (Math.fround(short) === single) return short
  }
  return single
}
