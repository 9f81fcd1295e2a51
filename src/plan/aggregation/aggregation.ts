// Plans the aggregate and distinct routes: the groups, the measures of each group, and `having` and the sort over
// both.
import { PgwhereError, quoted } from '../../model/errors.js'
import { looseName, NameIndex } from '../../model/names.js'
import type { AggregateRequest, DistinctRequest, SelectItem } from '../../request/read.js'
import { related, sortable } from '../ir/expressions.js'
import type { Aggregate, Alias, Expression, Output, Predicate, RowSource, SortKey } from '../ir/nodes.js'
import { always } from '../ir/predicates.js'
import { type LimitOffset, type Paging, planLimitOffset, resolvePaging } from '../paging/limit-offset.js'
import { requestedOrder } from '../paging/sort.js'
import { sortKey } from '../paging/tie-breakers.js'
import { type Scope, spend } from '../planning.js'
import { guardGroup, guardMeasure, needsGuard } from '../policy/barrier.js'
import { planFilter } from '../predicate/builder.js'
import { repeatedKey, sentKey } from '../projection/object-tree.js'
import { expressionOf, type Field, misplacedQuantifier, resolveField, unnested } from '../resolve/field.js'
import { planRowSource } from '../row-source.js'
import { type Group, withinGroups } from './group-correlation.js'

export interface AggregationPlan {
  readonly kind: 'aggregation'
  readonly rowSource: RowSource
  readonly groups: readonly Group[]
  readonly measures: readonly Aggregate[]
  /** The alias of the derived table of grouped rows. Its columns are the measures, then the groups. */
  readonly alias: Alias
  readonly having: Predicate
  /** Whether `having` must wait for the groups, as it could fail on a row that a policy withholds. */
  readonly fenced: boolean
  readonly order: readonly SortKey[]
  readonly limitOffset: LimitOffset
  readonly output: Output
  /** The same measures over all matching rows, without grouping. */
  readonly totals: { readonly measures: readonly Aggregate[]; readonly output: Output } | undefined
  readonly counted: boolean
}

export interface PlannedAggregation {
  readonly plan: AggregationPlan
  readonly paging: Paging
}

interface PointedItem extends SelectItem {
  readonly pointer: string
}

export function planDistinct(scope: Scope, request: DistinctRequest): PlannedAggregation {
  const group = { field: request.field, where: request.where, as: 'value', pointer: '' }
  return planGrouping(scope, request, [group], [{ field: 'count()', as: 'count', pointer: '' }])
}

export function planAggregation(scope: Scope, request: AggregateRequest): PlannedAggregation {
  const placed = (items: readonly SelectItem[], key: string): PointedItem[] =>
    items.map((item, index) => ({ ...item, pointer: `/${key}/${index}` }))
  const groups = placed(request.groupBy ?? [], 'groupBy')
  const measures: PointedItem[] = []
  // As in SQL, `select` may repeat a group, and name it.
  for (const item of placed(request.select?.length ? request.select : [{ field: 'count()' }], 'select')) {
    const index = groups.findIndex(({ field }) => looseName(field.trim()) === looseName(item.field.trim()))
    const group = groups[index]
    if (!group || item.where) measures.push(item)
    else groups[index] = { ...group, as: item.as ?? group.as }
  }
  return planGrouping(scope, request, groups, measures)
}

function planGrouping(
  scope: Scope,
  request: AggregateRequest,
  groupItems: PointedItem[],
  measureItems: PointedItem[],
): PlannedAggregation {
  const { planning } = scope
  const paging = resolvePaging(planning, request)
  spend(scope, 'fields', groupItems.length + measureItems.length, '/select')
  const groups: Group[] = []
  for (const item of groupItems) {
    const group = guardGroup(scope, planGroup(resolveField(scope, item, item.pointer)))
    groups.push({ ...group, hops: withinGroups(group.hops, groups) })
  }
  const measures = measureItems.map((item) =>
    guardMeasure(scope, planMeasure(resolveField(scope, item, item.pointer, { isMeasure: true }))),
  )
  const alias = planning.alias()
  const derived = ({ type }: Expression, position: number): Expression => ({
    kind: 'derived',
    alias,
    position,
    type,
  })
  const groupValues = groups.map(({ expression }, index) => derived(expression, measures.length + index))
  const values = [...groupValues, ...measures.map(derived)]

  const outputs = new NameIndex<Expression>()
  const items = [...groupItems, ...measureItems]
  const members = values.map((expression, index) => {
    const { field = '', as: key = field.trim(), pointer = '' } = items[index] ?? {}
    if (outputs.has(key)) throw repeatedKey(key, pointer)
    outputs.add(key, expression)
    return { key: sentKey(planning, key), output: { kind: 'expression', expression } as const }
  })
  values.forEach((expression, index) => {
    const text = items[index]?.field.trim() ?? ''
    if (!outputs.has(text)) outputs.add(text, expression)
  })

  const answer: Scope = { ...scope, outputs }
  const rowSource = planRowSource(scope, request)
  const having = request.having ? planFilter(answer, request.having, '/having') : always
  const plan: AggregationPlan = {
    kind: 'aggregation',
    rowSource,
    groups,
    measures: measures.map((measure) => ({ ...measure, hops: withinGroups(measure.hops, groups) })),
    alias,
    having,
    fenced: needsGuard(planning, having),
    order: [
      ...requestedOrder(answer, request.sort ?? [], '/sort'),
      ...groupValues.map((expression) => sortKey(expression, false)),
    ],
    limitOffset: planLimitOffset(planning, paging),
    output: { kind: 'object', members },
    totals: request.totals
      ? { measures, output: { kind: 'object', members: members.slice(groups.length) } }
      : undefined,
    counted: request.count !== 'none',
  }
  return { plan, paging }
}

function planGroup(resolved: Field): Group {
  if (resolved.quantifier) throw misplacedQuantifier(resolved)
  const field = unnested(resolved)
  const split = field.hops.findLastIndex((hop) => hop.many) + 1
  return {
    hops: field.hops.slice(0, split),
    alias: field.scope.planning.alias(),
    expression: sortable(related(field.hops.slice(split), expressionOf(field))),
  }
}

function planMeasure({ expression, aggregated, quantifier, text, pointer }: Field): Aggregate {
  if (expression?.kind === 'aggregate' && aggregated && !quantifier) return expression
  throw new PgwhereError('invalid_request', `${quoted(text)} is not an aggregate.`, {
    pointer,
    hint: `Put it under "groupBy", or use a function such as max(${text}).`,
  })
}
