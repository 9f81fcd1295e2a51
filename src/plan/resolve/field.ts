// Resolves a field's tree against the model: to the relations that it follows, and the expression at their end.
import {
  type AggregateFunction,
  aggregateFunctions,
  isAggregateFunction,
  isArithmetic,
  isWindowFunction,
} from '../../language/functions.js'
import { isQuantifier } from '../../language/operators.js'
import { type CallNode, type FieldNode, holdsAggregate, type OrderItem } from '../../language/syntax-tree.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import type { Filter } from '../../model/filter.js'
import { types } from '../../model/types.js'
import type { GroupingContext } from '../aggregation/grouping.js'
import { planWindow } from '../aggregation/windows.js'
import type { Aggregate, Expression, SortKey } from '../ir/nodes.js'
import { always, and } from '../ir/predicates.js'
import { sortKey, tieBreakers } from '../paging/tie-breakers.js'
import { deeper, type Scope, scopeAfter, spend, withContext } from '../planning.js'
import { planPolicy } from '../policy/policy.js'
import { planFilter, planParsedFilter } from '../predicate/builder.js'
import { countType, planAggregate } from './aggregates.js'
import { type Argument, literalArgument } from './arguments.js'
import { planArithmetic } from './arithmetic.js'
import { planCall } from './functions.js'
import { refuseGrowingPlan } from './growth.js'
import { overJsonList } from './json-lists.js'
import { membersOf } from './lookup.js'
import { resolvePath } from './path.js'
import {
  expressionOf,
  type Field,
  misplacedQuantifier,
  reachesRowsTwice,
  scalarExpression,
  unnested,
} from './resolved-field.js'
import { hasOnePath, SharedRows } from './shared-rows.js'
import { located, parseInScope } from './syntax.js'

/** Any object of a request that names a field. */
export interface FieldItem {
  /** A text, or a part of one that has been parsed. */
  readonly field: string | FieldNode
  readonly where?: Filter | undefined
}

/** Where a field stands in the request. */
interface Place {
  readonly pointer: string
  /** The item's `where`, which narrows the innermost aggregates. */
  readonly where?: { readonly filter: Filter; readonly pointer: string } | undefined
}

/** @param pointer Leads to the item that holds the field. */
export function resolveField(
  scope: Scope,
  { field, where }: FieldItem,
  pointer: string,
  { fieldPointer = `${pointer}/field`, inCondition = false } = {},
): Field {
  // With a `where` of its own, an aggregate is not the one under that key of the answer.
  const names = where === undefined ? scope : withContext(scope, { grouping: undefined })
  const tree = typeof field === 'string' ? parseInScope(names, field, fieldPointer) : field
  if (where === undefined) return resolveTree(scope, tree, { pointer: fieldPointer }, inCondition)
  const place = { pointer: fieldPointer, where: { filter: where, pointer: `${pointer}/where` } }
  const resolved = resolveTree(scope, tree, place, inCondition)
  if (holdsAggregate(tree)) return resolved
  throw new PgwhereError(
    'invalid_request',
    `"where" narrows an aggregate, and ${quoted(tree.text)} is none.`,
    {
      pointer: place.where.pointer,
      hint: 'Use it beside a field such as count(pets).',
    },
  )
}

/**
 * Resolves a whole field, whose to-many paths become its hops.
 * @param sharesWithConditions Whether it is a side of a comparison, or an aggregate's argument.
 * @param wholePath As for `SharedRows`, where the field has one path but is not null with it, as in `coalesce`.
 */
function resolveTree(
  scope: Scope,
  node: FieldNode,
  place: Place,
  sharesWithConditions: boolean,
  wholePath: boolean | 'ifToMany' = false,
): Field {
  const [{ text, column }, { pointer }] = [node, place]
  const outerRows = scope.context?.shared
  if (node.kind === 'path') {
    const field = located(column, pointer, () => resolveName(scope, node, pointer))
    return outerRows ? located(column, pointer, () => outerRows.share(field)) : field
  }
  if (node.kind === 'call' && isQuantifier(node.name)) {
    const inner = resolveTree(
      withContext(scope, { shared: undefined }),
      onlyArgument(node, pointer),
      place,
      true,
    )
    if (inner.quantifier) throw misplacedQuantifier(inner)
    return { ...inner, text, quantifier: node.name }
  }
  const shared =
    outerRows ??
    new SharedRows(hasOnePath(node, true) || (hasOnePath(node, false) && wholePath), sharesWithConditions)
  const { expression, literal, textSearch } = resolveArgument(withContext(scope, { shared }), node, place)
  refuseGrowingPlan(scope, expression, pointer)
  const hops = outerRows ? [] : shared.hops
  return {
    hops,
    scope: scopeAfter(scope, hops),
    expression,
    literal,
    textSearch,
    keys: undefined,
    text,
    pointer,
  }
}

