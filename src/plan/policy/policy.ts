import { PgwhereError } from '../../model/errors.js'
import type { Policy, Relation } from '../../model/resource.js'
import { findTimeZone } from '../../model/time-zone.js'
import type { Join, Predicate } from '../ir/nodes.js'
import { always, and } from '../ir/predicates.js'
import { anyCaller, isTrusted, type Scope, scopeAt, spend } from '../planning.js'
import { planFilter } from '../predicate/builder.js'
import { wholeRow } from '../stored-functions.js'

/** Follows a relation. Every resource but a request's own is entered here, and so none escapes its policy. */
export function follow(scope: Scope, relation: Relation, pointer: string): { joins: Join[]; scope: Scope } {
  spend(scope, 'relations', 1, pointer)
  const inPolicy = scope.expanding.some(({ kind }) => kind !== 'computed')
  let reached = scope
  const joins = relation.links.map((link): Join => {
    const from = reached.alias
    const call = link.function && { row: wholeRow(reached, link.function), guard: always }
    reached = scopeAt(scope, link, scope.planning.alias(link.target))
    return {
      kind: 'join',
      link,
      from,
      alias: reached.alias,
      policy: planPolicy(reached),
      ...(inPolicy && { inPolicy }),
      ...(call && { call }),
    }
  })
  return { joins, scope: reached }
}

/** The rows of the scope's resource that the caller may reach. */
export function planPolicy(scope: Scope): Predicate {
  const { policies } = scope.resource
  return policies.length === 0 ? always : and(policies.map((policy) => planOnePolicy(scope, policy)))
}

/** An inherited policy names its owner's fields, whose columns the inheriting table has too. */
function planOnePolicy(scope: Scope, { filter, owner }: Policy): Predicate {
  const { expanding, planning } = scope
  // A policy that leads back to its own resource would never end.
  if (expanding.includes(owner)) return always
  try {
    // The server's zone applies, or a caller could widen a policy on dates by choosing another.
    const zone = findTimeZone(planning.model.timeZone) ?? 'UTC'
    return planFilter(
      { ...scope, resource: owner, zone, context: undefined, expanding: [...expanding, owner] },
      filter,
      '',
    )
  } catch (error) {
    throw isTrusted(scope) || planning.claims === anyCaller ? error : asRefusal(error)
  }
}

/**
 * Turns an error inside a rule from the settings into 403. Rules are checked at the start, so only a claim can fail
 * one, and the original message could name hidden fields.
 */
export function asRefusal(error: unknown): unknown {
  if (!(error instanceof PgwhereError) || error.code === 'forbidden') return error
  return new PgwhereError(
    'forbidden',
    "A claim of the caller's has a value that the access rules cannot use.",
    { cause: error },
  )
}
