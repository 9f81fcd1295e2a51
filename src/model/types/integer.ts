import { beside, type CoercedLiteral, exact } from '../coerce/literal.js'
import { parseNumber } from '../coerce/number.js'
import { parsedBy } from '../coerce/value.js'
import { builtIn, type TypeFamily } from './family.js'

export const smallintFamily: TypeFamily = {
  kind: 'integer',
  includes: builtIn('int2'),
  operatorGroups: [],
  emptySql: null,
  hasMinMax: true,
  jsonForm: () => 'native',
  coerce: parsedBy((text, _, { lenient }) => nearestInteger(text, 15n, lenient)),
  isPlain: () => false,
  misfit: () => undefined,
  deferredCheck: null,
  isLossless: true,
  castVia: null,
  comparedAs: 'value',
}

export const integerFamily: TypeFamily = {
  ...smallintFamily,
  includes: builtIn('int4'),
  coerce: parsedBy((text, _, { lenient }) =>
    /^-?\d{1,9}$/.test(text) ? exact(text) : nearestInteger(text, 31n, lenient),
  ),
  isPlain: (sent) => typeof sent === 'number' && (sent | 0) === sent,
}

export const bigintFamily: TypeFamily = {
  ...smallintFamily,
  includes: builtIn('int8'),
  jsonForm: (_, bigNumbers) =>
    bigNumbers === 'string'
      ? 'string'
      : { numberWhen: (sql, cell) => sql`${cell} between -9007199254740991 and 9007199254740991` },
  coerce: parsedBy((text, _, { lenient }) =>
    /^-?[1-9]\d{0,17}$/.test(text) ? exact(text) : nearestInteger(text, 63n, lenient),
  ),
  isPlain: (sent) => Number.isSafeInteger(sent),
}

/** @param bits The type's size, less the sign bit. */
function nearestInteger(sent: string, bits: bigint, lenient: boolean): CoercedLiteral {
  const { negative, digits, exponent } = parseNumber(sent, lenient)
  if (digits === '') return exact('0')
  const bound = (1n << bits) - (negative ? 0n : 1n)
  const size =
    exponent > 20 ? bound + 1n : exponent <= 0 ? 0n : BigInt(digits.slice(0, exponent).padEnd(exponent, '0'))
  const text = String((size > bound ? bound : size) * (negative ? -1n : 1n))
  return size <= bound && digits.length <= exponent ? exact(text) : beside(text, !negative)
}