/** A path, or else the `as` name of a selected item. */
function resolveName(scope: Scope, node: FieldNode & { kind: 'path' }, pointer: string): Field {
  const { segments, text, column } = node
  const [first] = segments
  const name = segments.length === 1 && first && !first.tree ? first.name : undefined
  const { grouping, named } = scope.context ?? {}
  if (grouping) return ownValue(scope, grouping.resolveKey(node, name, pointer), text, pointer)
  const [item] = (name !== undefined && membersOf(scope).find(name).length === 0 && named?.find(name)) || []
  if (item) {
    const plain = withContext(scope, { named: undefined, shared: undefined })
    return ownValue(scope, scalarExpression(resolveField(plain, item, item.pointer)), text, pointer)
  }
  try {
    // Nearly every field comes this way, and a spread here shows in a profile.
    const { hops, expression, keys, textSearch, scope: reached } = resolvePath(scope, segments, pointer)
    return { hops, scope: reached, expression, keys, textSearch, text, pointer }
  } catch (error) {
    const mayBeText = column !== undefined && name !== undefined && (first?.quoted || column > 1)
    if (!mayBeText || !(error instanceof PgwhereError) || error.code !== 'unknown_field') throw error
    const quoting = `Put text in single quotes: '${name.slice(0, 80).replaceAll("'", "''")}'.`
    const asName = error.hint ?? ''
    const hint = first?.quoted
      ? `Double quotes hold a name. ${quoting}`
      : asName.startsWith('Did you mean')
        ? asName
        : `${quoting} ${asName}`
    throw new PgwhereError(error.code, error.message, { pointer, hint })
  }
}

function ownValue(scope: Scope, expression: Expression, text: string, pointer: string): Field {
  return { hops: [], scope, expression, keys: undefined, text, pointer }
}

/** Resolves a part of an expression to one value for each of the shared rows. */
function resolveArgument(scope: Scope, node: FieldNode, place: Place): Argument & Pick<Field, 'textSearch'> {
  const { text, column } = node
  const where = { text, column, pointer: place.pointer }
  return located(column, place.pointer, () => {
    if (node.kind === 'literal') return literalArgument(scope, node.value, where)
    const grouped = scope.context?.grouping?.findExpression(node)
    if (grouped && !place.where) return { ...where, expression: grouped }
    if (node.kind === 'call') return { ...where, expression: resolveCall(scope, node, place) }
    if (node.kind === 'path') {
      const field = resolveTree(scope, node, place, false)
      return { ...where, expression: scalarExpression(field), textSearch: field.textSearch }
    }
    if (node.kind === 'list')
      throw new PgwhereError(
        'invalid_request',
        'A list can only stand beside an operator that takes one, such as in.',
        where,
      )
    const rows = scope.context?.shared?.takesConditions ? scope : withContext(scope, { shared: undefined })
    const predicate = planParsedFilter(rows, node.filter, place.pointer)
    return { ...where, expression: { kind: 'predicate', predicate, type: types.boolean } }
  })
}

function resolveCall(scope: Scope, node: CallNode, place: Place): Expression {
  const { name, text, column } = node
  const { pointer } = place
  // The calls of a plain field are bounded by the nesting alone, as they always were.
  if (column !== undefined) spend(scope, 'conditions', Math.max(1, node.args.length - 2), pointer)
  if (isQuantifier(name)) throw misplacedQuantifier({ text, pointer })
  if (name === 'outer') return resolveOuter(scope, onlyArgument(node, pointer), place)
  if (name === 'overall') return resolveOverall(scope, onlyArgument(node, pointer), place)
  const { grouping } = scope.context ?? {}
  if (isAggregateFunction(name)) {
    if (!grouping) return resolveAggregate(scope, node, name, place, false)
    const plan = (rows: Scope): Aggregate => resolveAggregate(rows, node, name, place, true)
    return grouping.measure(place.where ? undefined : node, plan)
  }
  if (isWindowFunction(name)) {
    const argument = onlyArgument(node, pointer)
    if (grouping) return planWindow(scope, grouping, name, resolveArgument(scope, argument, place))
    const hint = 'Use it on the aggregate route, with groupBy.'
    throw new PgwhereError('invalid_request', `${name} compares groups, and there are none here.`, {
      pointer,
      hint,
    })
  }
  const args = node.args.map((argument) => resolveArgument(scope, argument, place))
  return isArithmetic(name) ? planArithmetic(scope, name, args) : planCall(scope, name, args, pointer)
}

function resolveOuter(scope: Scope, node: FieldNode, place: Place): Expression {
  const outer = scope.context?.outer
  if (outer)
    return scalarExpression(resolveTree(withContext(outer, { shared: undefined }), node, place, false))
  throw new PgwhereError('invalid_request', 'There is no outer row here.', {
    pointer: place.pointer,
    hint: "Use outer inside any, all or none, in an aggregate's where, or in an include's filter.",
  })
}

