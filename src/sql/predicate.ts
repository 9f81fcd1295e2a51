import type { PgType } from '../model/types.js'
import type { Comparator, Folding, Predicate, Test, TupleTerm, Value } from '../plan/nodes.js'
import { isNullable } from '../plan/values.js'
import { aliasName, identifier, joined, literal, slotSql, sql, type Sql, typeName } from './fragment.js'
import { hopSources, nestedExists, selectFrom, whereSql } from './hops.js'
import { foldedSql, textSql } from './text.js'
import { jsonbSql, valueSql } from './value.js'

const opposites = { '=': '<>', '<>': '=', '<': '>=', '<=': '>', '>': '<=', '>=': '<' } as const

/** A where-clause that is true exactly when the predicate is, and that can stand beside `and`. */
export function predicateSql(predicate: Predicate): Sql {
  if ('parts' in predicate) {
    if (predicate.parts.length === 0) return String(predicate.kind === 'and')
    return sql`(${joined(predicate.parts.map(predicateSql), ` ${predicate.kind} `)})`
  }
  return predicate.negated ? negationSql(predicate) : testSql(predicate)
}

/** A plain `not` would lose the rows where the test is unknown. */
function negationSql(test: Test): Sql {
  if (test.kind === 'null') return nullSql(valueSql(test.of), test.of.type, false)
  if (test.kind === 'exists' || test.kind === 'tuples') return sql`not ${testSql(test)}`
  if (test.kind === 'compare' && test.of.kind === 'column' && test.to.kind === 'slot' && !test.to.list) {
    // An index serves this form.
    const opposite = testSql({ ...test, comparator: opposites[test.comparator] })
    return isNullable(test.of)
      ? sql`(${opposite} or ${nullSql(valueSql(test.of), test.of.type, true)})`
      : opposite
  }
  return sql`(${testSql(test)}) is not true`
}

/** `is null` also holds for a composite whose parts are all null. */
export function nullSql(expression: Sql, type: PgType, isNull: boolean): Sql {
  if (type.attributes) return sql`${expression} is ${isNull ? 'not ' : ''}distinct from null`
  return sql`${expression} is ${isNull ? '' : 'not '}null`
}

export function operatorSql(comparator: Comparator, { operatorSchema }: PgType): string {
  return operatorSchema ? `operator(${identifier(operatorSchema)}.${comparator})` : comparator
}

function testSql(test: Test): Sql {
  switch (test.kind) {
    case 'null':
      return nullSql(valueSql(test.of), test.of.type, true)
    case 'empty':
      if (test.of.type.element) return sql`cardinality(${valueSql(test.of)}) = 0`
      return test.of.type.kind === 'json'
        ? sql`${jsonbSql(test.of)} in ('""', '[]')`
        : sql`${valueSql(test.of)} = ''`
    case 'compare': {
      const other =
        test.to.kind === 'slot' && test.to.list ? sql`any(${valueSql(test.to)})` : valueSql(test.to)
      return comparisonSql(test.of, test.comparator, other, test.folding)
    }
    case 'like': {
      const folding = { ...test.folding, ignoreCase: false }
      const cell = foldedSql(textSql(test.of), test.of.type, folding, test.folding.ignoreCase)
      return sql`${cell} ${test.folding.ignoreCase ? 'ilike' : 'like'} ${foldedSql(slotSql(test.pattern), test.pattern.type, folding)}`
    }
    case 'holds':
      if (test.of.type.element)
        return sql`${valueSql(test.of)} operator(pg_catalog.${test.every ? '@>' : '&&'}) ${slotSql(test.items)}`
      return sql`${jsonbSql(test.of)} @> ${test.every ? slotSql(test.items) : sql`any(${slotSql(test.items)})`}`
    case 'matches': {
      const configuration = literal(test.configuration)
      const cell = valueSql(test.of)
      const document = test.of.type.kind === 'text' ? sql`to_tsvector(${configuration}, ${cell}::text)` : cell
      return sql`${document} @@ websearch_to_tsquery(${configuration}, ${slotSql(test.query)})`
    }
    case 'tuples':
      return tuplesSql(aliasName(test.alias), test.terms)
    case 'exists':
      return joined(nestedExists(hopSources(test.hops), whereSql(test.where)))
    case 'guardedTest':
      return sql`(case when ${predicateSql(test.policy)} then ${predicateSql(test.where)} end)`
  }
}

function comparisonSql(of: Value, comparator: Comparator, other: Sql, folding: Folding | undefined): Sql {
  const [cell, type] = [valueSql(of), of.type]
  if (folding)
    return sql`${foldedSql(sql`${cell}::text`, type, folding)} ${comparator} ${foldedSql(sql`${other}::text`, type, folding)}`
  // Without operators of its own, a type is equal where its text is.
  if (!type.ordered) return sql`${cell}::text ${comparator} ${other}::text`
  return sql`${cell} ${operatorSql(comparator, type)} ${other}`
}

function tuplesSql(name: string, terms: readonly TupleTerm[]): Sql {
  const columns = terms.map((_, index) => `c${index}`).join(', ')
  const table = sql`unnest(${joined(terms.map(({ list }) => slotSql(list)))}) ${name} (${columns})`
  const conditions = terms.map(({ of, comparator, list, folding }, index) => {
    const cast = list.type === of.type ? '' : `::${typeName(of.type)}`
    return comparisonSql(of, comparator, `${name}.c${index}${cast}`, folding)
  })
  return sql`exists ${selectFrom([{ table, conditions }], '1')}`
}
