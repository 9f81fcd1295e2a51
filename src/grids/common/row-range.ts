import { PgwhereError } from '../../model/errors.js'

/** The rows that a grid asks for. */
export interface RowRange {
  readonly offset: number
  /** Undefined asks for every row. */
  readonly limit: number | undefined
  /** Where the grid's request sets the size. */
  readonly pointer: string
}

/** The rows from `start` up to, but without, `end`. */
export function rowsBetween(start: number, end: number | undefined, pointer: string): RowRange {
  if (end !== undefined && end < start)
    throw new PgwhereError('invalid_request', 'The last row comes before the first.', { pointer })
  return { offset: start, limit: end === undefined ? undefined : end - start, pointer }
}

/** A page counted from 0. One that no table could reach is just past the end. */
export function pageOfRows(index: number, size: number | undefined, pointer: string): RowRange {
  return { offset: Math.min(index * (size ?? 0), Number.MAX_SAFE_INTEGER), limit: size, pointer }
}
