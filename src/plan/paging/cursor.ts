import { hash } from 'node:crypto'
import { PgwhereError } from '../../model/errors.js'
import { isList } from '../../model/values.js'

const checksumLength = 11

const currentFormat = /^2\.([\w-]+)\.([\w-]+)(?:\.([\da-z]{1,9}))?$/
/** Release 1.0.0 gave a checksum and then the payload. It has no dot, so no damaged cursor of today passes as one. */
const firstFormat = /^[\w-]{11}([\w-]+)$/

type SortValues = (string | null)[]

/**
 * A cursor is `2.payload.checksum`: the format's version, and a row's sort values as a JSON list of texts in
 * base64url. The checksum ties it to one sort and shows up damage. It is no signature: the values are bound and
 * policed like any in a filter.
 *
 * If the sort reads the clock, a fourth part holds the time of the first page, in base 36.
 */
export function encodeCursor(sortIdentity: string, valuesJson: string, time?: number): string {
  const payload = Buffer.from(valuesJson).toString('base64url')
  return `2.${payload}.${checksum(sortIdentity, payload)}${time === undefined ? '' : `.${time.toString(36)}`}`
}

export function timeOfCursor(cursor: string): number | undefined {
  const time = currentFormat.exec(cursor)?.[3]
  return time === undefined ? undefined : parseInt(time, 36)
}

/**
 * Gives the sort values in a cursor: `keyCount` of them, and more if the row shares its key with others (see
 * `QueryPlan`).
 */
export function decodeCursor(
  sortIdentity: string,
  cursor: string,
  keyCount: number,
  pointer: string,
): SortValues {
  const [, payload, sum] = currentFormat.exec(cursor) ?? []
  if (payload && sum === checksum(sortIdentity, payload)) {
    const values = parse(payload)
    if (values && values.length >= keyCount) return values
  }
  // The checksum of the first format covers that release's internal plan, and so cannot be verified.
  const values = parse(firstFormat.exec(cursor)?.[1] ?? '')
  if (values?.length === keyCount) return values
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

function parse(payload: string): SortValues | undefined {
  const json = Buffer.from(payload, 'base64url').toString()
  // Node's decoder ignores stray bits and invalid UTF-8, so a damaged payload shows only when it is encoded again.
  if (Buffer.from(json).toString('base64url') !== payload) return undefined
  try {
    const values: unknown = JSON.parse(json)
    return isList(values) && values.every(isSortValue) ? [...values] : undefined
  } catch {
    return undefined
  }
}

function isSortValue(value: unknown): value is string | null {
  return value === null || (typeof value === 'string' && !value.includes('\0'))
}
