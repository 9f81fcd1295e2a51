import { beside, exact } from '../coerce/literal.js'
import { coerceAsText, parsedBy } from '../coerce/value.js'
import { builtIn, parseCheck, type TypeFamily } from './family.js'

/** The types that no family includes. PostgreSQL itself parses and prints them. */
export const otherFamily: TypeFamily = {
  kind: 'other',
  includes: () => false,
  operatorGroups: [],
  emptySql: null,
  hasMinMax: false,
  // `to_json` would apply an extension's own cast to JSON, which filters and cursors cannot read back.
  jsonForm: ({ schema }) => (schema === 'pg_catalog' ? 'native' : 'string'),
  coerce: coerceAsText,
  isPlain: () => false,
  misfit: () => undefined,
  deferredCheck: parseCheck,
  isLossless: false,
  castVia: null,
  comparedAs: 'text',
}

/** The one-byte type `"char"`, to which PostgreSQL would cut a longer text. */
export const singleByteFamily: TypeFamily = {
  ...otherFamily,
  includes: builtIn('char'),
  coerce: parsedBy((text, { display }) =>
    display === '"char"' && text.length > 1 ? beside(text, true) : exact(text),
  ),
  misfit: (text) =>
    Buffer.byteLength(text) > 1 && !/^\\[0-7]{3}$/.test(text) ? 'is longer than one byte' : undefined,
}
