// Lays a summary's groups out for a chart.

import { cellOf, type Row } from './cells.js'
import type { ResourceContext } from './fields.js'
import { groupLabel, nextStart, readGrouping } from './grouping.js'
import { type Groups, isAlongAxis, measureTitle, readMeasure, rowCount } from './summary.js'

export interface Series {
  name: string
  values: (number | null)[]
  /** The group behind each value. A step without rows has none. */
  rows: (Row | undefined)[]
}

export interface Plotted {
  labels: string[]
  series: Series[]
  /** Whether the series add up to the measure of their step, so that bars may be stacked. */
  addsUp: boolean
  /** Whether it shows every group. */
  isWhole: boolean
}

export const mostSeries = 8
const mostBars = 30
const mostSteps = 1000

/** The first group lies along the axis. A second one makes the series, if it has few values. */
export function plotGroups(
  scope: ResourceContext,
  groups: string[],
  measure: string,
  { rows, isWhole }: Groups,
): Plotted {
  const keyOf = (row: Row, fields: string[]): string =>
    JSON.stringify(fields.map((each) => cellOf(row, each)))
  const distinct = (fields: string[]): Row[] => [
    ...new Map(rows.map((row) => [keyOf(row, fields), row])).values(),
  ]
  const labelOf = (row: Row, fields: string[]): string =>
    fields.map((group) => groupLabel(scope, group, row)).join(' · ')

  const splits = distinct(groups.slice(1)).length <= mostSeries
  const [across, within] = splits ? [groups.slice(0, 1), groups.slice(1)] : [groups, []]
  const [first = ''] = groups
  const steps = distinct(across)
  const axis =
    splits && isAlongAxis(scope, first) ? alongAxis(scope, first, steps, isWhole) : steps.slice(0, mostBars)

  const byKey = new Map(rows.map((row) => [keyOf(row, groups), row]))
  const aggregate = measure === rowCount ? 'count' : readMeasure(scope, measure)?.name
  const addsUp = aggregate === 'sum' || aggregate === 'count'
  const isZeroWhenEmpty = addsUp || aggregate === 'countDistinct'
  const series = distinct(within).map((member) => {
    const position = (step: Row): Row => (splits ? { ...member, [first]: cellOf(step, first) } : step)
    const found = axis.map((step) => byKey.get(keyOf(position(step), groups)))
    const values = found.map((row) => {
      const value = row ? cellOf(row, measure) : isZeroWhenEmpty && isWhole ? 0 : null
      return value === null || !Number.isFinite(Number(value)) ? null : Number(value)
    })
    return { name: labelOf(member, within) || measureTitle(measure), values, rows: found }
  })
  const shown = series.flatMap((each) => each.rows.filter(Boolean)).length
  return {
    labels: axis.map((step) => labelOf(step, across)),
    series,
    addsUp,
    isWhole: isWhole && shown === rows.length,
  }
}

/** In ascending order, with the steps that have no rows, since a line across them would mislead. */
function alongAxis(scope: ResourceContext, group: string, rows: Row[], isWhole: boolean): Row[] {
  const grouping = readGrouping(scope, group)
  const valueOf = (row: Row): string | number => cellOf(row, group) as string | number
  const sorted = rows
    .filter((row) => valueOf(row) !== null)
    .sort((a, b) => (valueOf(a) < valueOf(b) ? -1 : 1))
  if (!isWhole) return sorted
  const filled: Row[] = []
  for (const row of sorted) {
    const previous = filled.at(-1)
    let next = previous && nextStart(grouping, valueOf(previous))
    for (; next !== undefined && next < valueOf(row); next = nextStart(grouping, next)) {
      if (filled.push({ [group]: next }) > mostSteps) return sorted
    }
    filled.push(row)
  }
  return filled
}
