// Reads a summary through the aggregate route.

import { isAggregateFunction } from '../../language/functions.js'
import type { AggregateRequest } from '../../language/requests.js'
import { type FieldNode, holdsAggregate, operandsOf } from '../../language/syntax-tree.js'
import { displayText, type Row } from './cells.js'
import { expressionOf, isDated, isNumeric, parse, resolve, type ResourceContext } from './fields.js'
import { groupingBetween, groupRules, isContinuous, readGrouping, writeGrouping } from './grouping.js'
import { loadLabels } from './labels.js'
import { narrowed } from './narrowing.js'
import { matchOf, type Query, withLimit } from './query.js'
import type { Group } from './rules.js'
import type { Summary } from './view.js'

export const rowCount = 'count()'
const mostGroups = 500

export interface Groups {
  rows: Row[]
  totals: Row | undefined
  /** False if there are more groups than these. */
  isWhole: boolean
}

export function isAlongAxis(scope: ResourceContext, group: string): boolean {
  const { field, unit, width } = readGrouping(scope, group)
  return (unit ?? width) !== undefined || isContinuous(scope, field)
}

/** Unless the person has chosen, dates and numbers ascend, and other groups start with the largest. */
export function sortOf(scope: ResourceContext, { groups: [first], measures, sort }: Summary): string {
  if (sort || !first) return sort
  return isAlongAxis(scope, first) ? first : `-${measures[0]}`
}

export function summaryRequest(query: Query, summary: Summary): AggregateRequest {
  const { groups, measures } = summary
  const request = { ...matchOf(query), select: measures }
  if (groups.length === 0) return request
  const sort = sortOf(query.scope, summary)
  return { ...request, groupBy: groups, sort: sort === groups[0] ? undefined : [sort], totals: true }
}

export async function loadSummary(query: Query, summary: Summary, signal: AbortSignal): Promise<Groups> {
  const { api, scope } = query
  const request = { ...summaryRequest(query, summary), count: 'none' } as const
  const { data, totals, page } = await withLimit(mostGroups, (limit) =>
    api.aggregate(scope.resource.name, { ...request, limit }, { signal }),
  )
  await loadLabels(query, summary.groups, data, signal)
  return { rows: data, totals, isWhole: !page.hasMore }
}

/** A field as a group, with a unit or a width that suits the matching rows. */
export async function fittedGroup(query: Query, field: string, signal?: AbortSignal): Promise<string> {
  const { api, scope } = query
  if (!isContinuous(scope, field) || readGrouping(scope, field).field !== field) return field
  const select = ['min', 'max'].map((end) => ({ field: `${end}(${expressionOf(scope, field)})`, as: end }))
  const { data } = await api.aggregate(scope.resource.name, { ...matchOf(query), select }, { signal })
  return writeGrouping(scope, groupingBetween(scope, field, data[0]?.min, data[0]?.max))
}

/** The filter that gives a group's rows. */
export function filterOfGroup(
  scope: ResourceContext,
  filter: Group,
  groups: string[],
  row: Row,
): Group | undefined {
  const rules = groups.map((group) => groupRules(scope, group, row))
  return rules.every((each) => each !== undefined) ? narrowed(filter, rules.flat()) : undefined
}

/** The functions that can measure a field, likeliest first. */
export function measuresFor(scope: ResourceContext, field: string): string[] {
  const type = resolve(scope, field)?.type
  const forAll = ['countDistinct', 'count']
  const forNumbers = ['sum', 'avg', 'median', 'min', 'max', ...forAll]
  if (isDated(type)) return ['max', 'min', ...forAll]
  if (type && !isNumeric(type)) return forAll
  return !type || isContinuous(scope, field) || resolve(scope, field)?.many ? forNumbers : forAll
}

export function asMeasure(scope: ResourceContext, field: string): string {
  const node = parse(scope, field)
  return node && holdsAggregate(node)
    ? field
    : `${measuresFor(scope, field)[0]}(${expressionOf(scope, field)})`
}

/** The parts of a measure that is one function of one field. */
export function readMeasure(
  scope: ResourceContext,
  measure: string,
): { name: string; field: string } | undefined {
  const node = parse(scope, measure)
  if (node?.kind !== 'call' || !isAggregateFunction(node.name) || node.where || node.orderBy) return undefined
  return node.args[0] && { name: node.name, field: node.args[0].text }
}

/** True for `sum(total)`, which sums the resource's own rows, and false for `sum(lines.price)`, which each row has. */
export function totalsOwnRows(scope: ResourceContext, field: string): boolean {
  const isSingle = (node: FieldNode): boolean =>
    node.kind === 'path' ? resolve(scope, node.text)?.many === false : operandsOf(node).every(isSingle)
  const totals = (node: FieldNode): boolean =>
    node.kind === 'call' && isAggregateFunction(node.name)
      ? isSingle(node)
      : !(node.kind === 'call' && node.name === 'overall') && operandsOf(node).some(totals)
  const node = parse(scope, field)
  return node !== undefined && totals(node)
}

export const measureTitle = (measure: string): string => (measure === rowCount ? 'rows' : measure)

/** All values of a column get the same number of decimals, so that their points line up. */
export function measureFormat(
  scope: ResourceContext,
  measure: string,
  values: unknown[],
): (value: unknown) => string {
  const fractions = values.filter((value): value is number => typeof value === 'number' && value % 1 !== 0)
  const largest = Math.max(...fractions.map(Math.abs))
  const decimals = fractions.length === 0 ? 0 : Math.min(Math.max(2, 2 - Math.floor(Math.log10(largest))), 20)
  const format = new Intl.NumberFormat('en', {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  })
  const type = resolve(scope, measure)?.type
  return (value) => (typeof value === 'number' ? format.format(value) : displayText(value, type))
}
