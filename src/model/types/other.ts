import { beside, exact } from '../coerce/literal.js'
import { coerceAsText, sentText } from '../coerce/value.js'
import { mapItems } from '../slices.js'
import { isList } from '../values.js'
import { builtIn, parsedByPostgres, type TypeFamily, withEmptyText } from './family.js'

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
  ...parsedByPostgres,
}

/** A byte beyond ASCII is printed as an octal escape. */
const octalByte = /^\\[0-3][0-7]{2}$/

/** The one-byte type `"char"`, to which PostgreSQL would cut a longer text. */
export const singleByteFamily: TypeFamily = {
  ...otherFamily,
  ...withEmptyText,
  includes: builtIn('char'),
  coerce: (type, sent, _, pointer) => {
    const whole = sentText(type, sent, pointer)
    const text = whole.length > 1 ? whole.trim() : whole
    const isTooLong = type.display === '"char"' && text.length > 1 && !octalByte.test(text)
    return isTooLong ? beside(text, true) : exact(text)
  },
  misfit: (text) =>
    Buffer.byteLength(text) > 1 && !octalByte.test(text) ? 'is longer than one byte' : undefined,
}

export const byteaFamily: TypeFamily = {
  ...otherFamily,
  includes: builtIn('bytea'),
  hasEmptyText: true,
  emptySql: (sql, cell) => sql`octet_length(${cell}) = 0`,
}

/**
 * The cast from `text` looks up a name, and so refuses the number that is printed for a table that is gone.
 * From `bpchar` there is no such cast, and the type's own parser runs.
 */
export const regclassFamily: TypeFamily = { ...otherFamily, includes: builtIn('regclass'), castVia: 'bpchar' }

export const tsqueryFamily: TypeFamily = { ...otherFamily, ...withEmptyText, includes: builtIn('tsquery') }

/** Types that store their text as it is, with the spaces around it. */
export const verbatimFamily: TypeFamily = {
  ...otherFamily,
  ...withEmptyText,
  includes: builtIn('xml', 'refcursor'),
  // XML is printed without a declaration that says nothing, and without a leading line break.
  servedText: { form: 'printed', besideCast: true },
  coerce: (type, sent, _, pointer) => exact(sentText(type, sent, pointer)),
}

/** The catalog's lists of numbers. They are served as JSON lists, and their own text has spaces between the items. */
export const numberVectorFamily: TypeFamily = {
  ...otherFamily,
  includes: builtIn('int2vector', 'oidvector'),
  ...withEmptyText,
  coerce: (type, sent, options, pointer) => {
    const items = isList(sent) && mapItems(sent, (item, index) => sentText(type, item, `${pointer}/${index}`))
    return coerceAsText(type, items ? items.join(' ') : sent, options, pointer)
  },
}
