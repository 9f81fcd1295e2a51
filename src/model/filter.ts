import type { Condition } from '../language/requests.js'
import type { FieldNode } from '../language/syntax-tree.js'

/** A condition as the planner gets it: from JSON, with an operator spelt in any way, or parsed from a text. */
export interface FilterCondition extends Omit<Condition<string>, 'field' | 'valueField' | 'where'> {
  readonly field: string | FieldNode | readonly (string | FieldNode)[]
  readonly valueField?: string | FieldNode | undefined
  readonly where?: Filter | undefined
  /** These two are set by the parser. */
  readonly bare?: true
  readonly column?: number
}

/** A list means "and". A text is an expression, or `field,operator,value`. */
export type Filter =
  | string
  | FilterCondition
  | { readonly and: readonly Filter[] }
  | { readonly or: readonly Filter[] }
  | { readonly not: Filter }
  | readonly Filter[]

export function isFilterList(filter: Filter): filter is readonly Filter[] {
  return Array.isArray(filter)
}