/** The aggregates within are over all the rows of the scope's resource, which only its policy narrows. */
function resolveOverall(scope: Scope, node: FieldNode, place: Place): Expression {
  const { planning, resource } = scope
  const grouping: GroupingContext = {
    hasAllKeys: false,
    hasKey: () => false,
    findKey: () => undefined,
    findExpression: () => undefined,
    resolveKey({ text }, _, pointer) {
      const hint = `Put an aggregate inside it, as in overall(avg(${text.slice(0, 80)})).`
      throw new PgwhereError('invalid_request', 'overall needs an aggregate.', { pointer, hint })
    },
    measure(_, plan) {
      spend(scope, 'relations', 1, place.pointer)
      const rows = { ...scope, alias: planning.alias(resource), context: { outer: scope } }
      return { ...plan(rows), over: { resource, alias: rows.alias, where: planPolicy(rows) } }
    },
    window(name, _, pointer) {
      throw new PgwhereError('invalid_request', `overall has no groups for ${name} to compare.`, { pointer })
    },
  }
  return scalarExpression(resolveTree({ ...scope, context: { grouping } }, node, place, false))
}

/** @param overOwnRows Whether it may range over the scope's own rows, as a measure of an aggregation does. */
function resolveAggregate(
  within: Scope,
  node: CallNode,
  name: AggregateFunction,
  place: Place,
  overOwnRows: boolean,
): Aggregate {
  const [{ text }, { pointer }] = [node, place]
  const { returns, ordered } = aggregateFunctions[name]
  // An aggregate is a single value, with paths of its own.
  const scope = withContext(within, { shared: undefined })
  // The clauses are read from the end of a lone path. Without them, a missing to-one row is left to `coalesce`.
  const hasClauses = (node.where ?? node.orderBy ?? place.where) !== undefined
  const [argument] = name === 'count' ? node.args : [onlyArgument(node, pointer)]
  const resolved: Field = argument
    ? resolveTree(
        overOwnRows ? withContext(scope, { outer: undefined }) : scope,
        argument,
        place,
        true,
        hasClauses || 'ifToMany',
      )
    : { hops: [], scope, expression: undefined, keys: undefined, text, pointer }
  if (resolved.quantifier) throw misplacedQuantifier(resolved)
  const items = name === 'first' ? resolved : unnested(resolved)
  // Where there are rows to range over, a JSON list is one value.
  const rows = items.hops.length === 0 && !overOwnRows && name !== 'first' ? overJsonList(items) : items
  const { hops } = rows
  if (hops.length === 0 && !overOwnRows) {
    throw new PgwhereError('invalid_request', `${quoted(text)} has no related rows to aggregate.`, {
      pointer,
      hint: `Give it a path such as count(pets), write overall(${text.slice(0, 80)}), or select it on the aggregate route.`,
    })
  }
  if (node.orderBy && !ordered)
    throw new PgwhereError('invalid_request', `The order of the rows does not matter to ${name}.`, {
      pointer,
      hint: 'Leave "order by" out.',
    })

  const rowScope = withContext(rows.scope, {
    outer: (hops.length === 0 && scope.context?.outer) || scope,
    shared: undefined,
  })
  const beside = place.where && !(argument && holdsAggregate(argument)) ? place.where : undefined
  const where = and([
    node.where ? planParsedFilter(rowScope, node.where, pointer) : always,
    beside ? planFilter(deeper(rowScope, beside.pointer), beside.filter, beside.pointer) : always,
  ])
  const countsRows = !rows.expression && returns === 'count'
  const call = countsRows
    ? { name: 'count' as const, of: undefined, type: countType }
    : { name, ...planAggregate(scope, name, { ...rows, expression: expressionOf(rows) }) }
  const order = ordered ? aggregateOrder(rowScope, node.orderBy ?? [], rows, pointer) : []
  return { kind: 'aggregate', hops, where, order, distinct: reachesRowsTwice(hops, call.of), ...call }
}

/** Ties go by key. An array's items have none, and go by their value. */
function aggregateOrder(scope: Scope, items: readonly OrderItem[], rows: Field, pointer: string): SortKey[] {
  const order = items.map(({ field, descending, nullsFirst }) =>
    sortKey(
      scalarExpression(resolveTree(scope, field, { pointer }, false)),
      descending,
      nullsFirst ? 'first' : 'last',
    ),
  )
  const byItem = rows.hops.at(-1)?.kind === 'unnest' ? [sortKey(expressionOf(rows), false)] : []
  return [...order, ...tieBreakers(scope, order, false), ...byItem]
}

function onlyArgument({ name, args, column }: CallNode, pointer: string): FieldNode {
  if (args.length === 1 && args[0]) return args[0]
  throw new PgwhereError('invalid_request', `${name} takes 1 argument.`, { pointer, column })
}
