import { CoercionError, exact } from '../coerce/literal.js'
import { coerceExactValue, type CoercionOptions, parsedBy, slicedQuoting } from '../coerce/value.js'
import { pointerTo } from '../errors.js'
import { findAttribute } from '../lookup.js'
import { foldKeys } from '../slices.js'
import type { PgType } from '../types.js'
import { isRecord } from '../values.js'
import { parsedByPostgres, type TypeFamily } from './family.js'

const coerceLiteral = parsedBy((text, { attributes = [] }) => {
  if (text.startsWith('(')) return exact(text)
  throw new CoercionError(
    'is not an object',
    `Name one of the parts: ${attributes.map(({ name }) => name).join(', ')}.`,
  )
})

/** Printing, fit and loss are judged attribute by attribute, by the family of each one's type. */
export const compositeFamily: TypeFamily = {
  kind: 'composite',
  includes: ({ form }) => form === 'composite',
  operatorGroups: [],
  emptySql: null,
  hasMinMax: false,
  jsonForm: () => 'native',
  coerce: (type, sent, options, pointer) =>
    isRecord(sent)
      ? exact(compositeText(type, sent, options, pointer))
      : coerceLiteral(type, sent, options, pointer),
  ...parsedByPostgres,
}

function compositeText(
  type: PgType,
  sent: Record<string, unknown>,
  options: CoercionOptions,
  pointer: string,
): string {
  return foldKeys(
    sent,
    () => new Map<string, string>(),
    (texts, key) => {
      const at = pointerTo(pointer, key)
      const attribute = findAttribute(type, key, type.display, at)
      const text = coerceExactValue(attribute.type, sent[key], options, at)
      texts.set(attribute.name, text === null ? '' : slicedQuoting(text))
    },
    (texts) => `(${type.attributes?.map(({ name }) => texts.get(name) ?? '').join(',')})`,
  )
}
