import { CoercionError, exact } from '../coerce/literal.js'
import { coerceExactValue, type CoercionOptions, parsedBy, slicedQuoting } from '../coerce/value.js'
import { Joiner } from '../long-text.js'
import { fold } from '../slices.js'
import type { PgType } from '../types.js'
import { isList } from '../values.js'
import { parsedByPostgres, type TypeFamily } from './family.js'

const coerceLiteral = parsedBy((text) => {
  if (text.startsWith('{')) return exact(text)
  throw new CoercionError('is not a list', 'To look for one item of an array, use has.')
})

/** Printing, fit and loss are judged item by item, by the family of the element's type. */
export const arrayFamily: TypeFamily = {
  kind: 'array',
  includes: ({ form }) => form === 'array',
  operatorGroups: ['membership'],
  emptySql: (sql, cell) => sql`cardinality(${cell}) = 0`,
  hasMinMax: true,
  jsonForm: () => 'native',
  coerce: (type, sent, options, pointer) =>
    type.element && isList(sent)
      ? exact(arrayText(type.element, sent, options, pointer))
      : coerceLiteral(type, sent, options, pointer),
  ...parsedByPostgres,
}

function arrayText(
  element: PgType,
  items: readonly unknown[],
  options: CoercionOptions,
  pointer: string,
): string {
  const itemText = (item: unknown, at: string): string => {
    if (isList(item) && element.kind !== 'json' && !element.element)
      return arrayText(element, item, options, at)
    const text = coerceExactValue(element, item, options, at)
    return text === null ? 'NULL' : slicedQuoting(text)
  }
  return fold(
    items,
    () => new Joiner(element.delimiter ?? ','),
    (texts, item, index) => texts.add(itemText(item, `${pointer}/${index}`)),
    (texts) => `{${texts.text()}}`,
  )
}
