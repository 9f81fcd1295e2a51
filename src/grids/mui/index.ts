import { z } from 'zod'
import { joinFilters } from '../../language/join-filters.js'
import { isRecord } from '../../model/values.js'
import { wholeNumber, word } from '../../request/schema-helpers.js'
import type { GridContext } from '../common/context.js'
import { oneOf } from '../common/filter-builders.js'
import { type Grid, rowsAndCount } from '../common/grid.js'
import { allOf, anyOf, type OptionalFilter } from '../common/logic.js'
import { caselessSortKey } from '../common/order.js'
import { byColumn, gridObject, text, unsupported } from '../common/parsing.js'
import { pageOfRows, type RowRange, rowsBetween } from '../common/row-range.js'
import { muiOperator } from './operators.js'

const logic = word(['and', 'or']).optional()
const list = z.array(z.unknown()).optional()

const filterModel = gridObject({
  items: z
    .array(gridObject({ field: text.optional(), operator: text.optional(), value: z.unknown().optional() }))
    .optional(),
  logicOperator: logic,
  quickFilterValues: z.array(text.nullable()).optional(),
  quickFilterLogicOperator: logic,
})

const muiRequest = gridObject({
  start: wholeNumber(0).optional(),
  end: wholeNumber(-2).optional().describe('Included. Without it or `paginationModel`, every row.'),
  paginationModel: gridObject({
    page: wholeNumber(0).optional(),
    pageSize: wholeNumber(-1).optional(),
  }).optional(),
  sortModel: z.array(gridObject({ field: text, sort: word(['asc', 'desc']).optional() })).optional(),
  filterModel: filterModel.optional(),
  groupKeys: list.describe('Must be empty.'),
  groupFields: list.describe('Must be empty.'),
  aggregationModel: byColumn.optional().describe('Must be empty.'),
  pivotModel: byColumn.optional().describe('Must be empty.'),
})

type MuiRequest = z.output<typeof muiRequest>
type FilterModel = z.output<typeof filterModel>

export const mui: Grid<MuiRequest> = {
  schema: muiRequest,
  translate(request, context) {
    refusePaidFeatures(request)
    const { filterModel = {} } = request
    return {
      filter: allOf([itemsFilter(filterModel, context), quickFilter(filterModel, context)]),
      sort: context.each(
        request.sortModel,
        '/sortModel',
        ({ field, sort }, pointer) =>
          sort && caselessSortKey(context.field(field, { field: `${pointer}/field` }), sort),
      ),
      range: rangeOf(request),
      answer: rowsAndCount,
    }
  },
}

/** Grouping is refused, not ignored, because ungrouped rows would look like a valid answer. */
function refusePaidFeatures(request: MuiRequest): void {
  const isUsed = (model: unknown): boolean =>
    Array.isArray(model)
      ? model.length > 0
      : isRecord(model) && Object.values(model).some((part) => !Array.isArray(part) || part.length > 0)
  const key = (['groupKeys', 'groupFields', 'aggregationModel', 'pivotModel'] as const).find((name) =>
    isUsed(request[name]),
  )
  if (key)
    throw unsupported('Grouping, aggregating or pivoting', `/${key}`, 'Use the aggregate route for groups.')
}

/** A page size of -1 asks for every row, and makes `end` -2. */
function rangeOf({ start = 0, end, paginationModel = {} }: MuiRequest): RowRange {
  const { page = 0, pageSize } = paginationModel
  if (end === -2 || pageSize === -1) return rowsBetween(0, undefined, '/end')
  if (end === undefined && pageSize !== undefined)
    return pageOfRows(page, pageSize, '/paginationModel/pageSize')
  return rowsBetween(start, end === undefined ? undefined : end + 1, '/end')
}

function itemsFilter({ items, logicOperator = 'and' }: FilterModel, context: GridContext): OptionalFilter {
  const filters = context.each(items, '/filterModel/items', ({ field, operator, value }, pointer) => {
    if (!field || !operator) return undefined
    const source = { field: `${pointer}/field`, operator: `${pointer}/operator`, value: `${pointer}/value` }
    return muiOperator(operator, source.operator)(context.field(field, source), value)
  })
  return joinFilters(logicOperator, filters)
}

/** Each word must be part of some text, or be some number. */
function quickFilter(model: FilterModel, context: GridContext): OptionalFilter {
  if (!model.quickFilterValues?.some(Boolean)) return undefined
  const pointer = '/filterModel/quickFilterValues'
  const fields = context.searchFields({ field: pointer })
  const filters = context.each(model.quickFilterValues, pointer, (word) =>
    word
      ? anyOf(
          fields.map((field) =>
            field.category === 'number' ? oneOf(field, word) : field.is('contains', word),
          ),
        )
      : undefined,
  )
  return joinFilters(model.quickFilterLogicOperator ?? 'and', filters)
}
