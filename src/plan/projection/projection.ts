import { isPosition } from '../../language/field.js'
import type { Segment } from '../../language/syntax-tree.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { relationHint } from '../../model/member-hint.js'
import type { Relation } from '../../model/resource.js'
import type { IncludeItem, RowRequest, SelectItem } from '../../request/read.js'
import type { Expression, Output } from '../ir/nodes.js'
import { deeper, type Scope, spend, withContext } from '../planning.js'
import { guardOutput } from '../policy/barrier.js'
import { follow } from '../policy/policy.js'
import { resolveField } from '../resolve/field.js'
import { findMember, relationNamedBy } from '../resolve/lookup.js'
import { checkPathLength, memberExpression, relationKey, stepInto } from '../resolve/path.js'
import { scalarExpression } from '../resolve/resolved-field.js'
import { parseInScope, wholeName } from '../resolve/syntax.js'
import {
  addValue,
  finishRow,
  type Members,
  type ObjectTree,
  type RelationMember,
  repeatedKey,
  replacesColumn,
} from './object-tree.js'

/** What each row of the answer holds. */
export function planProjection(scope: Scope, { select, include }: RowRequest): Output {
  const row: ObjectTree = { scope, members: new Map(), allColumns: false, included: false }
  addItems(row, { select, include }, '')
  return guardOutput(scope.planning, finishRow(row))
}

function addItems(
  row: ObjectTree,
  { select, include }: Pick<IncludeItem, 'select' | 'include'>,
  pointer: string,
  outer?: Scope,
): void {
  if (!select?.length) row.included = true
  select?.forEach((item, index) => addSelected(row, item, `${pointer}/select/${index}`, outer))
  include?.forEach((item, index) => addIncluded(row, item, `${pointer}/include/${index}`))
}

function addSelected(root: ObjectTree, item: SelectItem, pointer: string, outer: Scope | undefined): void {
  const fieldPointer = `${pointer}/field`
  if (wholeName(root.scope, item.field) === undefined) spend(root.scope, 'fields', 1, pointer)
  const tree = parseInScope(root.scope, item.field, fieldPointer)
  const { text } = tree
  const segments = tree.kind === 'path' ? tree.segments : undefined
  if (!segments || item.as !== undefined || item.where !== undefined || segments.some(isPosition)) {
    const field = resolveField(
      withContext(root.scope, { outer }),
      { field: tree, where: item.where },
      pointer,
    )
    if (!segments || item.as !== undefined || !field.keys) {
      const source = item.where ? pointer : text
      addValue(
        root.members,
        item.as ?? text,
        { kind: 'expression', expression: scalarExpression(field), sent: true, source },
        pointer,
      )
      return
    }
  }
  let [row, rest, relations] = [root, segments, 0]
  while (rest[0] && !(rest.length === 1 && rest[0].name === '*' && !rest[0].quoted)) {
    const [member, taken] = findMember(row.scope, rest, fieldPointer)
    if (member.kind !== 'relation') {
      addPart(
        row.scope,
        row.members,
        member.name,
        memberExpression(row.scope, member),
        rest.slice(taken),
        false,
        fieldPointer,
      )
      return
    }
    checkPathLength(row.scope, ++relations, fieldPointer)
    row = relatedRow(row, member, relationKey(member, rest[0]), false, fieldPointer).row
    rest = rest.slice(1)
  }
  row.allColumns = true
}

/** Nests a part of a composite or of JSON under its owner's key. The whole owner replaces its parts. */
function addPart(
  scope: Scope,
  members: Members,
  key: string,
  expression: Expression,
  rest: readonly Segment[],
  sent: boolean,
  pointer: string,
): void {
  const present = members.get(key)
  if (rest.length === 0) {
    if (present?.kind === 'parts') members.delete(key)
    addValue(members, key, { kind: 'expression', expression, sent, source: '' }, pointer)
    return
  }
  const [part, [partKey] = ['']] = stepInto(scope, expression, rest.slice(0, 1), key, pointer)
  if (present && present.kind !== 'parts' && !(present.kind === 'expression' && present.source === ''))
    throw repeatedKey(key, pointer)
  const parts =
    present?.kind === 'parts'
      ? present
      : { kind: 'parts' as const, of: expression, sent, members: new Map() as Members }
  if (!present) members.set(key, parts)
  addPart(
    deeper(scope, pointer),
    parts.members,
    partKey ?? '',
    part,
    rest.slice(1),
    // Such keys are the request's own text.
    expression.type.kind === 'json' || part.kind === 'operation',
    pointer,
  )
}

function addIncluded(root: ObjectTree, item: IncludeItem, pointer: string): void {
  const fieldPointer = `${pointer}/field`
  const tree = parseInScope(root.scope, item.field, fieldPointer)
  if (tree.kind !== 'path') throw notIncludable(tree.text, fieldPointer)
  const { segments } = tree
  checkPathLength(root.scope, segments.length, fieldPointer)
  let row = root
  for (const [index, segment] of segments.entries()) {
    const [named] = findMember(row.scope, [segment], fieldPointer)
    const member = relationNamedBy(row.scope, named, fieldPointer) ?? named
    if (member.kind !== 'relation')
      throw notIncludable(member.name, fieldPointer, relationHint(row.scope.resource, member.name))
    const last = index === segments.length - 1
    const alias = last ? item.as : undefined
    const related = relatedRow(
      row,
      member,
      alias ?? relationKey(member, segment),
      alias !== undefined,
      fieldPointer,
    )
    row = related.row
    if (!last) row.included = true
    else if (related.options && (choosesRows(item) || choosesRows(related.options.item)))
      throw repeatedKey(alias ?? segment.name, pointer)
    else related.options = { item, pointer, outer: root.scope }
  }
  addItems(row, item, pointer, root.scope)
}

function notIncludable(text: string, pointer: string, hint = 'Put it under "select".'): PgwhereError {
  const detail = `${quoted(text)} is no relation, and so cannot be included.`
  return new PgwhereError('invalid_request', detail, { pointer, hint })
}

function choosesRows({ filter, sort, limit, offset }: IncludeItem): boolean {
  return (filter ?? sort ?? limit ?? offset) !== undefined
}

/** Selected paths and includes that go through one relation share its rows. */
function relatedRow(
  parent: ObjectTree,
  relation: Relation,
  key: string,
  sent: boolean,
  pointer: string,
): RelationMember {
  const present = parent.members.get(key)
  if (present?.kind === 'relation' && present.relation === relation) return present
  const isItsColumn = present && !present.sent && replacesColumn({ relation, sent }, key)
  if (present && !isItsColumn) throw repeatedKey(key, pointer)
  const { joins, scope } = follow(deeper(parent.scope, pointer), relation, pointer)
  const row: ObjectTree = { scope, members: new Map(), allColumns: false, included: false }
  const member: RelationMember = { kind: 'relation', relation, joins, row, sent, pointer }
  parent.members.set(key, member)
  return member
}
