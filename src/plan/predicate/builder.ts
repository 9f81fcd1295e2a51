/**
 * The predicate builder's first half: JSON criteria in, a predicate out, with names resolved, values coerced and
 * policies added. sql/predicate/builder.ts turns the predicate into knex where-clauses.
 */

import { findOperator, isQuantifier, operandOf, operators, operatorTable } from '../../language/operators.js'
import { coerceValue, invalidValue } from '../../model/coerce/value.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { type Filter, type FilterCondition, isFilterList } from '../../model/filter.js'
import { suggest } from '../../model/names.js'
import { types } from '../../model/types.js'
import { related } from '../ir/expressions.js'
import type { Expression, Predicate } from '../ir/nodes.js'
import { and, holdsForNull, isAlways, not, or } from '../ir/predicates.js'
import { deeper, type Scope, spend } from '../planning.js'
import { expressionOf, type Field, resolveField, scalarExpression, unnested } from '../resolve/field.js'
import { blank, isBlank, markImpliedNulls } from './blank.js'
import { type Criterion, toCriterion } from './criterion.js'
import { planFieldComparison } from './field-comparison.js'
import { planTuples } from './in-list.js'
import { planOperator } from './operators.js'
import { planPresence, planQuantifier, quantify } from './relation.js'

/** Plans a filter as a predicate that is true or false for every row, and never unknown. */
export function planFilter(outer: Scope, filter: Filter, pointer: string): Predicate {
  const scope = deeper(outer, pointer)
  const each = (filters: readonly Filter[], at: string): Predicate[] =>
    filters.map((part, index) => planFilter(scope, part, `${at}/${index}`))
  if (isFilterList(filter)) return and(each(filter, pointer))
  if ('and' in filter) return and(each(filter.and, `${pointer}/and`))
  if ('or' in filter) return or(each(filter.or, `${pointer}/or`))
  if ('not' in filter) return not(planFilter(scope, filter.not, `${pointer}/not`))
  spend(scope, 'conditions', 1, pointer)
  return planCondition(scope, filter, pointer)
}

function planCondition(scope: Scope, sent: FilterCondition, pointer: string): Predicate {
  const operator = findOperator(sent.operator)
  if (!operator) {
    throw new PgwhereError('unknown_operator', `There is no operator ${quoted(sent.operator)}.`, {
      pointer: `${pointer}/operator`,
      hint: suggest(sent.operator, operators),
    })
  }
  if (typeof sent.field !== 'string') {
    spend(scope, 'conditions', sent.field.length - 1, `${pointer}/field`)
    const subjects = sent.field.map((field, index) =>
      resolveScalar(scope, field, `${pointer}/field/${index}`),
    )
    return markImpliedNulls(planTuples(toCriterion(scope, sent, operator, pointer), subjects), sent.value)
  }

  const field = resolveField(scope, { field: sent.field, where: sent.where }, pointer)
  if (!field.expression && isQuantifier(operator) && !field.quantifier) {
    const filter = (sent.value ?? undefined) as Filter | undefined
    const where = filter === undefined ? undefined : planFilter(field.scope, filter, `${pointer}/value`)
    return planQuantifier(operator, field.hops, where, pointer)
  }
  const criterion = toCriterion(scope, sent, operator, pointer)
  if (operandOf(operator) === 'nothing') refuseFalse(criterion)
  return field.expression ? planValueCondition(criterion, field) : planPresence(criterion, field)
}

function planValueCondition(criterion: Criterion, resolved: Field): Predicate {
  const { operator, condition: sent } = criterion
  // Without a to-many relation to range over, `any(tags)` ranges over an array's items.
  const overArray =
    resolved.quantifier &&
    !resolved.hops.some((hop) => hop.many) &&
    operatorTable[operator].group !== 'membership'
  const field = overArray ? unnested(resolved) : resolved
  const expression = expressionOf(field)
  // The hops up to the last to-many one are quantified; the rest reach one row, or give null.
  const lastMany = field.hops.findLastIndex((hop) => hop.many)
  const split = lastMany < 0 && field.quantifier ? field.hops.length : lastMany + 1
  const [many, single] = [field.hops.slice(0, split), field.hops.slice(split)]
  if (sent.valueField !== undefined && !isQuantifier(operator)) {
    const other = resolveScalar(criterion.scope, sent.valueField, `${criterion.pointer}/valueField`)
    return quantify(
      field.quantifier,
      many,
      planFieldComparison(criterion, related(single, expression), other),
    )
  }
  const condition = planOperator(criterion, expression, field)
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

function resolveScalar(scope: Scope, field: string, fieldPointer: string): Expression {
  return scalarExpression(resolveField(scope, { field }, '', { fieldPointer }))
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
