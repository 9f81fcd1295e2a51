import { isNullable } from '../../plan/ir/expressions.js'
import type { Expression, SortKey } from '../../plan/ir/nodes.js'
import { joined, sql, type Sql } from '../fragment.js'

/** One term of an `order by`. It says `nulls first` or `last` only where that matters, as it can rule out an index. */
export function orderTerm(fragment: Sql, { expression, descending, nullsFirst }: SortKey): Sql {
  const nulls =
    nullsFirst === descending || !mayBeNull(expression) ? '' : nullsFirst ? ' nulls first' : ' nulls last'
  return sql`${fragment}${descending ? ' desc' : ''}${nulls}`
}

/** Grids sort by `lower` of a column, which is null only where the column is. */
export function mayBeNull(expression: Expression): boolean {
  return expression.kind === 'call' && expression.name === 'lower'
    ? expression.args.some(mayBeNull)
    : isNullable(expression)
}

export function orderBy(terms: readonly Sql[]): Sql {
  return terms.length === 0 ? '' : sql`order by ${joined(terms)}`
}
