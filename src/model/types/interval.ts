import { coerceAsText } from '../coerce/value.js'
import { builtIn, parseCheck, type TypeFamily } from './family.js'
import { tooFine } from './time.js'

export const intervalFamily: TypeFamily = {
  kind: 'interval',
  includes: builtIn('interval'),
  operatorGroups: [],
  emptySql: null,
  hasMinMax: true,
  jsonForm: () => 'native',
  coerce: coerceAsText,
  isPlain: () => false,
  // The modifier also packs the fields, as in `interval day to minute`, so the deferred check applies it.
  misfit: (text) => tooFine(text),
  deferredCheck: (sql, sent) =>
    sent.bindModifier
      ? sql`pg_catalog."interval"(${sent.value}, ${sent.bindModifier()}) <> ${sent.value}`
      : parseCheck(sql, sent),
  isLossless: false,
  castVia: null,
  comparedAs: 'text',
}
