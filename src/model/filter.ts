import type { Condition, Filter as TypedFilter } from '../language/requests.js'

/** A filter as the server gets it: its operators may be spelt in any way, or not exist. */
export type Filter = TypedFilter<string>
export type FilterCondition = Condition<string>

export function isFilterList(filter: Filter): filter is readonly Filter[] {
  return Array.isArray(filter)
}
