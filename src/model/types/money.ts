import { decimalFamily } from './decimal.js'
import { builtIn, type TypeFamily } from './family.js'

/** Money's own text depends on the server's locale, so it is read and written as `numeric`. */
export const moneyFamily: TypeFamily = {
  kind: 'decimal',
  includes: builtIn('money'),
  operatorGroups: [],
  emptySql: null,
  hasMinMax: true,
  jsonForm: decimalFamily.jsonForm,
  coerce: decimalFamily.coerce,
  isPlain: () => false,
  misfit: () => undefined,
  deferredCheck: (sql, { text, value, nested }) =>
    sql`${nested ? `${text}::money` : value}::numeric <> ${text}::numeric`,
  isLossless: false,
  castVia: 'numeric',
  comparedAs: 'value',
}
