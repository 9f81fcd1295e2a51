// Whether one cell meets one condition.
import { moods } from '../world/schema.js'
import { compare } from './order.js'
import { instant, wallClock } from './time.js'

const isText = (type) => type === 'text' || type.startsWith('json')
const meansNull = (type, value) => value === null || (value === '' && !isText(type))

function fold(value, { caseSensitive = true, accentSensitive = true }) {
  if (typeof value !== 'string') return value
  const text = accentSensitive ? value : value.normalize('NFD').replace(/\p{M}/gu, '')
  return caseSensitive ? text : text.toLowerCase()
}

/** The sign of cell minus value, or NaN, which fails every comparison. */
function against(cell, value, context) {
  const { type, zone } = context
  if (cell === null || value === null) return NaN
  if (isText(type)) {
    return typeof cell === typeof value ? compare(type, fold(cell, context), fold(value, context)) : NaN
  }
  switch (type) {
    case 'int':
    case 'numeric':
      return compare(type, cell, Number(value))
    case 'boolean':
      return compare(type, cell, String(value) === 'true')
    case 'mood':
      return compare(
        type,
        cell,
        moods.find((label) => label.toLowerCase() === value.toLowerCase()),
      )
    default:
      if (value.length === 10) return compare(type, wallClock(cell, zone).slice(0, 10), value)
      return compare(type, cell, (type === 'timestamptz' ? instant : wallClock)(value, zone))
  }
}

const eq = (cell, value, context) =>
  meansNull(context.type, value) ? cell === null : against(cell, value, context) === 0

const substring = (method) => (cell, value, context) => {
  const options = { ...context, caseSensitive: context.caseSensitive ?? false }
  return cell !== null && fold(String(cell), options)[method](fold(value, options))
}

function like(cell, pattern, context) {
  const source = fold(pattern, context).replace(/\\?./g, (token) =>
    token === '%' ? '.*' : token === '_' ? '.' : `[${token.at(-1).replace('\\', '\\\\')}]`,
  )
  return cell !== null && new RegExp(`^${source}$`).test(fold(cell, context))
}

/** Web-search syntax: words, "phrases", -exclusions and `or`. */
function matches(cell, query) {
  const spaced = (text) => ` ${(text.toLowerCase().match(/[\p{L}\d]+/gu) ?? []).join(' ')} `
  const meets = (term) => spaced(cell).includes(spaced(term)) !== term.startsWith('-')
  return cell !== null && query.split(' or ').some((terms) => terms.match(/-?"[^"]*"|\S+/g).every(meets))
}

const holdsElement =
  (cell, { type }) =>
  (value) =>
    cell.includes(type === 'int[]' ? Number(value) : value)

const positives = {
  eq,
  lt: (...given) => against(...given) < 0,
  lte: (...given) => against(...given) <= 0,
  gt: (...given) => against(...given) > 0,
  gte: (...given) => against(...given) >= 0,
  in: (cell, values, context) => values.some((value) => eq(cell, value, context)),
  between: (cell, [low, high], context) =>
    cell !== null &&
    (low === null || against(cell, low, context) >= 0) &&
    (high === null || against(cell, high, context) <= 0),
  within: (cell, period, { zone }) => cell !== null && wallClock(cell, zone).startsWith(period),
  contains: substring('includes'),
  startsWith: substring('startsWith'),
  endsWith: substring('endsWith'),
  like,
  regex: (cell, pattern, context) =>
    cell !== null && new RegExp(fold(pattern, context)).test(fold(cell, context)),
  matches,
  isNull: (cell) => cell === null,
  isEmpty: (cell) => cell === null || cell.length === 0,
  has: (cell, value, context) => Array.isArray(cell) && holdsElement(cell, context)(value),
  hasAny: (cell, values, context) => Array.isArray(cell) && values.some(holdsElement(cell, context)),
  hasAll: (cell, values, context) => Array.isArray(cell) && values.every(holdsElement(cell, context)),
}

const opposites = {
  ne: 'eq',
  notIn: 'in',
  notBetween: 'between',
  notWithin: 'within',
  notContains: 'contains',
  notStartsWith: 'startsWith',
  notEndsWith: 'endsWith',
  notHas: 'has',
  notLike: 'like',
  notRegex: 'regex',
  isNotNull: 'isNull',
  isNotEmpty: 'isEmpty',
}

/** `context` holds the cell's `type`, the `zone`, and the condition's case and accent options. */
export function cellMeets(cell, operator, value, context) {
  const positive = opposites[operator]
  return positive ? !positives[positive](cell, value, context) : positives[operator](cell, value, context)
}
