import { PgwhereError, quoted } from '../../model/errors.js'
import { unknownField } from '../../model/lookup.js'
import type { Column, Relation, Resource } from '../../model/resource.js'
import type { UpsertRequest } from '../../request/write.js'
import type { Predicate } from '../ir/nodes.js'
import type { Scope } from '../planning.js'
import { planWriteFilter, requirePermission } from './guards.js'
import {
  completeIdentity,
  forEachNestedRow,
  holdsForeignKey,
  type Identity,
  type InputRow,
  isFilledByDatabase,
} from './input-row.js'
import { findWriteTarget, relationInstead } from './target.js'

interface UpsertPlan {
  readonly on: readonly Column[]
  /** What may change in a stored row; undefined for all that is sent. */
  readonly updates: ReadonlySet<Column | Relation> | undefined
  /** With `"missing": "delete"`, the stored rows that are deleted unless the request lists them. */
  readonly replaces: Predicate | undefined
}

export function planUpsert(scope: Scope, request: UpsertRequest): UpsertPlan {
  const { resource } = scope
  const { ifExists, update, missing, filter } = request
  requirePermission(resource, 'insert')
  if (ifExists !== 'keep') requirePermission(resource, 'update')
  if (missing === 'delete') requirePermission(resource, 'delete')
  if (ifExists === 'keep' && update)
    throw refusal('"update" cannot stand beside "ifExists": "keep".', '/update', 'Leave one of them out.')
  if (filter !== undefined && missing === undefined)
    throw refusal('"filter" only bounds "missing": "delete".', '/filter', 'Add "missing", or leave it out.')
  const listed = ifExists === 'keep' ? [] : update
  const replaces = planWriteFilter(scope, missing === 'delete' ? request : { filter, all: true })
  return {
    on: planOn(scope, request.on),
    updates: listed && new Set(listed.map((name, index) => wholeMember(scope, name, `/update/${index}`))),
    replaces: missing === 'delete' ? replaces : undefined,
  }
}

function planOn(scope: Scope, names: readonly string[] | undefined): readonly Column[] {
  const { resource } = scope
  if (!names) {
    if (resource.key.length > 0) return resource.key
    throw refusal(
      `${quoted(resource.name)} has no key.`,
      '/on',
      'Name the columns that identify a row in "on".',
    )
  }
  if (names.length === 0) throw refusal('"on" must not be empty.', '/on', 'Leave it out to use the key.')
  const columns = names.map((name, index) => {
    const member = wholeMember(scope, name, `/on/${index}`)
    if (member.kind === 'column') return member
    throw refusal(`${quoted(name)} is a relation.`, `/on/${index}`, 'Name the columns of its foreign key.')
  })
  return [...new Set(columns)]
}

function wholeMember(scope: Scope, name: string, pointer: string): Column | Relation {
  const { resource } = scope
  const named = findWriteTarget(scope, [], name, pointer)
  const target = relationInstead(scope, named, undefined, pointer) ?? named
  if (target.kind === 'relation') return target
  if (target.kind === 'owner')
    throw unknownField(
      name,
      quoted(resource.name),
      resource.columns.map((column) => column.name),
      pointer,
    )
  if (target.path.length === 0) return target.column
  throw refusal(`${quoted(name)} is a part of a column.`, pointer, `Name ${quoted(target.column.name)}.`)
}

/** The values that find a row of an upsert, or undefined for one whose key the database is to generate. */
export function upsertIdentity(
  { key }: Resource,
  on: readonly Column[],
  inputRow: InputRow,
): Identity | undefined {
  const identity = on.map((column) => inputRow.cells.get(column) ?? null)
  if (!identity.includes(null)) return identity
  const isKey = on.length === key.length && on.every((column) => key.includes(column))
  if (isKey && on.some((column, index) => identity[index] === null && isFilledByDatabase(column)))
    return undefined
  const omitted = on.find((column) => !inputRow.cells.has(column))
  if (omitted) throw refusal(`The row lacks ${quoted(omitted.name)}, which identifies it.`, inputRow.pointer)
  if (identity.some((cell) => cell !== null)) return identity
  throw refusal('The values that identify the row are all null.', inputRow.pointer)
}

/**
 * Refuses a row that is both listed and nested without a key under a to-one of the same resource. The nested
 * copy would be inserted as a second row.
 */
export function refuseNestedDuplicates(
  resource: Resource,
  on: readonly Column[],
  inputRows: readonly InputRow[],
): void {
  const keyless: InputRow[] = []
  forEachNestedRow(inputRows, (row, relation) => {
    const isNew = !completeIdentity(row, resource.key) && !completeIdentity(row, relation.links[0].to)
    if (relation.target === resource && holdsForeignKey(relation) && isNew) keyless.push(row)
  })
  if (keyless.length === 0) return
  const text = (inputRow: InputRow): string | undefined =>
    completeIdentity(inputRow, on) && JSON.stringify(completeIdentity(inputRow, on))
  const listed = new Set(inputRows.map(text))
  const duplicate = keyless.find((inputRow) => text(inputRow) !== undefined && listed.has(text(inputRow)))
  if (duplicate)
    throw refusal(
      'A listed row has the same values of "on" as this new one.',
      duplicate.pointer,
      'Link to it by its key, or send it only here.',
    )
}

/** Whether an index finds one row at most for values in these columns, if none of them is null. */
export function isUniquelyIndexed({ indexes }: Resource, on: readonly Column[]): boolean {
  return indexes.some(
    ({ unique, partial, columns }) =>
      unique && !partial && columns.every((column) => column && on.includes(column)),
  )
}

function refusal(detail: string, pointer: string, hint?: string): PgwhereError {
  return new PgwhereError('invalid_request', detail, { pointer, hint })
}
