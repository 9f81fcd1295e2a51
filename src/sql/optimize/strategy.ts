import type { Shape } from '../../engine/shape-cache.js'
import type { Predicate } from '../../plan/ir/nodes.js'
import { conjuncts } from '../../plan/ir/predicates.js'
import type { QueryPlan } from '../../plan/query.js'
import { canMaterializeKeys, maxMaterializedRows } from '../paging/query.js'

/**
 * Ways to get a page with its total, which all give the same answer:
 * `keys` finds the matching keys without reading their rows; `held` runs the filter once and keeps its few matches;
 * `twice` runs it for the page and again for the total;
 * `replanned` is `twice` without a kept plan, which for many matches may be one that was made for few.
 */

export type Strategy = 'materializedKeys' | 'materializedRows' | 'separateCount' | 'customPlan'

/** From this many matches on, planning costs little beside counting. */
const broadTotal = 10_000
/** After one broad total, it takes a dozen or so narrow ones to go back. */
const decay = 0.75

export function chooseStrategy(plan: QueryPlan, shape: Shape): Strategy {
  const canHold = plan.counting !== 'none' && !plan.start
  shape.canMaterializeKeys ??= canHold && plan.counting === 'exact' && canMaterializeKeys(plan)
  const filtered = conjuncts(plan.rowSource.where)
  if (shape.recentTotal >= broadTotal) return expectsMany(filtered) ? 'separateCount' : 'customPlan'
  if (shape.canMaterializeKeys) return 'materializedKeys'
  return canHold && shape.recentTotal < maxMaterializedRows && !filtered.every(isCheap)
    ? 'materializedRows'
    : 'separateCount'
}

export function recordTotal(shape: Shape, total: number): void {
  shape.recentTotal = Math.max(total, shape.recentTotal * decay)
}

/** A kept plan takes one open range to match a third of the rows, and anything else to match few. */
function expectsMany([first, ...others]: readonly Predicate[]): boolean {
  return (
    !first || (others.length === 0 && first.kind === 'compare' && first.comparator !== '=' && isCheap(first))
  )
}

/** Running such a condition again costs less than holding its rows. */
function isCheap(predicate: Predicate): boolean {
  if ('parts' in predicate) return predicate.parts.every(isCheap)
  if (predicate.kind === 'compare')
    return predicate.of.kind === 'column' && predicate.to.kind === 'parameter' && !predicate.folding
  return predicate.kind === 'null' && predicate.of.kind === 'column'
}
