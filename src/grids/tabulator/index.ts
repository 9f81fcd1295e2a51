import { z } from 'zod'
import { joinFilters } from '../../language/join-filters.js'
import { isList } from '../../model/values.js'
import { wholeNumber, word } from '../../request/schema-helpers.js'
import type { GridContext } from '../common/context.js'
import { exactness, type Grid } from '../common/grid.js'
import { allOf, matchNone, type OptionalFilter } from '../common/logic.js'
import { caselessSortKey } from '../common/order.js'
import { gridObject, text } from '../common/parsing.js'
import { pageOfRows } from '../common/row-range.js'
import { filterType } from './operators.js'

const defaultPageSize = 50

const tabulatorRequest = gridObject({
  page: wholeNumber(1)
    .optional()
    .describe('From 1. Without `page` and `size`, the answer is a bare list of every row.'),
  size: z
    .union([z.literal([true, 'true']), wholeNumber(1)])
    .optional()
    .describe(`${defaultPageSize} by default; true for every row.`),
  sort: z
    .array(gridObject({ field: text, dir: word(['asc', 'desc']).optional() }))
    .optional()
    .describe('The last entry is the main key.'),
  filter: z.array(z.unknown()).optional().describe('`{field, type, value}` items; a nested list means "or".'),
})

const item = gridObject({ field: text, type: text, value: z.unknown().optional() })

export const tabulator: Grid<z.output<typeof tabulatorRequest>> = {
  schema: tabulatorRequest,
  needsCount: true,
  translate({ page, size, sort, filter }, context) {
    const isPaged = page !== undefined || size !== undefined
    const limit =
      typeof size === 'number' ? size : isPaged && size === undefined ? defaultPageSize : undefined
    const sortKeys = context.each(sort, '/sort', ({ field, dir = 'asc' }, pointer) =>
      caselessSortKey(context.field(field, { field: `${pointer}/field` }), dir),
    )
    return {
      filter: allOf(context.each(filter, '/filter', (sent, pointer) => translate(sent, pointer, 1, context))),
      sort: sortKeys.reverse(),
      range: pageOfRows((page ?? 1) - 1, limit, '/size'),
      answer(found) {
        const { rows, total } = found
        const lastPage = Math.max(1, Math.ceil((total ?? 0) / (limit ?? Infinity)))
        return isPaged
          ? `{"data":${rows},"last_page":${lastPage},"last_row":${total}${exactness(found)}}`
          : rows
      },
    }
  },
}

/** Translates one filter item, or a nested list, which means "or". In a URL, an empty list arrives as null. */
function translate(sent: unknown, pointer: string, depth: number, context: GridContext): OptionalFilter {
  if (sent === null || (isList(sent) && sent.length === 0)) return matchNone
  if (isList(sent)) {
    context.checkDepth(depth, pointer)
    return joinFilters(
      'or',
      context.each(sent, pointer, (inner, at) => translate(inner, at, depth + 1, context)),
    )
  }
  // A URL leaves out a null value.
  const { field, type, value = null } = context.parseNode(item, sent, pointer, depth)
  const source = { field: `${pointer}/field`, operator: `${pointer}/type`, value: `${pointer}/value` }
  return filterType(type, source.operator)(context.field(field, source), value)
}
