// Turns PostgreSQL's errors in a read into the API's.
import { sqlState } from '../database/errors.js'
import { PgwhereError } from '../model/errors.js'
import type { ValuePointers } from '../model/statement.js'

export const missingObject = ['42P01', '42703', '42704', '3F000']
export const unfitTypes = ['42883', '42804', '42846', '42809', '42725', '42P21', '42P22', '0A000']

/** Whether a failure may come from a table, column or type that has changed since the catalog was read. */
export function isSchemaDrift(error: unknown): boolean {
  const state = sqlState(error instanceof PgwhereError ? error.cause : error) ?? ''
  return missingObject.includes(state) || unfitTypes.includes(state)
}

/** Some types refuse a value with a code of another class. The error's context then names the parameter. */
export function concernsParameter(error: unknown): boolean {
  return error instanceof Error && 'where' in error && /portal.*\$\d+/i.test(String(error.where))
}

/** PostGIS gives most of its errors the code of an internal one. */
function isFromPostgis(error: unknown): boolean {
  return (
    error instanceof Error && 'file' in error && /^(lwgeom|geography|gserialized)/.test(String(error.file))
  )
}

/** Where the request sent the value that PostgreSQL could not read, if that is what failed. */
export function unreadValuePointer(error: unknown, { pointers }: ValuePointers): string | undefined {
  const where = error instanceof Error && 'where' in error ? String(error.where) : ''
  return pointers?.[Number(/portal.*?\$(\d+)/i.exec(where)?.[1]) - 1]
}

/** `explainFailure`, with a pointer to the value at fault. */
export function explainFailureOf(statement: ValuePointers, cause: unknown): unknown {
  const explained = explainFailure(cause)
  if (explained instanceof PgwhereError) explained.pointer ??= unreadValuePointer(cause, statement)
  return explained
}

/** Says what PostgreSQL refused, without its message, which may quote SQL or data. */
export function explainFailure(cause: unknown): unknown {
  const state = sqlState(cause)
  if (state === undefined) return cause
  // Only here is the message sure to be about the caller's own value.
  if (/^22(P02|00[378])/.test(state) && concernsParameter(cause))
    return new PgwhereError(
      'invalid_value',
      `PostgreSQL cannot read a value: ${(cause as Error).message.slice(0, 200)}.`,
      { cause },
    )
  if (state === 'XX000' && (cause as Error).message.includes('tsquery'))
    return new PgwhereError('invalid_value', 'The text for "matches" has too many operators in a row.', {
      cause,
    })
  if (state === 'XX000' && isFromPostgis(cause) && !concernsParameter(cause))
    return new PgwhereError('invalid_value', 'PostGIS cannot compare or convert one of the shapes.', {
      cause,
      hint: 'Both shapes must be valid, and have the same SRID.',
    })
  if (state.startsWith('22') || state.startsWith('23') || concernsParameter(cause)) {
    return new PgwhereError(
      'invalid_value',
      "PostgreSQL cannot read a value as its field's type, or cannot compute a field.",
      {
        cause,
        hint: 'The schema route shows the type of each field.',
      },
    )
  }
  if (/^(P0|2F|38|39|21)/.test(state)) {
    return new PgwhereError(
      'constraint_violation',
      'A view or a function in the database refused this read.',
      { cause },
    )
  }
  if (state === '42501' || state === '25006')
    return new PgwhereError('forbidden', 'The database does not allow this.', { cause })
  if (state.startsWith('54'))
    return new PgwhereError('limit_exceeded', 'The request or its answer is too large for PostgreSQL.', {
      cause,
    })
  if (unfitTypes.includes(state))
    return new PgwhereError(
      'invalid_operator',
      'PostgreSQL cannot compare or sort these fields in that way.',
      { cause },
    )
  if (missingObject.includes(state) || state === '55000' || state.startsWith('HV')) {
    return new PgwhereError(
      'unavailable',
      'A table or view that the request needs has changed or is not ready.',
      { cause },
    )
  }
  return cause
}
