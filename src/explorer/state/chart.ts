// Reads the chart beside the grid: steps for a date or a number, and otherwise the top ten.

import { pathSegment } from '../../language/field.js'
import { displayText, type Row } from './cells.js'
import { resolve } from './fields.js'
import { readGrouping } from './grouping.js'
import { labelFields, labelIn, labelOf, loadLabels } from './labels.js'
import { equalTo } from './narrowing.js'
import { matchOf, type Query, withLimit } from './query.js'
import { addressOf } from './relations.js'
import type { RuleNode } from './rules.js'
import { plotGroups, type Plotted } from './series.js'
import { fittedGroup, loadSummary, rowCount } from './summary.js'
import { blankSummary, type RowAddress } from './view.js'

/** Picking it adds its rule, or opens its row. */
interface Bar {
  label: string
  isBlank?: boolean
  count: number
  rule?: RuleNode | undefined
  row?: RowAddress | undefined
}

type TopTen = { bars: Bar[]; caption: string }
type Steps = { group: string; step: string; plotted: Plotted }

const mostBars = 10

export async function loadChart(query: Query, field: string, signal: AbortSignal): Promise<TopTen | Steps> {
  const { scope } = query
  if (resolve(scope, field)?.resource) return rowsWithMost(query, field, signal)
  const group = await fittedGroup(query, field, signal)
  const { unit, width } = readGrouping(scope, group)
  if (!unit && !width) return commonValues(query, field, signal)
  const answer = await loadSummary(query, { ...blankSummary, groups: [group] }, signal)
  const plotted = plotGroups(scope, [group], rowCount, answer)
  if (plotted.labels.length === 0) return commonValues(query, field, signal)
  return { group, plotted, step: unit ?? `band of ${width}` }
}

async function commonValues(query: Query, field: string, signal: AbortSignal): Promise<TopTen> {
  const { api, scope } = query
  const request = { ...matchOf(query), field, sort: ['-count'], count: 'none' } as const
  const { data, page } = await withLimit(mostBars, (limit) =>
    api.distinct(scope.resource.name, { ...request, limit }, { signal }),
  )
  const counted = data.map(({ value, count }) => ({ value, count, row: { [field]: value } }))
  await loadLabels(
    query,
    [field],
    counted.map(({ row }) => row),
    signal,
  )
  const type = resolve(scope, field)?.type
  return {
    bars: counted.map(({ value, count, row }) => ({
      label: labelIn(row, field) ?? (displayText(value, type) || 'empty'),
      isBlank: value === null || value === '',
      count,
      rule: typeof value === 'object' && value !== null ? undefined : equalTo(scope, field, value),
    })),
    caption: `${page.hasMore ? `The top ${data.length}. ` : ''}Pick a value to filter by it.`,
  }
}

async function rowsWithMost(query: Query, relation: string, signal: AbortSignal): Promise<TopTen> {
  const { resource } = query.scope
  const counted = `count(${relation})`
  const select = [...resource.key.map(pathSegment), ...labelFields(resource), counted]
  const request = { ...matchOf(query), select, sort: [`-${counted}`], count: 'none' } as const
  const { data } = await withLimit(mostBars, (limit) =>
    query.api.query(resource.name, { ...request, limit }, { signal }),
  )
  return {
    bars: data.map((found: Row) => {
      const row = addressOf(resource, found)
      const label = labelOf(resource, found) || Object.values(row?.key ?? {}).join(', ')
      return { label, count: Number(found[counted]), row }
    }),
    caption: 'Pick a row to open it.',
  }
}
