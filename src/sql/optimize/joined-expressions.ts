import { isStrict } from '../../language/functions.js'
import { joinsOf } from '../../plan/ir/hops.js'
import type { Aggregate, Expression, Hop, Join, RowSource } from '../../plan/ir/nodes.js'
import { isAlways } from '../../plan/ir/predicates.js'
import { columnsRead, someNode } from '../../plan/ir/walk.js'
import { aggregateCall, orWhenEmpty } from '../expression/aggregates.js'
import { expressionSql } from '../expression/expression.js'
import { asParentKeySql } from '../foreign-key.js'
import { aliasName, columnSql, joined, sql, type Sql } from '../fragment.js'
import { joinSource, linkSql, selectFrom, type Source } from '../from.js'
import { conjunctionSql } from '../predicate/builder.js'

/** An expression that is needed for every matching row, with the outer joins that bring it. */
export interface JoinedExpression {
  readonly fragment: Sql
  readonly joins: readonly Source[]
}

/**
 * Turns a correlated subquery into a left join where it can. Sorting and grouping need the value for all rows, and
 * one join is then quicker than a subquery for each.
 */
export function joinedExpression(expression: Expression, rowSource: RowSource): JoinedExpression {
  if (expression.kind === 'related' && isNullWithItsRow(expression.of)) {
    const joins = plainJoins(expression.hops)
    // Inheriting tables may hold several rows for one key, and a join would repeat the row for each.
    if (joins?.every(({ link }) => !link.target.inheritance) && !readsPolicedView(expression, joins))
      return { fragment: expressionSql(expression.of), joins: joins.map(joinSource) }
  }
  // Grouping the whole child table pays only if all the rows take part.
  if (
    expression.kind === 'aggregate' &&
    isAlways(rowSource.where) &&
    readsOnlyItsPath(expression, rowSource)
  ) {
    const [first, ...others] = plainJoins(expression.hops) ?? []
    if (first) return groupedJoin(expression, first, others)
  }
  return { fragment: expressionSql(expression), joins: [] }
}

/** Whether an aggregate's rows can be grouped without the row that they belong to. */
function readsOnlyItsPath({ of, where, order, distinct, over }: Aggregate, { alias }: RowSource): boolean {
  const parts = [where, ...(of ? [of] : []), ...order.map(({ expression }) => expression)]
  return !distinct && !over && parts.every((part) => columnsRead(part, alias).length === 0)
}

export function withLeftJoins(root: Source, joins: readonly Source[]): Source {
  const clauses = joins.map(
    ({ table, conditions }) => sql`left join ${table} on ${conjunctionSql(conditions) ?? 'true'}`,
  )
  return { ...root, table: joined([root.table, ...clauses], ' ') }
}

/** The joins of a path that has only links between columns. */
export function plainJoins(hops: readonly Hop[]): Join[] | undefined {
  const joins = joinsOf(hops)
  return hops.every((hop) => hop.kind === 'relation') &&
    !joins.some(({ link }) => link.recursive ?? link.function)
    ? joins
    : undefined
}

/** Under an outer join, PostgreSQL works out a view's expressions before the policy has chosen the rows. */
function readsPolicedView(expression: Expression, joins: readonly Join[]): boolean {
  return (
    joins.some(({ policy }) => !isAlways(policy)) &&
    someNode(expression, (node) => node.kind === 'column' && node.column.computedOnRead)
  )
}

/** Whether an expression is null when a left join finds no row, as its subquery would be. */
function isNullWithItsRow(expression: Expression): boolean {
  if (expression.kind === 'related' || expression.kind === 'aggregate') return false
  if (expression.kind === 'call') return isStrict(expression.name) && expression.args.some(isNullWithItsRow)
  return expression.kind === 'column' || ('of' in expression && isNullWithItsRow(expression.of))
}

/**
 * Groups the child table once, in place of aggregating for each parent.
 *
 *   left join (select person_id c0, count(*) measure from pets group by 1) t1 on t1.c0 = t0.id
 */
function groupedJoin(aggregate: Aggregate, first: Join, others: readonly Join[]): JoinedExpression {
  const { link, from, alias, policy } = first
  const name = aliasName(alias)
  const keys = link.to.map((column, index) => {
    const parent = link.holder === 'source' ? column : (link.from[index] ?? column)
    return sql`${asParentKeySql(columnSql(alias, column), column.type, parent.type)} c${String(index)}`
  })
  const sources = [{ ...joinSource(first), conditions: [policy] }, ...others.map(joinSource)]
  const groups = selectFrom(sources, joined([...keys, sql`${aggregateCall(aggregate)} measure`]), [
    aggregate.where,
  ])
  groups.groupByRaw(keys.map((_, index) => index + 1).join(', '))
  const conditions = linkSql(
    link,
    (column) => columnSql(from, column),
    (_, index) => `${name}.c${index}`,
  )
  return {
    fragment: orWhenEmpty(aggregate, `${name}.measure`),
    joins: [{ table: sql`${groups} ${name}`, conditions }],
  }
}
