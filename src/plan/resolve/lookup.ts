// Finds a resource's members, and a composite's attributes, by the names in a request.
import type { Segment } from '../../language/field.js'
import { quoted } from '../../model/errors.js'
import { only, unknownField } from '../../model/lookup.js'
import { looseName, type NameIndex } from '../../model/names.js'
import type { Column, Member } from '../../model/resource.js'
import { isTrusted, type Scope } from '../planning.js'

export function membersOf(scope: Scope): NameIndex<Member> {
  return isTrusted(scope) ? scope.resource.allMembers : scope.resource.members
}

/** The member that the first segments name, and how many of them that took. */
export function findMember(scope: Scope, segments: readonly Segment[], pointer: string): [Member, number] {
  const members = membersOf(scope)
  const name = segments[0]?.name ?? ''
  const found = members.find(name)
  if (found.length > 0) return [only(found, name, pointer), 1]
  // Entity Framework stores an owned type as columns with one prefix, so Name.GivenNames is Name_GivenNames.
  for (let taken = 2; taken <= Math.min(segments.length, 8); taken++) {
    const joined = segments
      .slice(0, taken)
      .map((segment) => segment.name)
      .join('_')
    const owned = members.find(joined).filter((member) => member.kind === 'column' && isOwnedBy(member, name))
    if (owned.length > 0) return [only(owned, joined, pointer), taken]
  }
  const { columns, computed, relations } = scope.resource
  const known = isTrusted(scope)
    ? members.names()
    : [...columns, ...computed, ...relations].map((member) => member.name)
  throw unknownField(name, quoted(scope.resource.name), known, pointer)
}

/** Whether the column's name is the owner's, an underscore, and more. */
export function isOwnedBy({ sqlName }: Column, owner: string): boolean {
  return [...sqlName.matchAll(/_/g)].some(
    ({ index }) => index > 0 && looseName(sqlName.slice(0, index)) === looseName(owner),
  )
}
