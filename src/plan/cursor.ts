import { hash } from 'node:crypto'
import { PgwhereError } from '../model/errors.js'
import { isList } from '../model/values.js'

const checksumLength = 11

/**
 * A cursor is a checksum, then the sort values of a row as a JSON list of texts in base64url. The checksum ties it
 * to one sort and shows up damage. It is no signature: the values are bound and policed like any in a filter.
 */
export function encodeCursor(sortIdentity: string, valuesJson: string): string {
  const payload = Buffer.from(valuesJson).toString('base64url')
  return checksum(sortIdentity, payload) + payload
}

export function decodeCursor(
  sortIdentity: string,
  cursor: string,
  keyCount: number,
  pointer: string,
): (string | null)[] {
  const payload = cursor.slice(checksumLength)
  const values = cursor.startsWith(checksum(sortIdentity, payload)) ? parse(payload) : undefined
  if (isList(values) && values.length === keyCount && values.every(isSortValue)) return [...values]
  throw invalidCursor(pointer)
}

export function invalidCursor(pointer: string): PgwhereError {
  return new PgwhereError(
    'invalid_cursor',
    'The cursor is damaged, or belongs to another sort or resource.',
    {
      pointer,
      hint: 'Send page.next or page.previous unchanged, with the sort that gave it.',
    },
  )
}

function checksum(sortIdentity: string, payload: string): string {
  return hash('sha256', sortIdentity + payload, 'base64url').slice(0, checksumLength)
}

function parse(payload: string): unknown {
  try {
    return JSON.parse(Buffer.from(payload, 'base64url').toString())
  } catch {
    return undefined
  }
}

function isSortValue(value: unknown): value is string | null {
  return value === null || (typeof value === 'string' && !value.includes('\0'))
}
