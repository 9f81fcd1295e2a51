import { coerceTimeOfDay } from '../coerce/time.js'
import { coerceAsText, parsedBy } from '../coerce/value.js'
import { builtIn, parseCheck, type TypeFamily } from './family.js'

export const timeFamily: TypeFamily = {
  kind: 'time',
  includes: builtIn('time'),
  operatorGroups: [],
  emptySql: null,
  hasMinMax: true,
  jsonForm: () => 'native',
  coerce: parsedBy((text, type) => coerceTimeOfDay(type, text)),
  isPlain: () => false,
  misfit: tooFine,
  deferredCheck: null,
  isLossless: false,
  castVia: null,
  comparedAs: 'value',
}

export const timetzFamily: TypeFamily = {
  kind: 'other',
  includes: builtIn('timetz'),
  operatorGroups: [],
  emptySql: null,
  hasMinMax: false,
  jsonForm: () => 'native',
  coerce: coerceAsText,
  isPlain: () => false,
  misfit: tooFine,
  deferredCheck: parseCheck,
  isLossless: false,
  castVia: null,
  comparedAs: 'text',
}

/** At each index, a pattern that finds a fraction with more decimals than that. A time has six at most. */
const finerThan = Array.from({ length: 7 }, (_, decimals) => new RegExp(`\\.\\d{${decimals}}0*[1-9]`))

export function tooFine(text: string, decimals = 6): string | undefined {
  if (!finerThan[decimals]?.test(text)) return undefined
  return decimals === 0 ? 'has a fraction of a second' : `has more than ${decimals} decimals of a second`
}
