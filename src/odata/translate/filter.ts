// The filters that the translator builds: JSON criteria, never a text or a bare list.

export interface FilterCondition {
  /** Several fields take a list of tuples. */
  readonly field: string | readonly string[]
  readonly operator: string
  readonly value?: unknown
  readonly valueField?: string
  readonly caseSensitive?: boolean
}

export type Filter =
  | FilterCondition
  | { readonly and: readonly Filter[] }
  | { readonly or: readonly Filter[] }
  | { readonly not: Filter }

export const always: Filter = { and: [] }
export const never: Filter = { or: [] }

/** A lone filter stands for itself, as each level counts against the limit on depth. */
export function allOf(filters: readonly Filter[]): Filter {
  return filters.length === 1
    ? filters[0]!
    : { and: filters.flatMap((part) => ('and' in part ? part.and : [part])) }
}

export function anyOf(filters: readonly Filter[]): Filter {
  return filters.length === 1
    ? filters[0]!
    : { or: filters.flatMap((part) => ('or' in part ? part.or : [part])) }
}

export function negated(filter: Filter): Filter {
  return 'not' in filter ? filter.not : { not: filter }
}
