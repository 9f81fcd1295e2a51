import { types } from '../../model/types.js'
import type { Applied, Expression, SortKey } from '../../plan/ir/nodes.js'
import {
  aliasName,
  columnSql,
  identifier,
  joined,
  parameterSql,
  sql,
  type Sql,
  typeName,
} from '../fragment.js'
import { hopSources, selectFrom } from '../from.js'
import { orderBy, orderTerm } from '../paging/order.js'
import { predicateSql } from '../predicate/builder.js'
import { verbatim } from '../verbatim.js'
import { aggregateSql, orWhenEmpty } from './aggregates.js'
import { callSql } from './functions.js'
import { mendedJsonbSql } from './json-text.js'

/** An expression that is safe to follow with a cast or an operator. */
export function expressionSql(expression: Expression): Sql {
  switch (expression.kind) {
    case 'parameter':
      return parameterSql(expression)
    case 'column':
      return columnSql(expression.alias, expression.column)
    case 'derived': {
      const column = `${aliasName(expression.alias)}.c${expression.position}`
      return expression.measures ? orWhenEmpty(expression.measures, column) : column
    }
    case 'attribute':
      return sql`(${expressionSql(expression.of)}).${identifier(expression.name)}`
    case 'subscript':
      return sql`(${expressionSql(expression.of)})[array_lower(${expressionSql(expression.of)}, 1) + ${parameterSql(expression.position)}]`
    case 'json':
      return sql`nullif(${jsonbSql(expression)}, 'null')`
    case 'jsonScalar': {
      const json = jsonbSql(expression.of)
      const jsonType =
        expression.type === types.text ? 'string' : expression.type === types.boolean ? 'boolean' : 'number'
      const scalar =
        jsonType === 'string' ? sql`${json} #>> '{}'` : sql`${json}::${typeName(expression.type)}`
      return sql`(case when jsonb_typeof(${json}) = '${jsonType}' then ${scalar} end)`
    }
    case 'cast':
      return sql`${expressionSql(expression.of)}::${typeName(expression.type)}`
    case 'atTimeZone':
      return sql`(${expressionSql(expression.of)} at time zone ${parameterSql(expression.zone)})`
    case 'call':
      return callSql(expression, expression.args.map(expressionSql))
    case 'operation':
      return appliedSql(expression)
    case 'related':
      if (expression.hops.length === 0) return expressionSql(expression.of)
      return selectFrom(hopSources(expression.hops), expressionSql(expression.of)).limit(1, {
        skipBinding: true,
      })
    case 'aggregate':
      return aggregateSql(expression)
    case 'predicate':
      return sql`((${predicateSql(expression.predicate)}) is true)`
    case 'guardedExpression':
      return sql`(case when ${predicateSql(expression.policy)} then ${expressionSql(expression.of)} end)`
    case 'sql': {
      const parts = expression.parts.map((part) =>
        typeof part === 'string' ? verbatim(part) : expressionSql(part),
      )
      // The line break ends a trailing comment.
      return sql`(${joined(parts, '')}\n)::${typeName(expression.type)}`
    }
  }
}

export function appliedSql({ operation, args }: Applied): Sql {
  const [cell = 'null', ...others] = args.map(expressionSql)
  return operation.sql<Sql>(sql, identifier(args[0]?.type.schema ?? 'pg_catalog'), cell, ...others)
}

/** JSON as `jsonb` with its nulls left in, which is the form that an index holds. */
export function jsonbSql(expression: Expression): Sql {
  if (expression.kind !== 'json') {
    const json = expressionSql(expression)
    if (expression.type.name === 'jsonb') return json
    // An index on the plain cast would serve no other form, and it keeps odd cells out of the column.
    return expression.kind === 'column' && expression.column.indexedAsJsonb
      ? sql`${json}::jsonb`
      : mendedJsonbSql(json)
  }
  return expression.path
    ? sql`(${jsonbSql(expression.of)} #> ${parameterSql(expression.path)})`
    : jsonbSql(expression.of)
}

export function orderSql(order: readonly SortKey[]): Sql {
  return orderBy(order.map((key) => orderTerm(expressionSql(key.expression), key)))
}
