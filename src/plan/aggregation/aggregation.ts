// Plans the aggregate and distinct routes: the groups, the measures of each group, and `having` and the sort over
// both.
import { type FieldNode, holdsCondition } from '../../language/syntax-tree.js'
import { looseName } from '../../model/names.js'
import type { AggregateRequest, DistinctRequest, SelectItem } from '../../request/read.js'
import { related, sortable } from '../ir/expressions.js'
import type { Alias, Expression, Output, OutputMember, Predicate, RowSource, SortKey } from '../ir/nodes.js'
import { always } from '../ir/predicates.js'
import { mapOrder } from '../ir/walk.js'
import { type LimitOffset, type Paging, planLimitOffset, resolvePaging } from '../paging/limit-offset.js'
import { requestedOrder } from '../paging/sort.js'
import { sortKey } from '../paging/tie-breakers.js'
import { type Planning, type Scope, spend, withContext, withNames } from '../planning.js'
import { guardGroup, guardOutput, guardSubqueries, needsGuard } from '../policy/barrier.js'
import { planFilter } from '../predicate/builder.js'
import { repeatedKey, sentKey } from '../projection/object-tree.js'
import { resolveField } from '../resolve/field.js'
import {
  expressionOf,
  type Field,
  misplacedQuantifier,
  refuseConstant,
  scalarExpression,
  unnested,
} from '../resolve/resolved-field.js'
import { parseInScope } from '../resolve/syntax.js'
import { planRowSource } from '../row-source.js'
import { type Group, withinGroups } from './group-correlation.js'
import { Grouping, type Measure, type Window } from './grouping.js'

export interface AggregationPlan {
  readonly kind: 'aggregation'
  readonly rowSource: RowSource
  /** The alias of the derived table of grouped rows. The groups are its first columns. */
  readonly alias: Alias
  readonly groups: readonly Group[]
  readonly measures: readonly Measure[]
  /** In order, as one may read those before it. */
  readonly windows: readonly Window[]
  readonly having: Predicate
  /** Whether `having` must wait for the groups, as it could fail on a row that a policy withholds. */
  readonly fenced: boolean
  readonly order: readonly SortKey[]
  readonly limitOffset: LimitOffset
  readonly output: Output
  /** The same measures over all matching rows, without grouping. */
  readonly totals: { readonly measures: readonly Measure[]; readonly output: Output } | undefined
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
    const index = groups.findIndex(({ field }) => isSameField(field, item.field))
    const group = groups[index]
    if (!group || item.where) measures.push(item)
    else groups[index] = { ...group, as: item.as ?? group.as }
  }
  return planGrouping(scope, request, groups, measures)
}

/** Names match ignoring case and underscores, but two texts with literals must be the same. */
function isSameField(one: string, other: string): boolean {
  if (one.includes("'")) return one.trim() === other.trim()
  return looseName(one.trim()) === looseName(other.trim())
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
  const trees = groupItems.map(({ field, pointer }) => parseInScope(scope, field, `${pointer}/field`))
  const groups: Group[] = []
  for (const [index, item] of groupItems.entries()) {
    const group = guardGroup(scope, planGroup(scope, trees[index] as FieldNode, item))
    groups.push({ ...group, hops: withinGroups(group.hops, groups) })
  }

  const grouping = new Grouping(scope, planning.alias())
  const answer = withContext(scope, { grouping })
  const grouped = groupItems.map((item, index) => {
    const { type } = (groups[index] as Group).expression
    return { item, expression: grouping.group(item.where ? undefined : trees[index], type) }
  })
  const groupMembers = addKeys(planning, grouping, grouped)
  // A measure may use the groups' names, but not those of other measures.
  const measured = measureItems.map((item) => ({
    item,
    expression: scalarExpression(resolveField(answer, item, item.pointer)),
  }))
  const measureMembers = addKeys(planning, grouping, measured)
  for (const { item, expression } of [...grouped, ...measured])
    if (!grouping.hasKey(item.field.trim())) grouping.keys.add(item.field.trim(), expression)
  grouping.hasAllKeys = true

  const rowSource = planRowSource(withNames(scope, request.groupBy, '/groupBy'), request)
  const having = request.having ? planFilter(answer, request.having, '/having') : always
  const order = requestedOrder(answer, request.sort ?? [], '/sort')
  const { alias, measures, windows } = grouping
  const object = (members: OutputMember[]): Output => guardOutput(planning, { kind: 'object', members })
  const plan: AggregationPlan = {
    kind: 'aggregation',
    rowSource,
    alias,
    groups,
    measures: measures.map((measure) => ({ ...measure, hops: withinGroups(measure.hops, groups) })),
    windows,
    having: guardSubqueries(planning, having),
    fenced: needsGuard(planning, having),
    order: [
      ...mapOrder(order, (key) => guardSubqueries(planning, key)),
      ...grouped.map(({ expression }) => sortKey(expression, false)),
    ],
    limitOffset: planLimitOffset(planning, paging),
    output: object([...groupMembers, ...measureMembers]),
    totals: request.totals ? { measures, output: object(measureMembers) } : undefined,
    counted: request.count !== 'none',
  }
  return { plan, paging }
}

/** Gives each item its key in the answer. */
function addKeys(
  planning: Planning,
  { keys }: Grouping,
  items: readonly { item: PointedItem; expression: Expression }[],
): OutputMember[] {
  return items.map(({ item, expression }) => {
    const key = item.as ?? item.field.trim()
    if (keys.has(key)) throw repeatedKey(key, item.pointer)
    keys.add(key, expression)
    return { key: sentKey(planning, key), output: { kind: 'expression', expression } }
  })
}

function planGroup(scope: Scope, tree: FieldNode, { where, pointer }: PointedItem): Group {
  refuseConstant(tree, `${pointer}/field`)
  const resolve = (inCondition: boolean): Field =>
    resolveField(scope, { field: tree, where }, pointer, { inCondition })
  let resolved = resolve(false)
  // Where the group has a value for each related row, its conditions are about that row too, and not about any.
  if (resolved.hops.some((hop) => hop.many) && holdsCondition(tree)) resolved = resolve(true)
  if (resolved.quantifier) throw misplacedQuantifier(resolved)
  const field = unnested(resolved)
  const split = field.hops.findLastIndex((hop) => hop.many) + 1
  return {
    hops: field.hops.slice(0, split),
    alias: scope.planning.alias(),
    expression: sortable(related(field.hops.slice(split), expressionOf(field))),
  }
}
