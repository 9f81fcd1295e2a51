/**
 * The predicate builder's first half: JSON criteria in, a predicate out, with names resolved, values coerced and
 * policies added. sql/predicate/builder.ts turns the predicate into knex where-clauses.
 */

import { findOperator, isQuantifier, operandOf, operators, operatorTable } from '../../language/operators.js'
import { guessOperator } from '../../language/other-spellings.js'
import { type FieldNode, isConstant, type ParsedFilter } from '../../language/syntax-tree.js'
import { coerceValue, invalidValue } from '../../model/coerce/value.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { type Filter, type FilterCondition, isFilterList } from '../../model/filter.js'
import { suggest } from '../../model/names.js'
import { types } from '../../model/types.js'
import { isList } from '../../model/values.js'
import { isFilterText } from '../../request/url-filter.js'
import { related } from '../ir/expressions.js'
import type { Expression, Predicate } from '../ir/nodes.js'
import { always, and, holdsForNull, isAlways, not, or } from '../ir/predicates.js'
import { deeper, type Scope, spend, withContext } from '../planning.js'
import { planInput } from '../replanning.js'
import { resolveField } from '../resolve/field.js'
import { refuseGrowingPlan } from '../resolve/growth.js'
import { overJsonList } from '../resolve/json-lists.js'
import { expressionOf, type Field, scalarExpression, unnested } from '../resolve/resolved-field.js'
import { SharedRows } from '../resolve/shared-rows.js'
import { located, parseCommaFilter, parseFilterInScope, parseInScope } from '../resolve/syntax.js'
import { blank, blankIfNegated, isBlank, isBlankText, markImpliedNulls } from './blank.js'
import { type Criterion, toCriterion } from './criterion.js'
import { planFieldComparison } from './field-comparison.js'
import { planTuples } from './in-list.js'
import { planOperator } from './operators.js'
import { planPresence, planQuantifier, quantify } from './relation.js'

/** Plans a filter as a predicate that is true or false for every row, and never unknown. */
export function planFilter(outer: Scope, filter: Filter, pointer: string): Predicate {
  if (typeof filter === 'string') return planText(outer, filter, pointer)
  const scope = deeper(outer, pointer)
  const each = (filters: readonly Filter[], at: string): Predicate[] =>
    filters.map((part, index) => planFilter(scope, part, `${at}/${index}`))
  if (isFilterList(filter)) return and(each(filter, pointer))
  if ('and' in filter) return and(each(filter.and, `${pointer}/and`))
  // A blank text is no filter, and so neither widens an `or` nor has an opposite.
  if ('or' in filter) {
    const parts = each(filter.or, `${pointer}/or`).filter((_, index) => !isBlankText(filter.or[index]))
    return parts.length === 0 && filter.or.length > 0 ? always : or(parts)
  }
  if ('not' in filter)
    return isBlankText(filter.not) ? always : not(planFilter(scope, filter.not, `${pointer}/not`))
  return planCondition(scope, filter, pointer)
}

function planText(scope: Scope, text: string, pointer: string): Predicate {
  if (isBlankText(text)) return always
  try {
    if (!isFilterText(text)) return planFilter(scope, parseCommaFilter(scope, text, pointer), pointer)
    return planParsedFilter(scope, parseFilterInScope(scope, text, pointer), pointer)
  } catch (error) {
    // The request has no keys below the text to point at.
    if (error instanceof PgwhereError && error.pointer?.startsWith(pointer)) error.pointer = pointer
    throw error
  }
}

/** The parser has counted the nesting, by brackets, and all parts have the pointer of the whole text. */
export function planParsedFilter(scope: Scope, filter: ParsedFilter, pointer: string): Predicate {
  const each = (parts: readonly ParsedFilter[]): Predicate[] =>
    parts.map((part) => planParsedFilter(scope, part, pointer))
  if ('operator' in filter)
    return located(filter.column, pointer, () => planCondition(scope, filter, pointer))
  if ('not' in filter) return not(planParsedFilter(scope, filter.not, pointer))
  return 'and' in filter ? and(each(filter.and)) : or(each(filter.or))
}

function needingRows(field: FieldNode): FieldNode {
  const last = field.kind === 'path' ? field.segments.at(-1) : undefined
  return field.kind === 'path' && last
    ? { ...field, segments: field.segments.with(-1, { ...last, needsRows: true }) }
    : field
}

function planCondition(within: Scope, sent: FilterCondition, pointer: string): Predicate {
  spend(within, 'conditions', 1, pointer)
  const operator = findOperator(sent.operator)
  if (!operator) {
    throw new PgwhereError('unknown_operator', `There is no operator ${quoted(sent.operator)}.`, {
      pointer: `${pointer}/operator`,
      hint: suggest(guessOperator(sent.operator) ?? sent.operator, operators),
    })
  }
  if (isList(sent.field)) {
    spend(within, 'conditions', sent.field.length - 1, `${pointer}/field`)
    const subjects = sent.field.map((field, index) =>
      scalarExpression(resolveField(within, { field }, '', { fieldPointer: `${pointer}/field/${index}` })),
    )
    return markImpliedNulls(planTuples(toCriterion(within, sent, operator, pointer), subjects), sent.value)
  }

  const tree =
    typeof sent.field === 'string' ? parseInScope(within, sent.field, `${pointer}/field`) : sent.field
  const subject = isQuantifier(operator) ? needingRows(tree) : tree
  const field = resolveField(within, { field: subject, where: sent.where }, pointer, { inCondition: true })
  // A condition with a quantifier of its own shares no rows with an expression around it.
  const scope = field.quantifier ? withContext(within, { shared: undefined }) : within
  if (sent.bare) requireBoolean(field)
  if (!field.expression && isQuantifier(operator) && !field.quantifier)
    return planQuantifier(operator, field.hops, planRelatedFilter(scope, field, sent, pointer), pointer)
  const criterion = toCriterion(scope, sent, operator, pointer)
  if (operandOf(operator) === 'nothing') refuseFalse(criterion)
  if (!field.expression) return planPresence(criterion, field)

  const { valueField } = sent
  const other =
    typeof valueField === 'string' ? parseInScope(scope, valueField, `${pointer}/valueField`) : valueField
  const predicate = planValueCondition(criterion, field, isQuantifier(operator) ? undefined : other)
  if (other || tree.kind !== 'path') refuseGrowingPlan(scope, predicate, pointer)
  // `1 = 1` chooses every row or none, so a write takes it for no filter.
  return isConstant(tree) && (!other || isConstant(other)) ? blankIfNegated(blank(predicate)) : predicate
}

