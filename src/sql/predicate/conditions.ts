import type { PgType } from '../../model/types.js'
import { isNullable } from '../../plan/ir/expressions.js'
import type { Comparator, Condition, Expression, Folding, Parameter, TupleTerm } from '../../plan/ir/nodes.js'
import { appliedSql, expressionSql, jsonbSql } from '../expression/expression.js'
import { foldedSql, textSql } from '../expression/text.js'
import { aliasName, identifier, joined, literal, parameterSql, sql, type Sql, typeName } from '../fragment.js'
import { selectFrom } from '../from.js'
import { predicateSql } from './builder.js'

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
  if (condition.kind === 'tuples') return sql`not ${positiveSql(condition)}`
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
    case 'compare': {
      const other =
        condition.to.kind === 'parameter' && condition.to.list
          ? sql`any(${expressionSql(condition.to)})`
          : expressionSql(condition.to)
      return comparisonSql(condition.of, condition.comparator, other, condition.folding)
    }
    case 'pattern': {
      const { of, operator, pattern } = condition
      const folding = { ...condition.folding, ignoreCase: false }
      const text = foldedSql(
        textSql(expressionSql(of), of.type),
        of.type,
        folding,
        condition.folding.ignoreCase,
      )
      return sql`${text} ${operator} ${foldedSql(expressionSql(pattern), pattern.type, folding)}`
    }
    case 'test':
      return appliedSql(condition)
    case 'contains':
      if (condition.of.type.element)
        return sql`${expressionSql(condition.of)} operator(pg_catalog.${condition.every ? '@>' : '&&'}) ${parameterSql(condition.items)}`
      return jsonContainsSql(condition)
    case 'matches': {
      const configuration = literal(condition.configuration)
      const subject = expressionSql(condition.of)
      const document =
        condition.of.type.kind === 'text' ? sql`to_tsvector(${configuration}, ${subject}::text)` : subject
      return sql`${document} @@ websearch_to_tsquery(${configuration}, ${parameterSql(condition.query)})`
    }
    case 'tuples':
      return tuplesSql(aliasName(condition.alias), condition.terms)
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

function comparisonSql(
  of: Expression,
  comparator: Comparator,
  other: Sql,
  folding: Folding | undefined,
): Sql {
  const [subject, type] = [expressionSql(of), of.type]
  if (folding)
    return sql`${foldedSql(sql`${subject}::text`, type, folding)} ${comparator} ${foldedSql(sql`${other}::text`, type, folding)}`
  // Without operators of its own, a type is equal where its text is.
  if (!type.ordered) return sql`${subject}::text ${comparator} ${other}::text`
  return sql`${subject} ${operatorSql(comparator, type)} ${other}`
}

/**
 * A list of tuples as a semi-join, so that the statement does not grow with the list.
 *
 *   exists (select 1 from unnest($1, $2) t1 (c0, c1) where t0.name = t1.c0 and t0.age = t1.c1)
 */
function tuplesSql(name: string, terms: readonly TupleTerm[]): Sql {
  const columns = terms.map((_, index) => `c${index}`).join(', ')
  const table = sql`unnest(${joined(terms.map(({ list }) => parameterSql(list)))}) ${name} (${columns})`
  const conditions = terms.map(({ of, comparator, list, folding }, index) => {
    const cast = list.type === of.type ? '' : `::${typeName(of.type)}`
    return comparisonSql(of, comparator, `${name}.c${index}${cast}`, folding)
  })
  return sql`exists ${selectFrom([{ table, conditions }], '1')}`
}
