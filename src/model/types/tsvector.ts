import { coerceAsText } from '../coerce/value.js'
import { builtIn, parsedByPostgres, type TypeFamily, withEmptyText } from './family.js'

export const tsvectorFamily: TypeFamily = {
  kind: 'other',
  includes: builtIn('tsvector'),
  operatorGroups: ['fullText'],
  ...withEmptyText,
  hasMinMax: false,
  jsonForm: () => 'native',
  coerce: coerceAsText,
  ...parsedByPostgres,
}