/** The filter of `any`, `all` or `none`, on the rows that the field leads to. */
function planRelatedFilter(
  outer: Scope,
  field: Field,
  { value, column }: FilterCondition,
  pointer: string,
): Predicate | undefined {
  if (value === undefined || value === null || isBlankText(value)) return undefined
  const scope = withContext(field.scope, { outer })
  return column === undefined
    ? planFilter(scope, value as Filter, `${pointer}/value`)
    : planParsedFilter(scope, value as ParsedFilter, pointer)
}

function planValueCondition(criterion: Criterion, resolved: Field, other: FieldNode | undefined): Predicate {
  const field = resolved.quantifier ? quantifiedItems(criterion, resolved) : resolved
  const expression = expressionOf(field)
  // The hops up to the last to-many one are quantified; the rest reach one row, or give null.
  const lastMany = field.hops.findLastIndex((hop) => hop.many)
  const split = lastMany < 0 && field.quantifier ? field.hops.length : lastMany + 1
  const [many, single] = [field.hops.slice(0, split), field.hops.slice(split)]
  if (other)
    return planTwoSided(criterion, { ...field, hops: many, expression: related(single, expression) }, other)

  const { scope, operator, pointer } = criterion
  const condition = planInput(scope, criterion.condition, (within, sent) =>
    planOperator(toCriterion(within, sent, operator, pointer), expression, field),
  )
  // A missing to-one row counts as null, so a condition that null passes becomes "no linked row fails it".
  const quantified = quantify(
    field.quantifier,
    many,
    quantify(holdsForNull(condition) ? 'all' : 'any', single, condition),
  )
  // With an empty input, `none(pets.name)` chooses every row without pets, which nobody asked for.
  return field.quantifier === 'none' && isBlank(condition) && !isAlways(condition)
    ? blank(quantified)
    : quantified
}

/** Under a quantifier, steps to the items of an array or a JSON list, unless the operator asks of it as a whole. */
function quantifiedItems({ operator, value }: Criterion, field: Field): Field {
  const { group } = operatorTable[operator]
  const followsMany = field.hops.some((hop) => hop.many)
  // Without a to-many relation to range over, `any(tags)` ranges over an array's items.
  if (field.expression?.type.element) return followsMany || group === 'membership' ? field : unnested(field)
  const takesLists =
    group === 'list' ? isList(value) && value.some(isList) : group === 'equality' && isList(value)
  const asksOfLists = takesLists || value === null || group === 'empty' || group === 'null'
  return overJsonList(field, group === 'membership' || (followsMany && asksOfLists))
}

/** A condition with a `valueField`. The paths on its two sides share their rows. */
function planTwoSided(
  criterion: Criterion,
  left: Field & { expression: Expression },
  right: FieldNode,
): Predicate {
  const { scope, pointer } = criterion
  const outerRows = scope.context?.shared
  const shared = outerRows ?? new SharedRows(false, true, left.hops)
  const items = right.kind === 'list' ? right.items : [right]
  spend(scope, 'conditions', items.length - 1, pointer)
  const sides = items.map((item) => {
    const field = resolveField(withContext(scope, { shared }), { field: item }, '', {
      fieldPointer: `${pointer}/valueField`,
    })
    return { ...field, expression: scalarExpression(field) }
  })
  const predicate = planFieldComparison(criterion, left, sides, right.kind === 'list')
  return outerRows ? predicate : quantify(left.quantifier, shared.hops, predicate)
}

function requireBoolean({ expression, text, pointer }: Field): void {
  if (expression?.type.kind === 'boolean' || expression?.type.kind === 'json') return
  const example = text.slice(0, 80) + (expression ? ' is not null' : '.any()')
  throw new PgwhereError('invalid_request', `${quoted(text)} is not a condition.`, {
    pointer,
    hint: `Add an operator, as in ${example}, or write field,operator,value.`,
  })
}

/** `isNull` with the value false would do the opposite of what it seems to say. */
function refuseFalse(criterion: Criterion): void {
  const { operator, value, pointer } = criterion
  try {
    if (coerceValue(types.boolean, value, criterion, pointer)?.text !== 'false') return
  } catch (error) {
    // What is no boolean at all is left over from another operator, and is ignored.
    if (error instanceof PgwhereError) return
    throw error
  }
  throw invalidValue(
    `"${operator}" takes no value.`,
    `${pointer}/value`,
    'Use the opposite operator, or not.',
  )
}
