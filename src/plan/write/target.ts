// Resolves a key of row data to the column, composite attribute or relation that it writes.
import type { Segment } from '../../language/syntax-tree.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { findAttribute } from '../../model/lookup.js'
import type { Column, Relation } from '../../model/resource.js'
import type { Attribute } from '../../model/types.js'
import type { Scope } from '../planning.js'
import { findMember, isOwnedBy } from '../resolve/lookup.js'
import { splitPath } from '../resolve/syntax.js'

/** What a key of row data writes. */
export type WriteTarget =
  | Relation
  | { readonly kind: 'cell'; readonly column: Column; readonly path: readonly Attribute[] }
  /** The prefix that the columns of an owned type share. */
  | { readonly kind: 'owner'; readonly segments: readonly Segment[] }

/** @param owner The prefix of owned columns, for a key within their object. */
export function findWriteTarget(
  scope: Scope,
  owner: readonly Segment[],
  key: string,
  pointer: string,
): WriteTarget {
  const { members, columns } = scope.resource
  const whole = owner.length === 0 && [key, key.trim()].find((name) => members.find(name).length > 0)
  const segments = whole ? [{ name: whole, quoted: true }] : [...owner, ...splitPath(key.trim(), pointer)]
  const name = segments.map((segment) => segment.name).join('_')
  if (members.find(name).length === 0) {
    if (columns.some((column) => isOwnedBy(column, name))) return { kind: 'owner', segments }
  }
  const [member, taken] = findMember(scope, segments, pointer)
  const rest = segments.slice(taken)
  if (member.kind === 'computed' || (member.kind === 'relation' && member.links[0].function))
    throw unwritable(`${quoted(member.name)} is computed`, pointer, 'Leave it out.')
  if (member.kind === 'relation') {
    if (rest.length === 0) return member
    throw unwritable(
      `${quoted(key)} is a path through a relation`,
      pointer,
      `Nest it under ${quoted(member.name)}.`,
    )
  }
  let { type } = member
  const path = rest.map((segment) => {
    if (!type.attributes)
      throw unwritable(
        `${quoted(key)} is a part of a value`,
        pointer,
        `Send the whole of ${quoted(member.name)}.`,
      )
    const attribute = findAttribute(type, segment.name, member.name, pointer)
    type = attribute.type
    return attribute
  })
  return { kind: 'cell', column: member, path }
}

function unwritable(reason: string, pointer: string, hint: string): PgwhereError {
  return new PgwhereError('invalid_request', `${reason}, and so cannot be written.`, { pointer, hint })
}
