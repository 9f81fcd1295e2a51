// Translates lambdas over an array, whose items pgwhere tests with one condition at a time: `any(tags) eq 'a'`.
import { notServed } from '../errors.js'
import { anyOf, type Filter, negated } from './filter.js'
import type { Value } from './value.js'

/** Stands in a filter for the item, until `someItem` replaces it. It is no field, so a stray one is refused. */
const item = 'item()'

export function itemOf({ type }: Value): Value {
  return { text: item, type: type.kind === 'collection' ? type.element : type, nullable: true }
}

/** The rows in whose array some item passes a filter, or with `isNegated` fails it. */
export function someItem(array: Value, filter: Filter, isNegated = false): Filter {
  if ('not' in filter) return someItem(array, filter.not, !isNegated)
  const alternatives =
    'or' in filter && !isNegated ? filter.or : 'and' in filter && isNegated ? filter.and : undefined
  if (alternatives) return anyOf(alternatives.map((part) => someItem(array, part, isNegated)))
  if ('or' in filter && filter.or.length === 0) return { field: array.text, operator: 'isNotEmpty' }
  if (!('field' in filter) || filter.field !== item || filter.valueField !== undefined)
    throw notServed("This condition on an array's items", 'Compare the item itself with a literal.')
  return isNegated
    ? negated({ ...filter, field: `all(${array.text})` })
    : { ...filter, field: `any(${array.text})` }
}
