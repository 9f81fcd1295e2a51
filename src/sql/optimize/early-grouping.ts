// Groups by a lookup table's column in two steps, so that the join meets one row for each foreign key.
//
//   select t1.country, sum(t0."#1") from (select city_id, sum(balance) "#1" from people group by 1) t0
//   left join cities t1 on t1.id = t0.city_id group by 1
import type { AggregateFunction } from '../../language/functions.js'
import type { Group } from '../../plan/aggregation/group-correlation.js'
import type { Measure } from '../../plan/aggregation/grouping.js'
import type { RowSource } from '../../plan/ir/nodes.js'
import { subqueriesOf } from '../../plan/ir/subqueries.js'
import { columnsRead } from '../../plan/ir/walk.js'
import { aggregateCall, orWhenEmpty } from '../expression/aggregates.js'
import { expressionSql } from '../expression/expression.js'
import { aliasName, columnSql, joined, sql, type Sql, typeName } from '../fragment.js'
import { resourceSource, selectFrom } from '../from.js'
import { firstJoin, hasFewParents, hasPlainEquality } from './heuristics.js'
import { joinPaths } from './joined-expressions.js'
import { numbered } from './shared-scans.js'

/** The function that merges the results of each over parts of a group. */
const merges: Partial<Record<AggregateFunction, string>> = {
  count: 'sum',
  sum: 'sum',
  min: 'min',
  max: 'max',
}

/** The groups and then the measures, as numbered columns. Undefined where two steps are impossible or do not pay. */
export function groupedBeforeJoin(
  { resource, alias, where }: RowSource,
  groups: readonly Group[],
  measures: readonly Measure[],
): Sql | undefined {
  const keys = groups.map(({ expression }) => expression)
  const joins = keys.flatMap((key) => (key.kind === 'related' && firstJoin(key.hops)) || [])
  const links = [...new Set(joins.map(({ link }) => link))]
  const columns = [...new Set(keys.flatMap((key) => columnsRead(key, alias)))]
  const fits =
    !resource.distribution &&
    groups.length > 0 &&
    joins.length === groups.length &&
    groups.every(({ hops }) => hops.length === 0) &&
    // Of other types, two equal values may lead to different rows.
    columns.every(
      (column) => hasPlainEquality(column.type) && links.some(({ from }) => from.includes(column)),
    ) &&
    measures.every(canMerge) &&
    [where, ...measures].flatMap(subqueriesOf).length === 0
  if (!fits || !hasFewParents(resource, links)) return undefined

  const partials = measures.map(
    (measure) => sql`${aggregateCall(measure, [measure.where])} "#${String(measure.position)}"`,
  )
  const byForeignKey = selectFrom(
    [resourceSource(resource, alias, where)],
    joined([...columns.map((column) => columnSql(alias, column)), ...partials]),
  ).groupByRaw(positions(columns))
  const source = {
    table: sql`${byForeignKey} ${aliasName(alias)}`,
    conditions: [],
    rows: { resource, alias },
  }
  const { from, replaced } = joinPaths([source], { reading: 'summary', keys })
  const cells = measures.map(({ name, position, type }) => {
    const merged = `${merges[name]}(${aliasName(alias)}."#${position}")`
    return sql`${orWhenEmpty(name, merges[name] === 'sum' ? `${merged}::${typeName(type)}` : merged)} c${String(position)}`
  })
  const values = numbered(keys.map((key) => expressionSql(replaced(key))))
  return selectFrom([from], joined([values, ...cells])).groupByRaw(positions(keys))
}

/** A sum of floats depends on the order of its terms. */
function canMerge({ name, type }: Measure): boolean {
  if (!merges[name]) return false
  return name === 'count' || (type.family.hasMinMax === true && type.kind !== 'float')
}

function positions(list: readonly unknown[]): string {
  return list.map((_, index) => index + 1).join(', ')
}
