import type { Column } from '../../model/resource.js'
import type { Predicate } from '../../plan/ir/nodes.js'
import { conjuncts } from '../../plan/ir/predicates.js'
import { columnsRead, nodesOf } from '../../plan/ir/walk.js'
import type { QueryPlan } from '../../plan/query.js'
import { ownColumn } from '../paging/sorted-rows.js'
import { isLarge } from './indexes.js'
import { canMaterializeKeys, maxMaterializedRows } from './materialized-matches.js'

/**
 * Ways to get a page with its total. All give the same answer.
 *
 * - `materializedKeys` finds the matching keys once, without reading their rows.
 * - `materializedRows` runs the filter once, and keeps its few matches.
 * - `separateCount` runs the filter for the page, and again for the total.
 * - `customPlan` is `separateCount` without preparing, as a generic plan that suits few matches is slow for many.
 */
export type Strategy = 'materializedKeys' | 'materializedRows' | 'separateCount' | 'customPlan'

/** What is remembered of the requests that share a statement. */
export interface ShapeHistory {
  /** Follows the largest of the recent totals. */
  recentTotal: number
  /** Worked out once, as they depend on the plan alone. */
  canMaterializeKeys: boolean | undefined
  needsItsValues?: boolean
  countReadsRows?: boolean
}

/** From this many matches on, planning costs little beside counting. */
const broadTotal = 10_000
/** With more matches of a cheap filter, sorting them may cost more than reading the page from an index. */
const maxCheapMatches = 500
/** After one broad total, it takes a dozen or so narrow ones to go back. */
const decay = 0.75

export function chooseStrategy(plan: QueryPlan, shape: ShapeHistory): Strategy {
  if (plan.rowSource.resource.distribution) return 'separateCount'
  const canMaterialize = plan.counting !== 'none' && !plan.start
  shape.canMaterializeKeys ??= canMaterialize && plan.counting === 'exact' && canMaterializeKeys(plan)
  const filtered = conjuncts(plan.rowSource.where)
  if (shape.recentTotal >= broadTotal) return expectsMany(filtered) ? 'separateCount' : 'customPlan'
  if (shape.canMaterializeKeys) return 'materializedKeys'
  if (canMaterialize && shape.recentTotal < maxMaterializedRows && !filtered.every(isCheap))
    return 'materializedRows'
  if ((shape.needsItsValues ??= needsItsValues(plan))) return 'customPlan'
  const fillsFewPages = shape.recentTotal >= plan.limitOffset.rowBound && shape.recentTotal <= maxCheapMatches
  return canMaterialize && fillsFewPages && (shape.countReadsRows ??= countReadsRows(plan))
    ? 'materializedRows'
    : 'separateCount'
}

export function recordTotal(shape: ShapeHistory, total: number): void {
  shape.recentTotal = Math.max(total, shape.recentTotal * decay)
}

/**
 * Whether a generic plan expects many matches. PostgreSQL guesses a third of the rows for one open range, and few
 * for anything else.
 */
function expectsMany([first, ...others]: readonly Predicate[]): boolean {
  return (
    !first || (others.length === 0 && first.kind === 'compare' && first.comparator !== '=' && isCheap(first))
  )
}

/**
 * A generic plan expects a pattern or a closed range to match one row in 200. It then walks the sort's index and tests
 * each row, which for one day or a rare word reads much of the table.
 */
function needsItsValues({ rowSource: { resource, where }, order }: QueryPlan): boolean {
  if (resource.estimatedRows !== undefined && !isLarge(resource)) return false
  const nodes = nodesOf(where)
  const bounded = nodes.flatMap((node) =>
    node.kind === 'compare' && node.comparator !== '=' && node.of.kind === 'column' ? node.of.column : [],
  )
  const isClosed = (column: Column, at: number): boolean =>
    bounded.indexOf(column) < at && column !== ownColumn(order[0])
  return nodes.some(({ kind }) => kind === 'pattern') || bounded.some(isClosed)
}

/** Whether no one index holds all the filter's columns, so that a separate count would fetch each row again. */
function countReadsRows({ rowSource: { resource, alias, where } }: QueryPlan): boolean {
  const filtered = columnsRead(where, alias)
  return (
    resource.kind === 'table' &&
    filtered.length > 0 &&
    !resource.indexes.some(({ columns }) => filtered.every((column) => columns.includes(column)))
  )
}

/** Running such a condition again mostly costs less than materializing its rows. */
function isCheap(predicate: Predicate): boolean {
  if ('parts' in predicate) return predicate.parts.every(isCheap)
  if (predicate.kind === 'compare')
    return predicate.of.kind === 'column' && predicate.to.kind === 'parameter' && !predicate.folding
  return predicate.kind === 'null' && predicate.of.kind === 'column'
}
