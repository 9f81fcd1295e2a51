import type { Group } from '../../plan/aggregation/group-correlation.js'
import { joinsOf } from '../../plan/ir/hops.js'
import type { Predicate } from '../../plan/ir/nodes.js'
import { isAlways } from '../../plan/ir/predicates.js'
import { expressionSql } from '../expression/expression.js'
import { aliasName, columnSql, sql } from '../fragment.js'
import { hopSources, lateral, linkSql, selectFrom, type Source } from '../from.js'
import { scansTarget } from './heuristics.js'
import { mayOverflow, mayRaise, standsAlone } from './movable.js'
import { childRows, numbered } from './shared-scans.js'

/**
 * Each value that a row reaches along a group's to-many path, once, as `c0`. Where all the children are needed or
 * no index finds those of one row, they are read once for all rows.
 *
 *   (select distinct t1.species c0, t1.person_id c1 from pets t1) t2 where t2.c1 = t0.id
 */
export function groupValues({ hops, alias, expression }: Group, where: Predicate): Source {
  const joins = joinsOf(hops)
  const [first] = joins
  const value = expressionSql(expression)
  const pays = isAlways(where) || joins.some(({ link }) => scansTarget(link))
  const isSafe = [...hops, expression].every((part) => !mayRaise(part) && !mayOverflow(part))
  if (!first || first.link.target.distribution || !pays || !isSafe || !standsAlone(hops, expression))
    return lateral(selectFrom(hopSources(hops), sql`distinct ${value} c0`), alias)
  const { sources, keys } = childRows(hops)
  const name = aliasName(alias)
  return {
    table: sql`${selectFrom(sources, sql`distinct ${numbered([value, ...keys])}`)} ${name}`,
    conditions: linkSql(
      first.link,
      (column) => columnSql(first.from, column),
      (_, at) => `${name}.c${at + 1}`,
    ),
  }
}
