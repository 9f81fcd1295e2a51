import { z } from 'zod'
import { pointerTo } from '../../model/errors.js'
import { isList } from '../../model/values.js'
import { flag, wholeNumber } from '../../request/schema-helpers.js'
import type { GridContext } from '../common/context.js'
import type { GridField } from '../common/field.js'
import { someContains } from '../common/filter-builders.js'
import { type Grid, rowsAndCount } from '../common/grid.js'
import { allOf, isUnfilled, type OptionalFilter } from '../common/logic.js'
import { caselessSortKey } from '../common/order.js'
import { byColumn, gridObject, text } from '../common/parsing.js'
import { pageOfRows } from '../common/row-range.js'
import type { SourcePointers } from '../common/source-pointers.js'
import { filterFunction } from './filter-functions.js'

const tanstackState = gridObject({
  pagination: gridObject({ pageIndex: wholeNumber(0).optional(), pageSize: wholeNumber(0).optional() })
    .optional()
    .describe('Without a page size, every row.'),
  sorting: z.array(gridObject({ id: text, desc: flag.optional() })).optional(),
  columnFilters: z.array(gridObject({ id: text, value: z.unknown().optional() })).optional(),
  globalFilter: text.optional(),
  filterFns: byColumn
    .optional()
    .describe("The `filterFn` of columns, by id, where it is not the type's usual one."),
})

type State = z.output<typeof tanstackState>

export const tanstack: Grid<State> = {
  schema: tanstackState,
  translate(state, context) {
    const { globalFilter, pagination = {} } = state
    const search = globalFilter
      ? someContains(context.searchFields({ field: '/globalFilter' }), globalFilter)
      : undefined
    return {
      filter: allOf([...columnFilters(state, context), search]),
      sort: context.each(state.sorting, '/sorting', ({ id, desc }, pointer) =>
        caselessSortKey(fieldOfId(id, { field: `${pointer}/id` }, context), desc ? 'desc' : 'asc'),
      ),
      range: pageOfRows(pagination.pageIndex ?? 0, pagination.pageSize, '/pagination/pageSize'),
      answer: rowsAndCount,
    }
  },
}

function columnFilters({ columnFilters, filterFns = {} }: State, context: GridContext): OptionalFilter[] {
  return context.each(columnFilters, '/columnFilters', ({ id, value }, pointer) => {
    const operator = pointerTo('/filterFns', id)
    const named = Object.hasOwn(filterFns, id)
      ? context.parseNode(text, filterFns[id], operator, 1)
      : undefined
    const field = fieldOfId(
      id,
      { field: `${pointer}/id`, value: `${pointer}/value`, ...(named && { operator }) },
      context,
    )
    const apply = filterFunction(named ?? 'auto', operator)
    return isUnfilled(value) || (isList(value) && value.length === 0) ? undefined : apply(field, value)
  })
}

const underscoresTried = 16

/** The table makes an id from an `accessorKey` by turning its dots into underscores. */
function fieldOfId(id: string, source: SourcePointers, context: GridContext): GridField {
  const joints = [...id.slice(0, 1000).matchAll(/(?<=[^_])_(?=[^_])/g)].slice(0, underscoresTried)

  function resolve(prefix: string, from: number): GridField | undefined {
    let found = context.findField(prefix + id.slice(from), source)
    for (const { index } of joints) {
      const head = prefix + id.slice(from, index)
      if (!found && index > from && context.findField(head, source)) found = resolve(`${head}.`, index + 1)
    }
    return found
  }

  return resolve('', 0) ?? context.field(id, source)
}
