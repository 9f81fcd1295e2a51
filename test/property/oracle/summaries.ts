// The answers of /distinct and /aggregate.
import { combine, readAggregate, readField } from './filter.js'
import { cellMeets } from './operators.js'
import { sortBy, sortItem } from './order.js'
import { matchingRows, pageOf, scopeOf } from './rows.js'

const sortFlat = (rows, types, sort) =>
  sortBy(
    rows,
    sort.map(sortItem).map((item) => ({ ...item, type: types[item.field], value: (row) => row[item.field] })),
  )

export function distinctAnswer(data, table, request) {
  const scope = scopeOf(data, request)
  const { type, cells } = readField(scope, table, request)
  const isArray = type.endsWith('[]')
  const counts = new Map()
  for (const row of matchingRows(scope, table, request)) {
    const values = isArray ? cells(row).flatMap((cell) => cell ?? []) : cells(row)
    for (const value of new Set(values)) counts.set(value, (counts.get(value) ?? 0) + 1)
  }
  const rows = [...counts].map(([value, count]) => ({ value, count }))
  return pageOf(sortFlat(rows, { value: type, count: 'int' }, request.sort ?? ['value']), request)
}

export function aggregateAnswer(data, table, request) {
  const scope = scopeOf(data, request)
  const { groupBy = [], select, having = [], sort = groupBy } = request
  const keys = groupBy.map((field) => ({ name: field, ...readField(scope, table, { field }) }))
  const figures = select.map((item) => ({
    name: item.as ?? item.field,
    ...readAggregate(scope, table, item),
  }))
  const types = Object.fromEntries([...keys, ...figures].map(({ name, type }) => [name, type]))
  const figuresOver = (rows) => Object.fromEntries(figures.map(({ name, over }) => [name, over(rows)]))

  const matching = matchingRows(scope, table, request)
  // Without `groupBy` there is one group, even of no rows.
  const groups = new Map(keys.length === 0 ? [['{}', []]] : [])
  for (const row of matching) {
    const group = JSON.stringify(Object.fromEntries(keys.map(({ name, cells }) => [name, cells(row)[0]])))
    groups.set(group, [...(groups.get(group) ?? []), row])
  }
  const meets = (row) => (condition) => {
    const { field, operator, value } = condition
    return cellMeets(row[field], operator, value, { ...condition, type: types[field], zone: scope.zone })
  }
  const rows = [...groups]
    .map(([group, members]) => ({ ...JSON.parse(group), ...figuresOver(members) }))
    .filter((row) => combine(having, meets(row)))
  return {
    ...pageOf(sortFlat(rows, types, sort), request),
    ...(request.totals && { totals: figuresOver(matching) }),
  }
}
