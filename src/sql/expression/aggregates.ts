import type { PgType } from '../../model/types.js'
import { isNullable } from '../../plan/ir/expressions.js'
import type { Aggregate } from '../../plan/ir/nodes.js'
import { joined, sql, type Sql } from '../fragment.js'
import { distinctSources, selectFrom, whereSql } from '../from.js'
import { expressionSql } from './expression.js'

/** An aggregate over one row's related rows. */
export function aggregateSql(aggregate: Aggregate): Sql {
  return selectFrom(
    distinctSources(aggregate.hops),
    orZero(aggregate, aggregateCall(aggregate)),
    whereSql(aggregate.where),
  )
}

export function aggregateCall({ name, of, type }: Aggregate, conditions: readonly Sql[] = []): Sql {
  if (!of) return sql`count(*)${filter(conditions)}`
  const argument = expressionSql(of)
  if (name === 'min' || name === 'max') return extreme(name, argument, type, conditions)
  const call = sql`${name === 'countDistinct' ? 'count(distinct ' : `${name}(`}${argument})${filter(conditions)}`
  return type.kind === 'float' ? sql`(${call})::float8` : call
}

/** Over no values a count and a sum are zero. */
export function orZero(aggregate: Aggregate, measure: Sql): Sql {
  return isNullable(aggregate) ? measure : sql`coalesce(${measure}, '0')`
}

/** `min` or `max`, also for the types that have an order but no such function. */
export function extreme(
  name: 'min' | 'max',
  argument: Sql,
  { kind }: PgType,
  conditions: readonly Sql[] = [],
): Sql {
  if (!['boolean', 'uuid', 'json', 'composite', 'other'].includes(kind))
    return sql`${name}(${argument})${filter(conditions)}`
  const present = filter([...conditions, sql`${argument} is distinct from null`])
  return sql`(array_agg(${argument} order by ${argument}${name === 'max' ? ' desc' : ''})${present})[1]`
}

function filter(conditions: readonly Sql[]): Sql {
  return conditions.length === 0 ? '' : sql` filter (where ${joined(conditions, ' and ')})`
}
