import { limitExceeded, type Limits } from '../model/limits.js'
import { findOperator, isQuantifier } from '../model/operators.js'
import { isList, isRecord } from '../model/values.js'
import { caseless } from './parts.js'

/** Row data and a grid's list of values, which have limits of their own. */
const dataKeys = new Set(['rows', 'set', 'values'])
const partsPerCondition = 10
/** Room for naming every column of the widest table. */
const partsForFields = 10_000

/**
 * Refuses a request with more keys and items than the limits could allow. A schema check costs far more for
 * each than this count does, and the planner's exact limits come only after it.
 */
export function refuseOversized(request: unknown, limits: Limits): void {
  let allowance = limits.conditions * partsPerCondition + partsForFields

  function spend(parts: number): void {
    allowance -= parts
    if (allowance < 0) throw limitExceeded(limits, 'conditions', 'The number of conditions and fields')
  }

  function visit(node: unknown): void {
    if (typeof node === 'string') {
      for (let at = node.indexOf(','); at >= 0; at = node.indexOf(',', at + 1)) spend(1)
    } else if (isList(node)) {
      spend(node.length)
      node.forEach(visit)
    } else if (isRecord(node)) {
      const keys = Object.keys(node)
      spend(keys.length)
      const valueIsFilter = keys.some((key) => caseless(key) === 'operator' && namesQuantifier(node[key]))
      for (const key of keys) {
        if (caseless(key) === 'value' ? valueIsFilter : !dataKeys.has(caseless(key))) visit(node[key])
      }
    }
  }

  visit(request)
}

function namesQuantifier(operator: unknown): boolean {
  return typeof operator === 'string' && isQuantifier(findOperator(operator) ?? '')
}
