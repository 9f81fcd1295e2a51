// What to chart and to summarise before the person has chosen.

import type { FieldDescription } from '../../language/answers.js'
import { pathSegment } from '../../language/field.js'
import type { Row } from './cells.js'
import { isDated, isNumeric, type ResourceContext } from './fields.js'
import { isContinuous } from './grouping.js'
import { labelFields, referenceOf } from './labels.js'
import { matchOf, type Query, withLimit } from './query.js'
import { asMeasure, fittedGroup, rowCount } from './summary.js'
import { blankSummary, type Summary } from './view.js'

const sampleSize = 200
/** Counting more rows than this takes long enough that it should be asked for. */
const manyRows = 250_000

/** The estimated number of matching rows, if they are too many to count unasked. */
export async function tooManyRows(query: Query, signal?: AbortSignal): Promise<number | undefined> {
  const { api, scope } = query
  const { total } = await api.count(scope.resource.name, { ...matchOf(query), count: 'estimate' }, { signal })
  return total > manyRows ? total : undefined
}

/** The column that says most about the first rows, leaving out the `fixed` ones. */
export async function tellingColumn(
  query: Query,
  fixed: string[],
  signal?: AbortSignal,
): Promise<string | undefined> {
  const { api, scope, request } = query
  const columns = scope.resource.fields.filter(
    (column) =>
      !column.computed && !fixed.includes(pathSegment(column.name)) && interestOf(scope, column) > 0,
  )
  if (columns.length === 0) return undefined
  const select = columns.map(({ name }) => pathSegment(name))
  const { data } = await withLimit(sampleSize, (limit) =>
    api.query(scope.resource.name, { args: request.args, select, limit, count: 'none' }, { signal }),
  )
  const scores = columns.map((column) => interestOf(scope, column) * spreadOf(scope, column, data))
  const best = Math.max(...scores)
  // Ranking the rows by their related rows says more than a weak column does.
  const least = scope.resource.relations.some(({ many }) => many) ? 1.5 : 0
  return best > least ? select[scores.indexOf(best)] : undefined
}

/** How much a column of this type and name tends to say. */
function interestOf(scope: ResourceContext, column: FieldDescription): number {
  const { name, kind } = column
  if (scope.resource.key.join() === name && !isDated(column)) return 0
  const reference = referenceOf(scope, pathSegment(name))
  if (reference) return labelFields(reference.target).length > 0 ? 6 : 0.5
  if (labelFields(scope.resource).includes(pathSegment(name))) return 2
  if (isDated(column)) return /birth|born|updated|modified|deleted/i.test(name) ? 3 : 9
  if (isNumeric(column)) return /(^|_)id$|[a-z]I[dD]$/.test(name) ? 0 : 4
  if (kind === 'text') return /status|state$|type|kind|category|country/i.test(name) ? 8 : 6
  return { enum: 10, boolean: 5, array: column.element?.kind === 'text' ? 5 : 0 }[kind] ?? 0
}

/** From 0, for a column whose values are all alike or all different, to 1. */
function spreadOf(scope: ResourceContext, { name }: FieldDescription, rows: Row[]): number {
  const values = rows.flatMap((row) => row[name] ?? [])
  const distinct = new Set(values).size
  // The first rows may share one parent, or have one each, though the whole table does neither.
  const least = distinct > 0 && referenceOf(scope, pathSegment(name)) ? 0.1 : 0
  if (distinct < 2) return least
  const filled = Math.min(values.length / rows.length, 1)
  if (isContinuous(scope, pathSegment(name))) return filled * Math.min(distinct / 20, 1)
  return filled * Math.max(1 - (distinct / values.length / 0.85) ** 2, least) * (distinct === 2 ? 0.8 : 1)
}

/** A first summary: the telling column, with the sum of an amount if there is one. */
export async function firstSummary(query: Query, charted: string, fixed: string[]): Promise<Summary> {
  const { scope } = query
  const amount = scope.resource.fields.find(
    (column) => isNumeric(column) && /(total|amount|revenue|cost|quantity)$/i.test(column.name),
  )
  const measures = [...(amount ? [asMeasure(scope, pathSegment(amount.name))] : []), rowCount]
  const field = (await tooManyRows(query)) ? undefined : charted || (await tellingColumn(query, fixed))
  return { ...blankSummary, measures, groups: field ? [await fittedGroup(query, field)] : [] }
}
