// Predicates that stop a write from pointing a foreign key at a row which a policy withholds.
import type { NameIndex } from '../../model/names.js'
import type { Column, Link, Member, Resource } from '../../model/resource.js'
import { columnExpression } from '../ir/expressions.js'
import type { Predicate } from '../ir/nodes.js'
import { always, and, exists, isNull, not } from '../ir/predicates.js'
import type { Scope } from '../planning.js'
import { planPolicy } from '../policy/policy.js'
import type { InputRow } from './input-row.js'

/**
 * The foreign keys that lead to rows which a policy may withhold, hidden relations included. A key need not lead into
 * a view, which shows only some rows of its table.
 */
export function linksUnderPolicy({ allMembers, allFallbacks }: Resource): Link[] {
  const indexes: NameIndex<Member>[] = [allMembers, allFallbacks]
  const members = new Set(indexes.flatMap((index) => index.names().flatMap((name) => index.find(name))))
  const links = [...members].flatMap((member) =>
    member.kind === 'relation' && !member.toView ? [member.links[0]] : [],
  )
  return links.filter((link) => link.holder === 'source' && link.target.policies.length > 0)
}

/** Whether writing these columns of a row points the link at a row that has not been checked. */
export function setsLink(link: Link, inputRow: InputRow, written: Pick<Set<Column>, 'has'>): boolean {
  if (link.from.some((column) => inputRow.cells.get(column) === null && written.has(column))) return false
  const known = inputRow.linked?.some(
    ({ from, target }) => target === link.target && link.from.every((column) => from.includes(column)),
  )
  return !known && link.from.some((column) => written.has(column))
}

/** True where the scope's row refers, by the link, to a row that the caller may see. */
export function reachesVisible(scope: Scope, link: Link): Predicate {
  const reached = scope.planning.scope(link.target)
  const join = {
    kind: 'join',
    link,
    from: scope.alias,
    alias: reached.alias,
    policy: planPolicy(reached),
  } as const
  return exists([{ kind: 'relation', joins: [join], many: false }], always)
}

/** True where the foreign key is set, but refers to no row that the caller may see. */
export function reachesWithheld(scope: Scope, link: Link): Predicate {
  const isSet = link.from.map((column) => not(isNull(columnExpression(scope.alias, column))))
  return and([...isSet, not(reachesVisible(scope, link))])
}
