import {
  findOperator,
  isQuantifier,
  type Operator,
  operators,
  type Quantifier,
  takesNoValue,
} from '../../language/operators.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { type Filter, type FilterCondition, isFilterList } from '../../model/filter.js'
import { suggest } from '../../model/names.js'
import { types } from '../../model/types.js'
import { coerceValue, invalidValue } from '../coerce/value.js'
import { related } from '../ir/expressions.js'
import type { Hop, Predicate } from '../ir/nodes.js'
import { always, and, exists, holdsForNull, isAlways, not, or } from '../ir/predicates.js'
import { deeper, type Scope, spend } from '../planning.js'
import { type Criterion, withClaims } from '../policy/claims.js'
import { type Field, resolveField, unnested } from '../resolve/field.js'
import { blank, blankIfNegated, isBlank, markImpliedNulls } from './blank.js'
import { planFieldComparison } from './field-comparison.js'
import { planTuples } from './in-list.js'
import { planOperator } from './operators.js'

/** The predicate builder: turns criteria into a predicate that is true or false for every row. */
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
    const tuples = planTuples(withClaims(scope, sent, operator, pointer), sent.field)
    return markImpliedNulls(tuples, sent.value)
  }
  const resolved = resolveField(scope, { field: sent.field, where: sent.where }, pointer)
  if (takesNoValue(operator)) refuseFalse(withClaims(scope, sent, operator, pointer))
  if (!resolved.expression) return planRelationCondition(resolved, operator, sent, pointer)

  const overArray =
    resolved.quantifier && !resolved.hops.some((hop) => hop.many) && !operator.startsWith('has')
  const field = overArray ? unnested(resolved) : resolved
  const expression = field.expression ?? resolved.expression
  const cell = withClaims(scope, sent, operator, pointer)
  // The hops up to the last to-many one are quantified; the rest reach one row, or give null.
  const lastMany = field.hops.findLastIndex((hop) => hop.many)
  const split = lastMany < 0 && field.quantifier ? field.hops.length : lastMany + 1
  const [many, single] = [field.hops.slice(0, split), field.hops.slice(split)]
  if (sent.valueField !== undefined && !isQuantifier(operator)) {
    return quantify(
      field.quantifier,
      many,
      planFieldComparison(cell, related(single, expression), sent.valueField),
    )
  }
  const condition = planOperator(cell, expression, field)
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

function quantify(quantifier: Quantifier | undefined, hops: readonly Hop[], where: Predicate): Predicate {
  if (hops.length === 0) return quantifier === 'none' ? not(where) : where
  const sought = quantifier === 'all' ? not(where) : where
  let found = exists(hops, sought)
  // A blank test of the related rows is a blank test of this one.
  if (isBlank(sought)) found = blank(found)
  if (isBlank(not(sought))) found = blankIfNegated(found)
  return quantifier === 'all' || quantifier === 'none' ? not(found) : found
}

function planRelationCondition(
  field: Field,
  operator: Operator,
  condition: FilterCondition,
  pointer: string,
): Predicate {
  const { hops, scope, text } = field
  if (isQuantifier(operator) && !field.quantifier) {
    if (condition.value !== undefined && condition.value !== null) {
      return quantify(operator, hops, planFilter(scope, condition.value as Filter, `${pointer}/value`))
    }
    if (operator === 'any') return exists(hops, always)
    if (operator === 'none') return not(exists(hops, always))
    throw new PgwhereError('invalid_value', '"all" needs a filter as its value.', {
      pointer: `${pointer}/value`,
    })
  }
  const toOne = !hops.at(-1)?.many
  const nullValue = condition.value === null
  const absent =
    operator === 'isEmpty' || (toOne && (operator === 'isNull' || (operator === 'eq' && nullValue)))
  const present =
    operator === 'isNotEmpty' || (toOne && (operator === 'isNotNull' || (operator === 'ne' && nullValue)))
  if (!absent && !present) {
    throw new PgwhereError(
      'invalid_operator',
      `${quoted(text)} is a relation, which "${operator}" does not fit.`,
      {
        pointer: `${pointer}/operator`,
        hint: `Use any, all, none or ${toOne ? 'isNull' : 'isEmpty'}, or name one of its fields.`,
      },
    )
  }
  // The last relation is the cell; to-many hops before it are quantified as in any other path.
  const split = hops.slice(0, -1).findLastIndex((hop) => hop.many) + 1
  const reached = exists(hops.slice(split), always)
  return quantify(field.quantifier, hops.slice(0, split), present ? reached : not(reached))
}
