import { joinFilters } from '../../language/join-filters.js'
import type { Filter } from '../../model/filter.js'

/**
 * Undefined is a filter item that the user has not finished. It is dropped, because taking it as true would make an
 * "or" match every row.
 */
export type OptionalFilter = Filter | undefined

export const matchAll: Filter = { and: [] }
export const matchNone: Filter = { or: [] }

export function allOf(items: readonly OptionalFilter[]): OptionalFilter {
  return joinFilters('and', items)
}

export function anyOf(items: readonly OptionalFilter[]): Filter {
  return joinFilters('or', items) ?? matchNone
}

/** A to-many path is one cell in a grid, so its negation is "no related row", not "some row that differs". */
export function not(filter: Filter): Filter {
  return { not: filter }
}

export function isUnfilled(value: unknown): value is undefined | null | '' {
  return value === undefined || value === null || value === ''
}
