import type { GridContext } from '../common/context.js'
import type { GridField } from '../common/field.js'
import { allOf, anyOf, type OptionalFilter, isUnfilled } from '../common/logic.js'
import {
  empty,
  ignoringCase,
  type FilterBuilder,
  oneOf,
  negate,
  textMatch,
  typedComparison,
} from '../common/filter-builders.js'
import { operatorTable } from '../common/parsing.js'
import { type Column, fieldOf } from './columns.js'
import { smartSearch } from './search.js'

const equal: FilterBuilder = (field, value) => oneOf(field, value, ignoringCase)

const findLogic = operatorTable<(field: GridField, value: string) => OptionalFilter>({
  equal,
  notEqual: negate(equal),
  contains: (field, value) => smartSearch(value, field.valuePointer, () => [field], field.context),
  notContains: negate(textMatch('contains')),
  starts: textMatch('startsWith'),
  ends: textMatch('endsWith'),
  empty,
  notEmpty: negate(empty),
  greater: typedComparison('gt'),
  greaterOrEqual: typedComparison('gte'),
  less: typedComparison('lt'),
  lessOrEqual: typedComparison('lte'),
})

/** The ColumnControl extension's search box and check list for one column. */
export function columnControl(column: Column, context: GridContext): OptionalFilter {
  const { search, list = [] } = column.columnControl ?? {}
  const pointer = `${column.pointer}/columnControl`
  const fieldFor = (value: string): GridField => {
    const field = fieldOf(column, context)
    return field.withSource({
      ...field.source,
      operator: `${pointer}/search/logic`,
      value: `${pointer}/${value}`,
    })
  }
  const filters: OptionalFilter[] = []
  if (search && (search.value || /empty$/i.test(search.logic)))
    filters.push(
      findLogic(search.logic, `${pointer}/search/logic`)(fieldFor('search/value'), search.value ?? ''),
    )
  if (list.length > 0) {
    const field = fieldFor('list')
    filters.push(anyOf([oneOf(field, list), list.some(isUnfilled) ? empty(field) : undefined]))
  }
  return allOf(filters)
}
