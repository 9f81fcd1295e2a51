import { coerceAsText } from '../coerce/value.js'
import { builtIn, parseCheck, type TypeFamily, withEmptyText } from './family.js'

export const tsvectorFamily: TypeFamily = {
  kind: 'other',
  includes: builtIn('tsvector'),
  operatorGroups: ['fullText'],
  ...withEmptyText,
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
