import type { Filter } from '../../model/filter.js'

/** Undefined stands for a half-filled item. It is left out, as taking it for true would break "or". */
export type Draft = Filter | undefined

export const everything: Filter = { and: [] }
export const nothing: Filter = { or: [] }

export function joined(logic: 'and' | 'or', drafts: readonly Draft[]): Draft {
  const filters = drafts.filter((draft) => draft !== undefined)
  if (filters.length <= 1) return filters[0]
  return logic === 'and' ? { and: filters } : { or: filters }
}

export function allOf(drafts: readonly Draft[]): Draft {
  return joined('and', drafts)
}

export function anyOf(drafts: readonly Draft[]): Filter {
  return joined('or', drafts) ?? nothing
}

/** A to-many path is one cell in a grid, so its negation is "no related row", not "some row that differs". */
export function not(filter: Filter): Filter {
  return { not: filter }
}

export function isUnfilled(value: unknown): value is undefined | null | '' {
  return value === undefined || value === null || value === ''
}
