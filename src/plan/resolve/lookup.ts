// Finds a resource's members, and a composite's attributes, by the names in a request.
import type { Segment } from '../../language/syntax-tree.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { only } from '../../model/lookup.js'
import { memberHint } from '../../model/member-hint.js'
import { looseName, type NameIndex, suggest } from '../../model/names.js'
import type { Column, Member, Relation } from '../../model/resource.js'
import { isTrusted, type Scope } from '../planning.js'
import { treeRelation } from './trees.js'

export function membersOf(scope: Scope): NameIndex<Member> {
  return isTrusted(scope) ? scope.resource.allMembers : scope.resource.members
}

export function fallbacksOf(scope: Scope): NameIndex<Relation> {
  return isTrusted(scope) ? scope.resource.allFallbacks : scope.resource.fallbacks
}

/** The relation that a key column such as `reports_to` names, for the places where a column would be refused. */
export function relationNamedBy(scope: Scope, member: Member, pointer: string): Relation | undefined {
  if (member.kind !== 'column') return undefined
  const found = fallbacksOf(scope)
    .find(member.name)
    .filter(({ keyColumn }) => keyColumn === member)
  return found.length > 0 ? only(found, member.name, pointer) : undefined
}

/** Whether a path can lead into the column's value, and row data can give it as an object. */
export function hasParts({ type }: Column): boolean {
  return type.kind === 'json' || type.kind === 'composite' || type.kind === 'array' || !!type.family.part
}

/** The member that the first segments name, and how many of them that took. */
export function findMember(scope: Scope, segments: readonly Segment[], pointer: string): [Member, number] {
  const found = lookUpMember(scope, segments, pointer)
  if (found) return found
  const name = segments[0]?.name ?? ''
  const hint = isTrusted(scope)
    ? suggest(name, membersOf(scope).names())
    : memberHint(scope.resource, segments)
  const detail = `There is no field ${quoted(name)} in ${quoted(scope.resource.name)}.`
  throw new PgwhereError('unknown_field', detail, { pointer, hint })
}

/** Like `findMember`, but gives undefined for an unknown name, and so spends no time on a hint. */
export function lookUpMember(
  scope: Scope,
  segments: readonly Segment[],
  pointer: string,
): [Member, number] | undefined {
  const [first] = segments
  if (first?.tree) {
    const [parent] = lookUpMember(scope, [{ name: first.name, quoted: true }], pointer) ?? []
    if (!parent) return undefined
    const relation = relationNamedBy(scope, parent, pointer) ?? parent
    return [treeRelation(scope.resource, relation, first.tree, pointer), 1]
  }
  const members = membersOf(scope)
  const name = segments[0]?.name ?? ''
  const found = members.find(name)
  if (found.length > 0) {
    const member = only(found, name, pointer)
    const needsRows =
      (segments.length > 1 || first?.needsRows) && member.kind === 'column' && !hasParts(member)
    return [(needsRows && relationNamedBy(scope, member, pointer)) || member, 1]
  }
  // Entity Framework stores an owned type as columns with one prefix, so Name.GivenNames is Name_GivenNames.
  for (let taken = 2; taken <= Math.min(segments.length, 8); taken++) {
    const joined = segments
      .slice(0, taken)
      .map((segment) => segment.name)
      .join('_')
    const owned = members.find(joined).filter((member) => member.kind === 'column' && isOwnedBy(member, name))
    if (owned.length > 0) return [only(owned, joined, pointer), taken]
  }
  const guessed = fallbacksOf(scope).find(name)
  return guessed.length > 0 ? [only(guessed, name, pointer), 1] : undefined
}

/** Whether the column's name is the owner's, an underscore, and more. */
export function isOwnedBy({ sqlName }: Column, owner: string): boolean {
  return [...sqlName.matchAll(/_/g)].some(
    ({ index }) => index > 0 && looseName(sqlName.slice(0, index)) === looseName(owner),
  )
}
