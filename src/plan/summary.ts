import { PgwhereError, quoted } from '../model/errors.js'
import { looseName, NameIndex } from '../model/names.js'
import type { AggregateRequest, DistinctRequest, SelectItem } from '../request/read.js'
import { guardGroup, guardMeasure, needsGuard } from './barrier.js'
import { type Field, misplacedQuantifier, overItems, resolveField, valueOf } from './field.js'
import { planFilter } from './filter.js'
import { always } from './logic.js'
import type { Aggregate, Alias, Output, Predicate, Selection, SortKey, Value } from './nodes.js'
import { type Paging, planWindow, readPaging, type Window } from './paging.js'
import { type Scope, spend } from './planning.js'
import { repeatedKey, sentKey } from './row-draft.js'
import { type Group, withinGroups } from './same-row.js'
import { planSelection } from './selection.js'
import { requestedOrder, sortKey } from './sort.js'
import { related, sortable } from './values.js'

export interface SummaryPlan {
  readonly kind: 'summary'
  readonly selection: Selection
  readonly groups: readonly Group[]
  readonly figures: readonly Aggregate[]
  /** Of the derived table whose columns are the figures, then the groups. */
  readonly alias: Alias
  readonly having: Predicate
  /** Whether `having` must wait for the groups, as it could fail on a row that a policy withholds. */
  readonly fenced: boolean
  readonly order: readonly SortKey[]
  readonly window: Window
  readonly output: Output
  readonly totals: { readonly figures: readonly Aggregate[]; readonly output: Output } | undefined
  readonly counted: boolean
}

export interface PlannedSummary {
  readonly plan: SummaryPlan
  readonly paging: Paging
}

interface Placed extends SelectItem {
  readonly pointer: string
}

export function planDistinct(scope: Scope, request: DistinctRequest): PlannedSummary {
  const group = { field: request.field, where: request.where, as: 'value', pointer: '' }
  return planSummary(scope, request, [group], [{ field: 'count()', as: 'count', pointer: '' }])
}

export function planAggregation(scope: Scope, request: AggregateRequest): PlannedSummary {
  const placed = (items: readonly SelectItem[], key: string): Placed[] =>
    items.map((item, index) => ({ ...item, pointer: `/${key}/${index}` }))
  const groups = placed(request.groupBy ?? [], 'groupBy')
  const figures: Placed[] = []
  // As in SQL, `select` may repeat a group, and name it.
  for (const item of placed(request.select?.length ? request.select : [{ field: 'count()' }], 'select')) {
    const index = groups.findIndex(({ field }) => looseName(field.trim()) === looseName(item.field.trim()))
    const group = groups[index]
    if (!group || item.where) figures.push(item)
    else groups[index] = { ...group, as: item.as ?? group.as }
  }
  return planSummary(scope, request, groups, figures)
}

function planSummary(
  scope: Scope,
  request: AggregateRequest,
  groupItems: Placed[],
  figureItems: Placed[],
): PlannedSummary {
  const { planning } = scope
  const paging = readPaging(planning, request)
  spend(scope, 'fields', groupItems.length + figureItems.length, '/select')
  const groups: Group[] = []
  for (const item of groupItems) {
    const group = guardGroup(scope, planGroup(resolveField(scope, item, item.pointer)))
    groups.push({ ...group, hops: withinGroups(group.hops, groups) })
  }
  const figures = figureItems.map((item) =>
    guardMeasure(scope, planFigure(resolveField(scope, item, item.pointer, { summary: true }))),
  )
  const alias = planning.alias()
  const derived = ({ type }: Value, position: number): Value => ({ kind: 'derived', alias, position, type })
  const groupValues = groups.map(({ value }, index) => derived(value, figures.length + index))
  const values = [...groupValues, ...figures.map(derived)]

  const outputs = new NameIndex<Value>()
  const items = [...groupItems, ...figureItems]
  const members = values.map((value, index) => {
    const { field = '', as: key = field.trim(), pointer = '' } = items[index] ?? {}
    if (outputs.has(key)) throw repeatedKey(key, pointer)
    outputs.add(key, value)
    return { key: sentKey(planning, key), output: { kind: 'value', value } as const }
  })
  values.forEach((value, index) => {
    const text = items[index]?.field.trim() ?? ''
    if (!outputs.has(text)) outputs.add(text, value)
  })

  const answer: Scope = { ...scope, outputs }
  const selection = planSelection(scope, request)
  const having = request.having ? planFilter(answer, request.having, '/having') : always
  const plan: SummaryPlan = {
    kind: 'summary',
    selection,
    groups,
    figures: figures.map((figure) => ({ ...figure, hops: withinGroups(figure.hops, groups) })),
    alias,
    having,
    fenced: needsGuard(planning, having),
    order: [
      ...requestedOrder(answer, request.sort ?? [], '/sort'),
      ...groupValues.map((value) => sortKey(value, false)),
    ],
    window: planWindow(planning, paging),
    output: { kind: 'object', members },
    totals: request.totals
      ? { figures, output: { kind: 'object', members: members.slice(groups.length) } }
      : undefined,
    counted: request.count !== 'none',
  }
  return { plan, paging }
}

function planGroup(resolved: Field): Group {
  if (resolved.quantifier) throw misplacedQuantifier(resolved)
  const field = overItems(resolved)
  const split = field.hops.findLastIndex((hop) => hop.many) + 1
  return {
    hops: field.hops.slice(0, split),
    alias: field.scope.planning.alias(),
    value: sortable(related(field.hops.slice(split), valueOf(field))),
  }
}

function planFigure({ value, aggregated, quantifier, text, pointer }: Field): Aggregate {
  if (value?.kind === 'aggregate' && aggregated && !quantifier) return value
  throw new PgwhereError('invalid_request', `${quoted(text)} is not an aggregate.`, {
    pointer,
    hint: `Put it under "groupBy", or use a function such as max(${text}).`,
  })
}
