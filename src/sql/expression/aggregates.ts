import type { AggregateFunction } from '../../language/functions.js'
import type { PgType } from '../../model/types.js'
import { isNullable } from '../../plan/ir/expressions.js'
import type { Aggregate } from '../../plan/ir/nodes.js'
import { sql, type Sql } from '../fragment.js'
import { distinctSources, selectFrom } from '../from.js'
import { type Clause, conjunctionSql } from '../predicate/builder.js'
import { expressionSql } from './expression.js'

/**
 * An aggregate over one row's related rows, as a correlated subquery.
 *
 *   (select coalesce(sum(t1.weight), '0') from pets t1 where t1.person_id = t0.id)
 */
export function aggregateSql(aggregate: Aggregate): Sql {
  return selectFrom(distinctSources(aggregate.hops), orZero(aggregate, aggregateCall(aggregate)), [
    aggregate.where,
  ])
}

type AggregateSql = (argument: Sql, type: PgType, conditions: readonly Clause[]) => Sql

const aggregateFunctionSql: Record<AggregateFunction, AggregateSql> = {
  count: (argument, _, conditions) => sql`count(${argument})${filter(conditions)}`,
  countDistinct: (argument, _, conditions) => sql`count(distinct ${argument})${filter(conditions)}`,
  sum: adding('sum'),
  avg: adding('avg'),
  min: (...call) => extreme('min', ...call),
  max: (...call) => extreme('max', ...call),
}

/** The call alone, for a query that brings the rows itself. `conditions` narrow them for this call only. */
export function aggregateCall({ name, of, type }: Aggregate, conditions: readonly Clause[] = []): Sql {
  return aggregateFunctionSql[name](of ? expressionSql(of) : '*', type, conditions)
}

function adding(name: 'sum' | 'avg'): AggregateSql {
  return (argument, type, conditions) => {
    const call = sql`${name}(${argument})${filter(conditions)}`
    return type.kind === 'float' ? sql`(${call})::float8` : call
  }
}

/** A count or a sum of no values is zero, where SQL gives null. */
export function orZero(aggregate: Aggregate, measure: Sql): Sql {
  return isNullable(aggregate) ? measure : sql`coalesce(${measure}, '0')`
}

/** `min` or `max`, also for the types that have an order but no such function. */
export function extreme(
  name: 'min' | 'max',
  argument: Sql,
  { family }: PgType,
  conditions: readonly Clause[] = [],
): Sql {
  if (family.hasMinMax) return sql`${name}(${argument})${filter(conditions)}`
  const present = filter([...conditions, sql`${argument} is distinct from null`])
  return sql`(array_agg(${argument} order by ${argument}${name === 'max' ? ' desc' : ''})${present})[1]`
}

function filter(conditions: readonly Clause[]): Sql {
  const where = conjunctionSql(conditions)
  return where ? sql` filter (where ${where})` : ''
}
