import { compare } from './order.js'

const total = (values) => values.reduce((sum, value) => sum + value, 0)
const ascending = (values, type) => values.toSorted((a, b) => compare(type, a, b))

/** Each takes the values that are not null. Without a `type`, the result has that of the values. */
export const aggregates = {
  count: { type: 'int', of: (values) => values.length },
  countDistinct: { type: 'int', of: (values) => new Set(values).size },
  sum: { type: 'numeric', of: total },
  avg: { type: 'numeric', of: (values) => (values.length > 0 ? total(values) / values.length : null) },
  min: { of: (values, type) => ascending(values, type).at(0) ?? null },
  max: { of: (values, type) => ascending(values, type).at(-1) ?? null },
}

const digits = (start, end) => (time) => Number(time.slice(start, end))

/** Each takes a value that is not null; a time comes as the wall clock of the request's zone. */
export const scalars = {
  lower: { type: 'text', of: (text) => text.toLowerCase() },
  upper: { type: 'text', of: (text) => text.toUpperCase() },
  length: { type: 'int', of: (text) => text.length },
  abs: { of: Math.abs },
  year: { type: 'int', of: digits(0, 4) },
  quarter: { type: 'int', of: (time) => Math.ceil(digits(5, 7)(time) / 3) },
  month: { type: 'int', of: digits(5, 7) },
  day: { type: 'int', of: digits(8, 10) },
  weekday: { type: 'int', of: (time) => new Date(time.slice(0, 10)).getUTCDay() || 7 },
  hour: { type: 'int', of: digits(11, 13) },
  date: { type: 'date', of: (time) => time.slice(0, 10) },
}
