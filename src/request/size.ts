import { findOperator, isQuantifier } from '../language/operators.js'
import { limitExceeded, type Limits } from '../model/limits.js'
import { isList, isRecord } from '../model/values.js'
import { caseless } from './schema-helpers.js'

/** Row data and a grid's list of values, which have limits of their own. */
const dataKeys = new Set(['rows', 'set', 'values'])
/** A text under these keys is not split at its commas. Its parser keeps to the limits. */
const filterKeys = new Set(['filter', 'where', 'having', 'and', 'or', 'not', 'value'])
const partsPerCondition = 10
/** Room for naming every column of the widest table. */
const partsForFields = 10_000

export function maxParts(limits: Limits): number {
  return limits.conditions * partsPerCondition + partsForFields
}

export function refuseTooManyParts(parts: number, limits: Limits): void {
  if (parts > maxParts(limits))
    throw limitExceeded(limits, 'conditions', 'The number of conditions and fields')
}

/**
 * Refuses a request with more keys and items than the limits could allow. A schema check costs far more for
 * each than this count does, and the planner's exact limits come only after it.
 */
export function refuseOversized(request: unknown, limits: Limits): void {
  refuseTooManyParts(countParts(request, maxParts(limits)), limits)
}

/** Counts keys, items and comma-separated fields, and stops once there are more than `max`. */
export function countParts(request: unknown, max: number): number {
  let parts = 0

  function visit(node: unknown, isFieldList: boolean): void {
    if (parts > max) return
    if (typeof node === 'string') {
      if (!isFieldList) return
      for (let at = node.indexOf(','); at >= 0 && parts <= max; at = node.indexOf(',', at + 1)) parts++
    } else if (isList(node)) {
      parts += node.length
      for (const item of node) visit(item, isFieldList)
    } else if (isRecord(node)) {
      const keys = Object.keys(node)
      if ((parts += keys.length) > max) return
      const valueIsFilter = keys.some((key) => caseless(key) === 'operator' && namesQuantifier(node[key]))
      for (const key of keys) {
        if (caseless(key) === 'value' ? valueIsFilter : !dataKeys.has(caseless(key)))
          visit(node[key], !filterKeys.has(caseless(key)))
      }
    }
  }

  visit(request, true)
  return parts
}

function namesQuantifier(operator: unknown): boolean {
  return typeof operator === 'string' && isQuantifier(findOperator(operator) ?? '')
}
