import { coerceAsText } from '../coerce/value.js'
import { builtIn, parseCheck, type TypeFamily } from './family.js'

export const tsvectorFamily: TypeFamily = {
  kind: 'other',
  includes: builtIn('tsvector'),
  operatorGroups: ['fullText'],
  emptySql: null,
  hasMinMax: false,
  jsonForm: () => 'native',
  coerce: coerceAsText,
  isPlain: () => false,
  misfit: () => undefined,
  deferredCheck: parseCheck,
  isLossless: false,
  castVia: null,
  comparedAs: 'text',
}
