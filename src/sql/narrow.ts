import type { Resource } from '../model/resource.js'
import { isIndexed } from '../plan/indexes.js'
import { conjuncts } from '../plan/logic.js'
import type { Predicate, Selection } from '../plan/nodes.js'
import { columnSql, joined, sql, tableSql } from './fragment.js'
import { resourceSource, selectFrom, type Source } from './hops.js'
import { predicateSql } from './predicate.js'

/**
 * The chosen rows, when they are few. PostgreSQL answers an `or` of subqueries by testing every row, so one whose
 * branches each have an index becomes a union of the keys that they find.
 */
export function narrowSource({ resource, alias, where }: Selection): Source {
  const parts = conjuncts(where)
  const keyed =
    resource.key.length > 0 && resource.key.every((column) => !column.nullable && !column.type.operatorSchema)
  const union = parts.find(
    (part) =>
      part.kind === 'or' && part.parts.some(({ kind }) => kind === 'exists') && isSought(part, resource),
  )
  if (!keyed || union?.kind !== 'or' || parts.some((part) => part !== union && isSought(part, resource))) {
    return resourceSource(resource, alias, where)
  }
  const key = joined(resource.key.map((column) => columnSql(alias, column)))
  const branches = union.parts.map((branch) => selectFrom([resourceSource(resource, alias, branch)], key))
  const conditions = parts.map((part) =>
    part === union ? sql`(${key}) in (${joined(branches, ' union all ')})` : predicateSql(part),
  )
  return { table: tableSql(resource, alias), conditions }
}

/** Whether indexes can lead from the predicate's values to its rows. */
function isSought(predicate: Predicate, resource: Resource): boolean {
  if ('parts' in predicate) {
    const sought = (part: Predicate): boolean => isSought(part, resource)
    return predicate.kind === 'and' ? predicate.parts.some(sought) : predicate.parts.every(sought)
  }
  if (predicate.negated) return false
  if (predicate.kind === 'compare') {
    const { of, to, folding, comparator } = predicate
    return (
      of.kind === 'column' &&
      to.kind === 'slot' &&
      comparator === '=' &&
      !folding &&
      isIndexed(resource, [of.column])
    )
  }
  if (predicate.kind !== 'exists') return false
  let source = resource
  for (const hop of predicate.hops) {
    if (hop.kind !== 'relation') return false
    for (const { link } of hop.joins) {
      if (!isIndexed(source, link.from)) return false
      source = link.target
    }
  }
  // The subquery's own table is read once either way, by an index or not.
  return true
}
