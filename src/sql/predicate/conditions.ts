import type { PgType } from '../../model/types.js'
import { isNullable } from '../../plan/ir/expressions.js'
import type { Comparator, Condition, Expression, Folding, Predicate, TupleTerm } from '../../plan/ir/nodes.js'
import { expressionSql, jsonbSql } from '../expression/expression.js'
import { foldedSql, textSql } from '../expression/text.js'
import { aliasName, identifier, joined, literal, parameterSql, sql, type Sql, typeName } from '../fragment.js'
import { hopSources, nestedExists, selectFrom, whereSql } from '../from.js'

const opposites = { '=': '<>', '<>': '=', '<': '>=', '<=': '>', '>': '<=', '>=': '<' } as const

/** A where-clause that is true exactly when the predicate is, and that can stand beside `and`. */
export function predicateSql(predicate: Predicate): Sql {
  if ('parts' in predicate) {
    if (predicate.parts.length === 0) return String(predicate.kind === 'and')
    return sql`(${joined(predicate.parts.map(predicateSql), ` ${predicate.kind} `)})`
  }
  return predicate.negated ? negationSql(predicate) : conditionSql(predicate)
}

/** A plain `not` would lose the rows where the test is unknown. */
function negationSql(condition: Condition): Sql {
  if (condition.kind === 'null') return nullSql(expressionSql(condition.of), condition.of.type, false)
  if (condition.kind === 'exists' || condition.kind === 'tuples') return sql`not ${conditionSql(condition)}`
  if (
    condition.kind === 'compare' &&
    condition.of.kind === 'column' &&
    condition.to.kind === 'parameter' &&
    !condition.to.list
  ) {
    // An index serves this form.
    const opposite = conditionSql({ ...condition, comparator: opposites[condition.comparator] })
    return isNullable(condition.of)
      ? sql`(${opposite} or ${nullSql(expressionSql(condition.of), condition.of.type, true)})`
      : opposite
  }
  return sql`(${conditionSql(condition)}) is not true`
}

/** `is null` also holds for a composite whose parts are all null. */
export function nullSql(expression: Sql, type: PgType, isNull: boolean): Sql {
  if (type.attributes) return sql`${expression} is ${isNull ? 'not ' : ''}distinct from null`
  return sql`${expression} is ${isNull ? '' : 'not '}null`
}

export function operatorSql(comparator: Comparator, { operatorSchema }: PgType): string {
  return operatorSchema ? `operator(${identifier(operatorSchema)}.${comparator})` : comparator
}

function conditionSql(condition: Condition): Sql {
  switch (condition.kind) {
    case 'null':
      return nullSql(expressionSql(condition.of), condition.of.type, true)
    case 'empty':
      if (condition.of.type.element) return sql`cardinality(${expressionSql(condition.of)}) = 0`
      return condition.of.type.kind === 'json'
        ? sql`${jsonbSql(condition.of)} in ('""', '[]')`
        : sql`${expressionSql(condition.of)} = ''`
    case 'compare': {
      const other =
        condition.to.kind === 'parameter' && condition.to.list
          ? sql`any(${expressionSql(condition.to)})`
          : expressionSql(condition.to)
      return comparisonSql(condition.of, condition.comparator, other, condition.folding)
    }
    case 'like': {
      const folding = { ...condition.folding, ignoreCase: false }
      const cell = foldedSql(textSql(condition.of), condition.of.type, folding, condition.folding.ignoreCase)
      return sql`${cell} ${condition.folding.ignoreCase ? 'ilike' : 'like'} ${foldedSql(parameterSql(condition.pattern), condition.pattern.type, folding)}`
    }
    case 'contains':
      if (condition.of.type.element)
        return sql`${expressionSql(condition.of)} operator(pg_catalog.${condition.every ? '@>' : '&&'}) ${parameterSql(condition.items)}`
      return sql`${jsonbSql(condition.of)} @> ${condition.every ? parameterSql(condition.items) : sql`any(${parameterSql(condition.items)})`}`
    case 'matches': {
      const configuration = literal(condition.configuration)
      const cell = expressionSql(condition.of)
      const document =
        condition.of.type.kind === 'text' ? sql`to_tsvector(${configuration}, ${cell}::text)` : cell
      return sql`${document} @@ websearch_to_tsquery(${configuration}, ${parameterSql(condition.query)})`
    }
    case 'tuples':
      return tuplesSql(aliasName(condition.alias), condition.terms)
    case 'exists':
      return joined(nestedExists(hopSources(condition.hops), whereSql(condition.where)))
    case 'guardedCondition':
      return sql`(case when ${predicateSql(condition.policy)} then ${predicateSql(condition.where)} end)`
  }
}

function comparisonSql(
  of: Expression,
  comparator: Comparator,
  other: Sql,
  folding: Folding | undefined,
): Sql {
  const [cell, type] = [expressionSql(of), of.type]
  if (folding)
    return sql`${foldedSql(sql`${cell}::text`, type, folding)} ${comparator} ${foldedSql(sql`${other}::text`, type, folding)}`
  // Without operators of its own, a type is equal where its text is.
  if (!type.ordered) return sql`${cell}::text ${comparator} ${other}::text`
  return sql`${cell} ${operatorSql(comparator, type)} ${other}`
}

function tuplesSql(name: string, terms: readonly TupleTerm[]): Sql {
  const columns = terms.map((_, index) => `c${index}`).join(', ')
  const table = sql`unnest(${joined(terms.map(({ list }) => parameterSql(list)))}) ${name} (${columns})`
  const conditions = terms.map(({ of, comparator, list, folding }, index) => {
    const cast = list.type === of.type ? '' : `::${typeName(of.type)}`
    return comparisonSql(of, comparator, `${name}.c${index}${cast}`, folding)
  })
  return sql`exists ${selectFrom([{ table, conditions }], '1')}`
}
