// One group of a summary: a field as it is, a date by a unit, or a number in bands. It is stored as its expression.

import { ExactNumber } from '../../language/syntax-tree.js'
import { cellOf, displayText, type Row, titleOf } from './cells.js'
import { expressionOf, isDated, isNumeric, parse, resolve, type ResourceContext } from './fields.js'
import { labelIn, referenceOf } from './labels.js'
import { equalTo } from './narrowing.js'
import type { RuleNode } from './rules.js'

export const timeUnits = ['day', 'week', 'month', 'quarter', 'year'] as const
export type TimeUnit = (typeof timeUnits)[number]

export interface Grouping {
  field: string
  unit?: TimeUnit | undefined
  width?: number | undefined
}

export function readGrouping(scope: ResourceContext, group: string): Grouping {
  const node = parse(scope, group)
  const [first, second] = node?.kind === 'call' ? node.args : []
  if (node?.kind !== 'call' || !first || !second) return { field: group }
  const unit = timeUnits.find((each) => first.kind === 'literal' && first.value === each)
  if (node.name === 'startOf' && unit) return { field: second.text, unit }
  if (node.name === 'bucket' && second.kind === 'literal' && second.value instanceof ExactNumber)
    return { field: first.text, width: Number(second.value.text) }
  return { field: group }
}

export function writeGrouping(scope: ResourceContext, { field, unit, width }: Grouping): string {
  if (unit) return `startOf('${unit}', ${expressionOf(scope, field)})`
  return width ? `bucket(${expressionOf(scope, field)}, ${width})` : field
}

export function groupTitle(scope: ResourceContext, group: string): string {
  const { field, unit } = readGrouping(scope, group)
  return unit ? `${unit} of ${titleOf(field)}` : titleOf(field)
}

/** Whether a field's values lie along an axis. A key's numbers do not. */
export function isContinuous(scope: ResourceContext, field: string): boolean {
  const { type, many } = resolve(scope, field) ?? {}
  const isKey = referenceOf(scope, field) !== undefined || scope.resource.key.join() === field
  return !many && (isDated(type) || (isNumeric(type) && !isKey))
}

const dayMs = 86_400_000
const longestSpanInDays = [
  ['day', 45],
  ['week', 180],
  ['month', 3000],
] as const
const mostBands = 16

/** The unit or width that splits the values between two ends into a readable number of groups. */
export function groupingBetween(
  scope: ResourceContext,
  field: string,
  low: unknown,
  high: unknown,
): Grouping {
  const type = resolve(scope, field)?.type
  if (isDated(type)) {
    const days = (Date.parse(String(high)) - Date.parse(String(low))) / dayMs
    return { field, unit: longestSpanInDays.find(([, longest]) => days <= longest)?.[0] ?? 'year' }
  }
  const least = (Number(high) - Number(low)) / mostBands
  if (!(least > (type?.kind === 'integer' ? 1 : 0) && Number.isFinite(least))) return { field }
  const power = Math.floor(Math.log10(least))
  return {
    field,
    width: [1, 2, 5, 10].map((step) => Number(`${step}e${power}`)).find((each) => each >= least),
  }
}

const isPlainDate = (value: unknown): value is string =>
  typeof value === 'string' && /^(?!9999)\d{4}-\d\d-\d\d$/.test(value)

function moved(date: string, months: number, days: number): string {
  const time = new Date(date)
  time.setUTCMonth(time.getUTCMonth() + months, time.getUTCDate() + days)
  return time.toISOString().slice(0, 10)
}

const steps = { day: [0, 1], week: [0, 7], month: [1, 0], quarter: [3, 0], year: [12, 0] } as const

/** Where the following group starts. Undefined for a value such as null or infinity. */
export function nextStart({ unit, width }: Grouping, start: unknown): string | number | undefined {
  if (unit && isPlainDate(start)) return moved(start, steps[unit][0], steps[unit][1])
  if (!width || typeof start !== 'number' || Math.abs(start / width) > 1e12) return undefined
  // The rounding drops the error of binary addition: 0.1 + 0.2 must be 0.3.
  const decimals = (value: number): number => {
    const [digits = '', exponent] = value.toExponential().split('e')
    return (digits.split('.')[1]?.length ?? 0) - Number(exponent)
  }
  return Number((start + width).toFixed(Math.min(Math.max(decimals(width), 0), 100)))
}

const quarterOf = (date: string): string => `Q${Math.ceil(Number(date.slice(5, 7)) / 3)}`

export function groupLabel(scope: ResourceContext, group: string, row: Row): string {
  const grouping = readGrouping(scope, group)
  const { field, unit } = grouping
  const value = cellOf(row, group)
  const next = nextStart(grouping, value)
  if (typeof next === 'number')
    return [Number(value), next]
      .map((end) => end.toLocaleString('en', { maximumFractionDigits: 20 }))
      .join(' – ')
  if (!unit || !isPlainDate(value))
    return labelIn(row, group) ?? (displayText(value, resolve(scope, field)?.type) || 'empty')
  const year = value.slice(0, 4)
  const month = `${new Date(value).toLocaleString('en', { month: 'short', timeZone: 'UTC' })} ${year}`
  const day = `${Number(value.slice(8))} ${month}`
  return { day, week: `Week of ${day}`, month, quarter: `${quarterOf(value)} ${year}`, year }[unit]
}

/** The rules that find a group's rows, as ranges that an index can serve. Undefined for a list or an object. */
export function groupRules(scope: ResourceContext, group: string, row: Row): RuleNode[] | undefined {
  const grouping = readGrouping(scope, group)
  const { field, unit } = grouping
  const value = cellOf(row, group)
  const next = nextStart(grouping, value)
  if (typeof value === 'object' && value !== null) return undefined
  if (typeof next === 'number') {
    return [
      { field, operator: 'gte', values: [JSON.stringify(value)] },
      { field, operator: 'lt', values: [String(next)] },
    ]
  }
  if (!unit || !isPlainDate(value)) return [equalTo(scope, group, value)]
  if (unit === 'week') return [{ field, operator: 'between', values: [value, moved(value, 0, 6)] }]
  const year = value.slice(0, 4)
  const period = { day: value, month: value.slice(0, 7), quarter: `${year}-${quarterOf(value)}`, year }[unit]
  return [{ field, operator: 'within', values: [period] }]
}
