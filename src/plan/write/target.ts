// Resolves a key of row data to the column, composite attribute or relation that it writes.
import type { Segment } from '../../language/syntax-tree.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { findAttribute, only } from '../../model/lookup.js'
import type { Column, Relation } from '../../model/resource.js'
import type { Attribute } from '../../model/types.js'
import { isRecord } from '../../model/values.js'
import type { Scope } from '../planning.js'
import { fallbacksOf, findMember, hasParts, isOwnedBy, relationNamedBy } from '../resolve/lookup.js'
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

/**
 * The relation that a key means when its columns cannot take the value: an object under the key column `reports_to`,
 * or under `author` anything but parts of the columns `author_…`.
 */
export function relationInstead(
  scope: Scope,
  target: WriteTarget,
  value: unknown,
  pointer: string,
): Relation | undefined {
  if (target.kind === 'relation') return undefined
  if (target.kind === 'cell')
    return isRecord(value) && !hasParts(target.column)
      ? relationNamedBy(scope, target.column, pointer)
      : undefined
  const [{ name } = { name: '' }, ...deeper] = target.segments
  const found = deeper.length === 0 ? fallbacksOf(scope).find(name) : []
  if (found.length === 0) return undefined
  const keys = isRecord(value) ? Object.keys(value).slice(0, maxColumns) : undefined
  return keys?.every((key) => isOwnedKey(scope, target.segments, key))
    ? undefined
    : only(found, name, pointer)
}

/** PostgreSQL's limit for a table. It bounds the work on a huge object. */
const maxColumns = 1600

function isOwnedKey(scope: Scope, owner: readonly Segment[], key: string): boolean {
  try {
    return findWriteTarget(scope, owner, key, '').kind !== 'relation'
  } catch (error) {
    if (error instanceof PgwhereError) return false
    throw error
  }
}

function unwritable(reason: string, pointer: string, hint: string): PgwhereError {
  return new PgwhereError('invalid_request', `${reason}, and so cannot be written.`, { pointer, hint })
}
