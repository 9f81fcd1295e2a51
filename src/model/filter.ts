/** One test of a field. `any`, `all` and `none` hold a filter as their value. */
export interface FilterCondition {
  /** A list of fields takes a list of tuples, with `in` or `notIn`. */
  readonly field: string | readonly string[]
  readonly operator: string
  readonly value?: unknown
  readonly valueField?: string | undefined
  readonly where?: Filter | undefined
  readonly caseSensitive?: boolean | undefined
  readonly accentSensitive?: boolean | undefined
}

/** A list means "and". */
export type Filter =
  | FilterCondition
  | { readonly and: readonly Filter[] }
  | { readonly or: readonly Filter[] }
  | { readonly not: Filter }
  | readonly Filter[]

export function isFilterList(filter: Filter): filter is readonly Filter[] {
  return Array.isArray(filter)
}
