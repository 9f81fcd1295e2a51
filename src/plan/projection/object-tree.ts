// The tree of an answer's objects while `select` and `include` are merged, and its conversion to a plan's output.
import { PgwhereError, quoted } from '../../model/errors.js'
import type { Relation } from '../../model/resource.js'
import { types } from '../../model/types.js'
import type { IncludeItem } from '../../request/read.js'
import { columnExpression, normalJson } from '../ir/expressions.js'
import type { Expression, Join, Output, OutputMember, Parameter } from '../ir/nodes.js'
import { always } from '../ir/predicates.js'
import { planRelatedSort } from '../paging/sort.js'
import { type Planning, type Scope, withContext, withNames } from '../planning.js'
import { planFilter } from '../predicate/builder.js'

/** An object of the answer, while `select` and `include` are merged into it. */
export interface ObjectTree {
  readonly scope: Scope
  readonly members: Members
  /** `*` was selected. */
  allColumns: boolean
  /** The object was asked for without a `select`. It then has all columns, unless a selected path names some. */
  included: boolean
}

interface ValueMember {
  readonly kind: 'expression'
  readonly expression: Expression
  /** The key is the request's own text, and not a name from the catalog. */
  readonly sent: boolean
  /**
   * What the item asked for, to tell a harmless repeat from a clash of keys. It is empty for a field under its own
   * name.
   */
  readonly source: string
}

export interface RelationMember {
  readonly kind: 'relation'
  readonly relation: Relation
  readonly joins: readonly Join[]
  readonly row: ObjectTree
  readonly sent: boolean
  readonly pointer: string
  /** `outer` is the row from which the include's path starts. */
  options?: { readonly item: IncludeItem; readonly pointer: string; readonly outer: Scope }
}

type TreeMember =
  | ValueMember
  | RelationMember
  | { readonly kind: 'parts'; readonly of: Expression; readonly sent: boolean; readonly members: Members }

export type Members = Map<string, TreeMember>

export function addValue(members: Members, key: string, member: ValueMember, pointer: string): void {
  const present = members.get(key)
  if (present?.kind === 'relation' && !member.sent && replacesColumn(present, key)) return
  if (!present) members.set(key, member)
  else if (present.kind !== 'expression' || present.source !== member.source) throw repeatedKey(key, pointer)
}

/** Under the name of its key column, such as `reports_to`, a related row takes that column's place. */
export function replacesColumn(
  { relation, sent }: Pick<RelationMember, 'relation' | 'sent'>,
  key: string,
): boolean {
  return !sent && relation.keyColumn?.name === key
}

export function repeatedKey(key: string, pointer: string): PgwhereError {
  return new PgwhereError('invalid_request', `The answer would hold ${quoted(key)} twice.`, {
    pointer,
    hint: 'Give one of the two another key with "as".',
  })
}

/** A key that a request chose is bound like any of its values. */
export function sentKey(planning: Planning, key: string): Parameter {
  return planning.bind(types.text, JSON.stringify(key))
}

export function finishRow({ scope, members, allColumns, included }: ObjectTree): Output {
  const { resource, alias } = scope
  const selectsNothing = [...members.values()].every((member) => member.kind === 'relation')
  if (!allColumns && !(included && selectsNothing))
    return { kind: 'object', members: finishMembers(scope, members) }
  if (members.size === 0) return { kind: 'columns', resource, alias }
  const all: Members = new Map()
  for (const column of resource.columns) {
    all.set(column.name, {
      kind: 'expression',
      expression: columnExpression(alias, column),
      sent: false,
      source: '',
    })
  }
  for (const [key, member] of members) {
    if (!all.has(key) || (member.kind === 'relation' && replacesColumn(member, key))) all.set(key, member)
    else if (member.sent || member.kind === 'relation')
      throw repeatedKey(key, 'pointer' in member ? member.pointer : '/select')
  }
  return { kind: 'object', members: finishMembers(scope, all) }
}

function finishMembers(scope: Scope, members: Members): OutputMember[] {
  return [...members].map(([key, member]) => ({
    key: member.sent ? sentKey(scope.planning, key) : key,
    output: finishMember(scope, member),
  }))
}

function finishMember(scope: Scope, member: TreeMember): Output {
  if (member.kind === 'expression') return { kind: 'expression', expression: member.expression }
  if (member.kind === 'parts')
    return { kind: 'object', members: finishMembers(scope, member.members), nullWith: normalJson(member.of) }
  const { relation, joins, row } = member
  const { item, pointer = '', outer } = member.options ?? {}
  const rows = withNames(withContext(row.scope, { outer }), item?.select, `${pointer}/select`)
  const bound = (count: number | undefined): Parameter | undefined =>
    count === undefined ? undefined : scope.planning.bind(types.bigint, String(count))
  return {
    kind: 'rows',
    hops: [{ kind: 'relation', joins, many: relation.many }],
    many: relation.many,
    where: item?.filter ? planFilter(rows, item.filter, `${pointer}/filter`) : always,
    order: relation.many || item?.sort ? planRelatedSort(rows, item?.sort, `${pointer}/sort`) : [],
    limit: bound(item?.limit),
    offset: bound(item?.offset),
    row: finishRow(row),
  }
}
