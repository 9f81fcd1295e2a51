// Which rows a request gets, and in what order.
import { tables } from '../world/schema.js'
import { holds, readField } from './filter.js'
import { sortBy, sortItem } from './order.js'
import { keyOrder } from './paths.js'

export const scopeOf = (data, { timeZone = 'UTC' }) => ({ data, zone: timeZone })

export function matchingRows(scope, table, { filter = [], search = '', searchFields }) {
  const { columns } = tables[table]
  const fields = searchFields ?? Object.keys(columns).filter((column) => columns[column] === 'text')
  const words = search.split(' ').filter(Boolean)
  const found = words.map((value) => ({
    or: fields.map((field) => ({ field, operator: 'contains', value })),
  }))
  return scope.data[table].filter((row) => holds(scope, table, row, [filter, found]))
}

export function sortedRows(scope, table, rows, sort = []) {
  const keys = sort.map(sortItem).map((item) => {
    const { type, cells } = readField(scope, table, item)
    return { ...item, type, value: (row) => cells(row)[0] }
  })
  return sortBy(rows, [...keys, ...keyOrder(table, keys.at(-1)?.direction)])
}

/** One page of the rows, and all of `page` but the cursors. */
export function pageOf(rows, request) {
  const limit = request.limit ?? request.pageSize ?? 50
  const offset = request.page ? (request.page - 1) * limit : (request.offset ?? 0)
  const isCounted = request.count !== 'none'
  const page = {
    limit,
    offset,
    total: isCounted ? rows.length : null,
    hasMore: offset + limit < rows.length,
    ...(isCounted && { totalIsExact: true }),
    ...(request.page && { number: request.page }),
    ...(request.page && isCounted && { pages: Math.ceil(rows.length / limit) }),
  }
  return { data: rows.slice(offset, offset + limit), page }
}
