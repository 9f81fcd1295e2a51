import { type AggregateFunction, aggregateFunctions } from '../../language/functions.js'
import type { PgType } from '../../model/types.js'
import type { Aggregate } from '../../plan/ir/nodes.js'
import { joined, sql, type Sql, typeName } from '../fragment.js'
import { aggregatedSources, selectFrom } from '../from.js'
import { scanParts } from '../optimize/shared-scans.js'
import { type Clause, conjunctionSql } from '../predicate/builder.js'
import { expressionSql, orderSql } from './expression.js'

/**
 * An aggregate over one row's related rows, as a correlated subquery.
 *
 *   (select coalesce(sum(t1.weight), '0') from pets t1 where t1.person_id = t0.id)
 */
export function aggregateSql(aggregate: Aggregate): Sql {
  const { name, of, where, order } = aggregate
  const sources = aggregatedSources(aggregate)
  // With a limit, an index can find the first row without reading the others.
  if (name === 'first' && of)
    return sql`(${selectFrom(sources, expressionSql(of), [where])} ${orderSql(order)} limit 1)`
  const { from, calls } = scanParts([aggregate], sources, aggregate.over ? 'summary' : 'first')
  return selectFrom([from], orWhenEmpty(name, joined(calls)))
}

type AggregateSql = (argument: Sql, aggregate: Aggregate, conditions: readonly Clause[]) => Sql

const aggregateFunctionSql: Record<AggregateFunction, AggregateSql> = {
  count: (argument, _, conditions) => sql`count(${argument})${filter(conditions)}`,
  countDistinct: (argument, _, conditions) => sql`count(distinct ${argument})${filter(conditions)}`,
  sum: adding('sum'),
  avg: adding('avg'),
  min: (argument, { type }, conditions) => extreme('min', argument, type, conditions),
  max: (argument, { type }, conditions) => extreme('max', argument, type, conditions),
  median(argument, { type }, conditions) {
    const middle = (name: string, direction: string): Sql =>
      sql`${name}(0.5) within group (order by ${argument}${direction})${filter(conditions)}`
    if (type.kind === 'interval') return middle('percentile_cont', '')
    // The mean of the two middle values, as `percentile_cont` would round a decimal to a float.
    return sql`trim_scale((${middle('percentile_disc', '')} + ${middle('percentile_disc', ' desc')}) * 0.5)`
  },
  stddev: (argument, _, conditions) => sql`trim_scale(stddev_samp(${argument})${filter(conditions)})`,
  first(argument, { type, order }, conditions) {
    // Arrays of different lengths cannot be gathered in an array, but their texts can.
    const [from, back] = type.element ? ['::text', `::${typeName(type)}`] : ['', '']
    return sql`(array_agg(${argument}${from} ${orderSql(order)})${filter(conditions)})[1]${back}`
  },
  list: (argument, { type, order }, conditions) =>
    sql`(array_agg(${argument} ${orderSql(order)})${filter([...conditions, sql`${argument} is distinct from null`])})::${typeName(type)}`,
}

/** The call alone, for a query that brings the rows itself. `conditions` narrow them for this call only. */
export function aggregateCall(aggregate: Aggregate, conditions: readonly Clause[] = []): Sql {
  return aggregateFunctionSql[aggregate.name](
    aggregate.of ? expressionSql(aggregate.of) : '*',
    aggregate,
    conditions,
  )
}

function adding(name: 'sum' | 'avg'): AggregateSql {
  return (argument, { type }, conditions) => {
    const call = sql`${name}(${argument})${filter(conditions)}`
    return type.kind === 'float' ? sql`(${call})::float8` : call
  }
}

/** Over no values a count or a sum is zero and a list is empty, where SQL gives null. */
export function orWhenEmpty(name: AggregateFunction, measure: Sql): Sql {
  const { whenEmpty } = aggregateFunctions[name]
  return whenEmpty === 'null' ? measure : sql`coalesce(${measure}, ${whenEmpty === 'zero' ? `'0'` : `'{}'`})`
}

/** `min` or `max`, also for the types that have an order but no such function. */
function extreme(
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
