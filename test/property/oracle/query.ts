// The answer of /query/{resource}, with `select` and `include`.
import { computed, tables } from '../world/schema.js'
import { holds, readField } from './filter.js'
import { dig, related } from './paths.js'
import { matchingRows, pageOf, scopeOf, sortedRows } from './rows.js'

const asObject = (item) => (typeof item === 'string' ? { field: item } : item)
/** Functions and positions are; a step into JSON is no position. */
const isKeyedByText = (field) => /\(|\.\d/.test(field.replace(/prefs\..*/, ''))

/** Groups paths by their first segment, keeping the rest of each. */
function byHead(paths) {
  const groups = new Map()
  for (const [head, ...rest] of paths) groups.set(head, [...(groups.get(head) ?? []), rest])
  return [...groups]
}

/** The given paths into a composite or JSON value. */
function pick(value, paths) {
  if (value === null || paths.some((path) => path.length === 0)) return value
  return Object.fromEntries(byHead(paths).map(([head, rests]) => [head, pick(dig(value, [head]), rests)]))
}

function nested(scope, table, row, name, options) {
  const { table: target, many } = tables[table].relations[name]
  const { filter = [], sort, offset = 0, limit = Infinity } = options
  const kept = related(scope.data, table, row, name).filter((other) => holds(scope, target, other, filter))
  const shaped = sortedRows(scope, target, kept, sort)
    .slice(offset, offset + limit)
    .map((other) => project(scope, target, other, options))
  return many ? shaped : (shaped[0] ?? null)
}

function project(scope, table, row, { select = ['*'], include = [] }) {
  const { columns } = tables[table]
  const items = select.flatMap((item) => (item === '*' ? Object.keys(columns) : [item])).map(asObject)
  const isFlat = ({ field, as }) => as !== undefined || isKeyedByText(field) || computed[table]?.[field]
  const shaped = {}
  for (const item of items.filter(isFlat)) {
    shaped[item.as ?? item.field] = readField(scope, table, item).cells(row)[0]
  }
  const paths = items.filter((item) => !isFlat(item)).map(({ field }) => field.split('.'))
  for (const [head, rests] of byHead(paths)) {
    shaped[head] =
      head in columns
        ? pick(row[head], rests)
        : nested(scope, table, row, head, { select: rests.map((rest) => rest.join('.')) })
  }
  for (const { field, as, ...options } of include.map(asObject)) {
    const [head, ...rest] = field.split('.')
    shaped[as ?? head] = nested(
      scope,
      table,
      row,
      head,
      rest.length > 0 ? { include: [rest.join('.')] } : options,
    )
  }
  return shaped
}

export function queryAnswer(data, table, request) {
  const scope = scopeOf(data, request)
  const answer = pageOf(sortedRows(scope, table, matchingRows(scope, table, request), request.sort), request)
  return { ...answer, data: answer.data.map((row) => project(scope, table, row, request)) }
}
