import { isNullable } from '../../plan/ir/expressions.js'
import type { SortKey } from '../../plan/ir/nodes.js'
import { joined, sql, type Sql } from '../fragment.js'

/** One term of an `order by`. It says `nulls first` or `last` only where that matters, as it can rule out an index. */
export function orderTerm(fragment: Sql, { expression, descending, nullsFirst }: SortKey): Sql {
  const nulls =
    nullsFirst === descending || !isNullable(expression) ? '' : nullsFirst ? ' nulls first' : ' nulls last'
  return sql`${fragment}${descending ? ' desc' : ''}${nulls}`
}

export function orderBy(terms: readonly Sql[]): Sql {
  return terms.length === 0 ? '' : sql`order by ${joined(terms)}`
}
