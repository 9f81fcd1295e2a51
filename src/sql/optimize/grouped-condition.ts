// A filter on the aggregates of one path, tested on the child table's groups and not on each parent.
//
//   count(pets) >= $1  ->  select person_id from pets group by 1 having count(*) >= $1
//                          and, only if 0 >= $1, the people without pets
import type { Aggregate, Predicate, RowSource } from '../../plan/ir/nodes.js'
import { and, conjuncts, exists, not } from '../../plan/ir/predicates.js'
import { isCopy, subqueriesOf } from '../../plan/ir/subqueries.js'
import { mapChildren, type Node } from '../../plan/ir/walk.js'
import { aliasName, sql, type Sql } from '../fragment.js'
import { selectFrom } from '../from.js'
import type { Clause } from '../predicate/builder.js'
import { childrenHoldKey, firstJoin, keepsMostRows, readsOneIndexEntry } from './heuristics.js'
import { isGroupable, mayOverflow, mayRaise, readsOnly } from './movable.js'
import { groupedScanSql, overSameRows, type Scan, scanColumn, scanKey } from './shared-scans.js'

interface GroupedCondition {
  /** The keys in the groups that pass. They may be those of orphans. */
  readonly passingKeys: Sql
  /** Holds for the matching rows that have no group. */
  readonly passesChildless: readonly Clause[]
  /** The rest of the filter. */
  readonly others: Predicate
}

/** Undefined unless the aggregates are all that may narrow the rows much, and so all the groups are needed. */
export function groupedCondition({ resource, where }: RowSource): GroupedCondition | undefined {
  const others = conjuncts(where).filter((part) => keepsMostRows(part, resource))
  const condition = and(conjuncts(where).filter((part) => !others.includes(part)))
  const scan = onlyScan(condition)
  const join = scan && firstJoin(scan[0].hops)
  if (!scan || !join?.link.enforced || !childrenHoldKey(resource, join.link)) return undefined
  if (resource.restricted || scan.every(readsOneIndexEntry)) return undefined
  if (resource.key.some(({ nullable }) => nullable) || mayRaise(where) || mayOverflow(where)) return undefined

  const overGroups = <Given extends Node>(node: Given): Given => {
    if (node.kind !== 'aggregate') return mapChildren(node, overGroups)
    const position = scan.findIndex((aggregate) => isCopy(aggregate, node))
    return scanColumn(node, join.alias, position) as Given
  }
  const having = overGroups(condition)
  if (!readsOnly(having, [join.alias])) return undefined
  const passing = (groups: Sql, columns: string): Sql =>
    selectFrom([{ table: sql`${groups} ${aliasName(join.alias)}`, conditions: [having] }], columns)
  const keys = resource.key.map((_, at) => `c${scan.length + at}`).join(', ')
  // A row of nulls with the types of the aggregates. PostgreSQL drops the scan from the plan.
  const emptyGroup = sql`(select g.* from (select) o left join ${groupedScanSql(scan)} g on false)`
  return {
    passingKeys: passing(groupedScanSql(scan), keys),
    passesChildless: [
      sql`exists ${passing(emptyGroup, '1')}`,
      not(exists(scan[0].hops, overSameRows(scan).where)),
    ],
    others: and(others),
  }
}

/** A condition's aggregates, if it has no other subquery and one grouping gives them all. */
function onlyScan(condition: Predicate): Scan | undefined {
  const aggregates: Aggregate[] = []
  for (const node of subqueriesOf(condition)) {
    if (node.kind !== 'aggregate' || !isGroupable(node)) return undefined
    if (!aggregates.some((known) => isCopy(known, node))) aggregates.push(node)
  }
  const [first, ...rest] = aggregates
  return first && rest.every((other) => scanKey(other) === scanKey(first)) ? [first, ...rest] : undefined
}
