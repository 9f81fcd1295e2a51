import { beside, type CoercedLiteral, exact } from '../coerce/literal.js'
import { isNonFinite, parseDecimal, parseNumber } from '../coerce/number.js'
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
  isPlain: (sent) => typeof sent === 'number',
  misfit: () => undefined,
  deferredCheck: null,
  isLossless: false,
  castVia: null,
  comparedAs: 'value',
}

export const realFamily: TypeFamily = {
  ...doubleFamily,
  includes: builtIn('float4'),
  coerce: parsedBy((text, _, { lenient }) =>
    nearestFloat(text, lenient, (double) => shortestSingle(Math.fround(double))),
  ),
  isPlain: () => false,
}

/** A float stands for the shortest decimal that it prints as, which is what callers see. */
function nearestFloat(sent: string, lenient: boolean, round: (double: number) => number): CoercedLiteral {
  if (isNonFinite(sent)) return exact(sent)
  const decimal = parseNumber(sent, lenient)
  const number = round(Number(decimal.text))
  const near = parseDecimal(String(number))
  if (!near) return beside(String(number), number < 0)
  if (near.digits === decimal.digits) return exact(String(number))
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
