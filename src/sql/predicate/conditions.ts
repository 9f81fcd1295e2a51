import type { PgType } from '../../model/types.js'
import { isNullable } from '../../plan/ir/expressions.js'
import type { Comparator, Condition, Expression, Parameter } from '../../plan/ir/nodes.js'
import { appliedSql, expressionSql, jsonbSql } from '../expression/expression.js'
import { aliasName, identifier, parameterSql, sql, type Sql } from '../fragment.js'
import { predicateSql } from './builder.js'
import { comparisonSql, shortListSql, tuplesSql } from './comparison.js'
import { matchesSql } from './full-text.js'
import { patternSql } from './pattern.js'

const opposites = { '=': '<>', '<>': '=', '<': '>=', '<=': '>', '>': '<=', '>=': '<' } as const

/** The leaves of a predicate: every condition but a subquery over related rows. */
type Leaf = Exclude<Condition, { kind: 'exists' }>

/** SQL that is true exactly when the condition is, and that can stand beside `and` or `or`. */
export function conditionSql(condition: Leaf): Sql {
  return condition.negated ? negationSql(condition) : positiveSql(condition)
}

/**
 * A plain `not` would lose the rows where SQL finds the condition unknown.
 *
 *   not (age < 30)  ->  (age >= 30 or age is null)
 */
function negationSql(condition: Leaf): Sql {
  if (condition.kind === 'null') return nullSql(expressionSql(condition.of), condition.of.type, false)
  if (condition.kind === 'tuples' && condition.terms[0]?.count === undefined)
    return sql`not ${positiveSql(condition)}`
  if (
    condition.kind === 'compare' &&
    condition.of.kind === 'column' &&
    condition.to.kind === 'parameter' &&
    !condition.to.list &&
    // An extension's type may have no `<>`, as `geometry` has none.
    !(condition.comparator === '=' && condition.of.type.operatorSchema)
  ) {
    // An index serves this form.
    const opposite = positiveSql({ ...condition, comparator: opposites[condition.comparator] })
    return isNullable(condition.of)
      ? sql`(${opposite} or ${nullSql(expressionSql(condition.of), condition.of.type, true)})`
      : opposite
  }
  return sql`(${positiveSql(condition)}) is not true`
}

/** `is null` also holds for a composite whose parts are all null. */
export function nullSql(expression: Sql, type: PgType, isNull: boolean): Sql {
  if (type.attributes) return sql`${expression} is ${isNull ? 'not ' : ''}distinct from null`
  return sql`${expression} is ${isNull ? '' : 'not '}null`
}

export function operatorSql(comparator: Comparator, { operatorSchema }: PgType): string {
  return operatorSchema ? `operator(${identifier(operatorSchema)}.${comparator})` : comparator
}

function positiveSql(condition: Leaf): Sql {
  switch (condition.kind) {
    case 'null':
      return nullSql(expressionSql(condition.of), condition.of.type, true)
    case 'empty': {
      const { of } = condition
      const cell = of.type.kind === 'json' ? jsonbSql(of) : expressionSql(of)
      return of.type.family.emptySql?.<Sql>(sql, cell) ?? 'false'
    }
    case 'compare':
      return comparisonSql(condition)
    case 'pattern':
      return patternSql(condition)
    case 'test':
      return appliedSql(condition)
    case 'contains':
      if (condition.of.type.element)
        return sql`${expressionSql(condition.of)} operator(pg_catalog.${condition.every ? '@>' : '&&'}) ${parameterSql(condition.items)}`
      return jsonContainsSql(condition)
    case 'matches':
      return matchesSql(condition)
    case 'tuples':
      return shortListSql(condition.terms) ?? tuplesSql(aliasName(condition.alias), condition.terms)
    case 'guardedCondition':
      return sql`(case when ${predicateSql(condition.policy)} then ${predicateSql(condition.where)} end)`
  }
}

function jsonContainsSql({ of, items, fragments, documents }: Extract<Leaf, { kind: 'contains' }>): Sql {
  const contains = (json: Expression, value: Parameter): Sql =>
    sql`${jsonbSql(json)} @> ${value.list ? sql`any(${parameterSql(value)})` : parameterSql(value)}`
  const test = fragments ? sql`(${contains(of, items)} or ${contains(of, fragments)})` : contains(of, items)
  return documents && of.kind === 'json' ? sql`(${contains(of.of, documents)} and ${test})` : test
}
