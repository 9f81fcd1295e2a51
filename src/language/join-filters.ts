/** Joins filters with "and" or "or". Undefined ones are left out, and if none is left, the result is undefined. */
export function joinFilters<Filter>(
  logic: 'and' | 'or',
  items: readonly (Filter | undefined)[],
): Filter | { and: Filter[] } | { or: Filter[] } | undefined {
  const filters = items.filter((item) => item !== undefined)
  if (filters.length <= 1) return filters[0]
  return logic === 'and' ? { and: filters } : { or: filters }
}
