import { PgwhereError, quoted } from '../model/errors.js'
import { type Condition, type Filter, isFilterList } from '../model/filter.js'
import { suggest } from '../model/names.js'
import { findOperator, isQuantifier, type Operator, operators, type Quantifier } from '../model/operators.js'
import { planCell } from './cell.js'
import { withClaims } from './claims.js'
import { type Field, overItems, resolveField } from './field.js'
import { always, and, exists, forAll, holdsForNull, not, or } from './logic.js'
import type { Hop, Predicate } from './nodes.js'
import { deeper, type Scope, spend } from './planning.js'
import { planTuples } from './tuples.js'
import { planFieldComparison } from './value-field.js'
import { related } from './values.js'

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

function planCondition(scope: Scope, sent: Condition, pointer: string): Predicate {
  const operator = findOperator(sent.operator)
  if (!operator) {
    throw new PgwhereError('unknown_operator', `There is no operator ${quoted(sent.operator)}.`, {
      pointer: `${pointer}/operator`,
      hint: suggest(sent.operator, operators),
    })
  }
  if (typeof sent.field !== 'string')
    return planTuples(withClaims(scope, sent, operator, pointer), sent.field)
  const resolved = resolveField(scope, { field: sent.field, where: sent.where }, pointer)
  if (!resolved.value) return planRelationCondition(resolved, operator, sent, pointer)

  const overArray =
    resolved.quantifier && !resolved.hops.some((hop) => hop.many) && !operator.startsWith('has')
  const field = overArray ? overItems(resolved) : resolved
  const value = field.value ?? resolved.value
  const cell = withClaims(scope, sent, operator, pointer)
  // The hops up to the last to-many one are quantified; the rest reach one row, or give null.
  const lastMany = field.hops.findLastIndex((hop) => hop.many)
  const split = lastMany < 0 && field.quantifier ? field.hops.length : lastMany + 1
  const [many, single] = [field.hops.slice(0, split), field.hops.slice(split)]
  if (sent.valueField !== undefined && !isQuantifier(operator)) {
    return quantify(
      field.quantifier,
      many,
      planFieldComparison(cell, related(single, value), sent.valueField),
    )
  }
  const test = planCell(cell, value, field)
  return quantify(field.quantifier, many, holdsForNull(test) ? forAll(single, test) : exists(single, test))
}

function quantify(quantifier: Quantifier | undefined, hops: readonly Hop[], where: Predicate): Predicate {
  if (quantifier === 'all') return forAll(hops, where)
  return quantifier === 'none' ? not(exists(hops, where)) : exists(hops, where)
}

function planRelationCondition(
  field: Field,
  operator: Operator,
  condition: Condition,
  pointer: string,
): Predicate {
  const { hops, scope, text } = field
  if (isQuantifier(operator) && !field.quantifier) {
    if (condition.value !== undefined && condition.value !== null) {
      return quantify(operator, hops, planFilter(scope, condition.value as Filter, `${pointer}/value`))
    }
    if (operator !== 'all') return quantify(operator, hops, always)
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
