import { beside, type CoercedLiteral, exact } from '../coerce/literal.js'
import { isNonFinite, parseNumber } from '../coerce/number.js'
import { parsedBy } from '../coerce/value.js'
import { builtIn, type TypeFamily } from './family.js'
import { declaredDigits } from './modifiers.js'

const commonForm = /^-?\d{1,40}(?:\.\d{1,40})?$/

export const decimalFamily: TypeFamily = {
  kind: 'decimal',
  includes: builtIn('numeric'),
  operatorGroups: [],
  emptySql: null,
  hasMinMax: true,
  jsonForm: ({ modifier }, bigNumbers) => {
    if (bigNumbers === 'string') return 'string'
    // A JavaScript number keeps 15 significant digits.
    if (modifier !== undefined && declaredDigits(modifier)[0] <= 15) return 'native'
    return {
      numberWhen: (sql, cell) =>
        sql`length(${cell}::text) < 16 or length(${cell}::text) < 300 and length(btrim(translate(${cell}::text, '-.', ''), '0')) < 16`,
    }
  },
  coerce: parsedBy((text, _, { lenient }) => nearestDecimal(text, lenient)),
  isPlain: (sent, modifier) =>
    (typeof sent === 'number' || typeof sent === 'string') && isPlainDecimal(String(sent), modifier),
  misfit: (text, modifier) =>
    modifier === undefined ? undefined : tooPrecise(text, ...declaredDigits(modifier)),
  deferredCheck: null,
  isLossless: true,
  castVia: null,
  comparedAs: 'value',
}

function nearestDecimal(sent: string, lenient: boolean): CoercedLiteral {
  if (commonForm.test(sent) || isNonFinite(sent)) return exact(sent)
  const { text, negative, digits, exponent } = parseNumber(sent, lenient)
  if (digits === '') return exact(Math.abs(exponent) > 1000 ? '0' : text)
  if (exponent > 100_000) return beside(negative ? '-Infinity' : 'Infinity', negative)
  return exponent < -16_000 ? beside('0', !negative) : exact(text)
}

function isPlainDecimal(text: string, modifier: number | undefined): boolean {
  if (!commonForm.test(text)) return false
  if (modifier === undefined) return true
  const [precision, scale] = declaredDigits(modifier)
  const point = text.includes('.') ? text.indexOf('.') : text.length
  return point <= precision - scale && Math.max(text.length - point - 1, 0) <= scale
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
