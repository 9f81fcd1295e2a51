// Row grouping in AG Grid's server-side row model: each level of groups is one aggregate request.

import { PgwhereError } from '../../model/errors.js'
import { isRecord } from '../../model/values.js'
import type { SelectItem, SortItem } from '../../request/read.js'
import type { GridContext } from '../common/context.js'
import type { GridField } from '../common/field.js'
import { allOf, type OptionalFilter } from '../common/logic.js'
import { sortKey, withoutRepeats } from '../common/order.js'
import { operatorTable } from '../common/parsing.js'
import { withSourcePointers } from '../common/source-pointers.js'
import { showsGroups } from './columns.js'
import type { AgColumn, AgGridRequest } from './request.js'

/** The grid cannot open a group whose key is null. The zero-width space keeps this apart from real text. */
const nullKey = '(Blanks)\u200b'

/** A key or an aggregate of a group row. */
interface GroupCell {
  readonly column: AgColumn
  readonly item: SelectItem & { as: string }
  /** Where the grid looks for it in a row. */
  readonly path: readonly string[]
}

const aggregateOf = operatorTable<(field: GridField) => string>({
  ...Object.fromEntries(
    ['sum', 'avg', 'min', 'max', 'countDistinct'].map((name) => [
      name,
      (field: GridField) => field.wrappedIn(name).name,
    ]),
  ),
  // The grid counts rows, whatever their cells hold.
  count: () => 'count()',
})

function columnField(column: AgColumn, pointer: string, context: GridContext): GridField {
  return context.field(column.field ?? column.id, {
    field: `${pointer}/${column.field === undefined ? 'id' : 'field'}`,
  })
}

function cell(column: AgColumn, field: GridField, item: GroupCell['item']): GroupCell {
  const path = field.column === undefined ? field.name.split('.') : [field.name]
  return { column, item: withSourcePointers(item, field.source), path }
}

/** The rows under the groups that the user has opened. */
export function openGroupsFilter(
  { groupKeys, rowGroupCols = [] }: AgGridRequest,
  context: GridContext,
): OptionalFilter {
  const keys = groupKeys?.map((key, level) => ({ key, level }))
  return allOf(
    context.each(keys, '/groupKeys', ({ key, level }, pointer) => {
      const column = rowGroupCols[level]
      if (!column) {
        const hint = 'Each key needs its column in rowGroupCols. Tree data is not supported.'
        throw new PgwhereError('invalid_request', 'There are more group keys than group columns.', {
          pointer,
          hint,
        })
      }
      const field = columnField(column, `/rowGroupCols/${level}`, context)
      // An array is grouped by its items.
      const grouped = field.category === 'array' ? field.wrappedIn('any') : field
      return grouped.withSource({ ...field.source, value: pointer }).is('eq', key === nullKey ? null : key)
    }),
  )
}

/** The group column of the requested level, or undefined when that level holds leaf rows. */
export function keyCell(
  { groupKeys = [], rowGroupCols = [] }: AgGridRequest,
  context: GridContext,
): GroupCell | undefined {
  const column = rowGroupCols[groupKeys.length]
  if (!column) return undefined
  const field = columnField(column, `/rowGroupCols/${groupKeys.length}`, context)
  return cell(column, field, { field: field.name, as: 'key' })
}

export function valueCells({ valueCols }: AgGridRequest, context: GridContext): GroupCell[] {
  let count = 0
  return context.each(valueCols, '/valueCols', (column, pointer) => {
    if (column.aggFunc === undefined) return undefined
    const field = columnField(column, pointer, context)
    const aggregate = aggregateOf(column.aggFunc, `${pointer}/aggFunc`)(field)
    return cell(column, field, { field: aggregate, as: `value${count++}` })
  })
}

/** Sorts groups by their key and aggregates. A sort on any other column is ignored, since a group row lacks it. */
export function groupSort(
  request: AgGridRequest,
  key: GroupCell,
  values: readonly GroupCell[],
  context: GridContext,
): SortItem[] {
  const byCell = ({ item }: GroupCell, direction: 'asc' | 'desc', pointer: string): SortItem =>
    sortKey({ name: item.as, source: { field: pointer } }, direction)
  const asked = context.each(request.sortModel, '/sortModel', ({ colId, sort }, pointer) => {
    const isKey = colId === key.column.id || showsGroups(colId, key.column.id)
    const sorted = isKey ? key : values.find(({ column }) => column.id === colId)
    return sorted && sort && byCell(sorted, sort, pointer)
  })
  return withoutRepeats([...asked, byCell(key, 'asc', '/rowGroupCols')])
}

/**
 * Moves each aliased value to where the grid reads it. The key is written last, so it wins if an aggregate has the same
 * field.
 */
export function groupRow(
  found: Readonly<Record<string, unknown>>,
  values: readonly GroupCell[],
  key?: GroupCell,
): object {
  const row = Object.create(null) as Record<string, unknown>
  for (const { item, path } of values) place(row, path, found[item.as])
  if (key) place(row, key.path, found[key.item.as] ?? nullKey)
  return row
}

function place(row: Record<string, unknown>, [name = '', ...rest]: readonly string[], value: unknown): void {
  if (rest.length === 0) row[name] = value
  else {
    const inner = Object.assign(Object.create(null), isRecord(row[name]) ? row[name] : {}) as typeof row
    place((row[name] = inner), rest, value)
  }
}
