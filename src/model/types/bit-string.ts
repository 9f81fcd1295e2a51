import { coerceAsText } from '../coerce/value.js'
import { builtIn, parseCheck, type TypeFamily, withEmptyText } from './family.js'

export const bitStringFamily: TypeFamily = {
  kind: 'other',
  includes: builtIn('bit'),
  operatorGroups: [],
  emptySql: null,
  hasMinMax: false,
  jsonForm: () => 'native',
  coerce: coerceAsText,
  isPlain: () => false,
  misfit: (text, modifier, { name }) =>
    modifier === undefined ? undefined : wrongBits(text, modifier, name === 'bit'),
  deferredCheck: parseCheck,
  isLossless: false,
  castVia: null,
  comparedAs: 'text',
}

export const varbitFamily: TypeFamily = { ...bitStringFamily, ...withEmptyText, includes: builtIn('varbit') }

function wrongBits(text: string, length: number, fixed: boolean): string | undefined {
  const bits = /^x/i.test(text) ? (text.length - 1) * 4 : text.replace(/^b/i, '').length
  if (fixed) return bits === length ? undefined : `is not ${length} bits long`
  return bits <= length ? undefined : `is longer than ${length} bits`
}
