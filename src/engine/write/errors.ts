// The errors that several steps of a write share.
import { PgwhereError, quoted } from '../../model/errors.js'
import type { Column, Resource } from '../../model/resource.js'
import { fieldPointer, type InputRow, isReadOnly } from '../../plan/write/input-row.js'

/** Lists the columns that callers can see, or gives undefined if there are none. */
export function fieldNames(columns: readonly Column[]): string | undefined {
  const names = columns.filter(({ hidden }) => !hidden).map(({ name }) => quoted(name))
  return names.length > 0 ? names.join(' and ') : undefined
}

/** The JSON Pointer to the field, if exactly one of the columns is visible, and otherwise to the row. */
export function pointerAt(inputRow: InputRow | undefined, columns: readonly Column[]): string | undefined {
  const [column, ...others] = columns.filter(({ hidden }) => !hidden)
  return inputRow && column && others.length === 0 ? fieldPointer(inputRow, column) : inputRow?.pointer
}

/**
 * A foreign key refers to no row. The error is the same whether the row is absent or withheld, so it reveals
 * nothing.
 */
export function noSuchTarget(
  columns: readonly Column[],
  inputRow: InputRow | undefined,
  cause?: unknown,
): PgwhereError {
  const detail = `No row was found for the value of ${fieldNames(columns) ?? 'a foreign key'}.`
  return new PgwhereError('conflict', detail, { pointer: pointerAt(inputRow, columns), cause })
}

export function outsidePolicy({ name }: Resource, pointer: string | undefined): PgwhereError {
  const detail = `The write would leave a row of ${quoted(name)} outside what the caller may reach.`
  return new PgwhereError('forbidden', detail, { pointer })
}

export function generatedField(inputRow: InputRow, column: Column): PgwhereError {
  return new PgwhereError('invalid_value', `The database generates ${quoted(column.name)}.`, {
    pointer: fieldPointer(inputRow, column),
    hint: 'Leave it out, or send it back as it is stored.',
  })
}

/**
 * The error for a column that must not change: a generated one, the one that decides a row's shard, or a key column
 * that only a nested row would change.
 */
export function changeRefusal(
  { key, distribution }: Resource,
  inputRow: InputRow,
  column: Column,
): PgwhereError | undefined {
  if (isReadOnly(column)) return generatedField(inputRow, column)
  if (column === distribution?.column) {
    const detail = `Citus cannot change ${fieldNames([column]) ?? 'a field'}, as its value decides the row's shard.`
    return new PgwhereError('not_implemented', detail, {
      pointer: pointerAt(inputRow, [column]),
      hint: 'Insert the row anew and delete the old one, in one batch.',
    })
  }
  const setByLink =
    inputRow.linked?.some(({ from }) => from.includes(column)) &&
    fieldPointer(inputRow, column) === inputRow.pointer
  if (!setByLink || !key.includes(column)) return undefined
  return new PgwhereError(
    'invalid_request',
    `A link would change ${quoted(column.name)} in the row's own key.`,
    {
      pointer: inputRow.pointer,
      hint: `To change it, send ${quoted(column.name)} too.`,
    },
  )
}

export function ambiguousMatch({ name }: Resource, on: readonly Column[], pointer?: string): PgwhereError {
  const detail = `Several rows of ${quoted(name)} have this value of ${fieldNames(on) ?? 'the key'}.`
  return new PgwhereError('conflict', detail, { pointer })
}

/** Row-level security shows the row, but does not let the role change it. */
export function deniedByDatabase({ name }: Resource, pointer?: string): PgwhereError {
  return new PgwhereError('forbidden', `The database does not allow this change to ${quoted(name)}.`, {
    pointer,
  })
}

/** PostgreSQL wrote fewer rows than it was given, without an error. A trigger or row-level security does that. */
export function rowSkipped(resource: Resource, pointer?: string): PgwhereError {
  const { name, triggers, restricted } = resource
  if (restricted && !triggers) return deniedByDatabase(resource, pointer)
  return new PgwhereError('constraint_violation', `A trigger on ${quoted(name)} skipped a row.`, { pointer })
}
