import type { Operator } from '../../language/operators.js'
import { checkedText, type CoercionOptions, invalidValue } from '../../model/coerce/value.js'
import type { FilterCondition } from '../../model/filter.js'
import { limitExceeded } from '../../model/limits.js'
import { onceIfLong } from '../../model/slices.js'
import { isList, scalarText } from '../../model/values.js'
import { anyCaller, isTrusted, now, type Scope } from '../planning.js'
import { holdsClaim, withClaims } from '../policy/claims.js'

/** One condition of a filter, with what is needed to plan it: its scope, its operator and its final value. */
export interface Criterion extends CoercionOptions {
  readonly scope: Scope
  readonly condition: FilterCondition
  readonly operator: Operator
  /** The condition's value, with the caller's claims in place of `{claim: name}`. */
  readonly value: unknown
  readonly pointer: string
  /** The value comes from claims that are not known yet, as the settings are only being checked. */
  readonly pending: boolean
}

export function toCriterion(
  scope: Scope,
  condition: FilterCondition,
  operator: Operator,
  pointer: string,
): Criterion {
  const claimed = isTrusted(scope) && holdsClaim(condition.value)
  const claims = claimed ? scope.planning.claims : undefined
  const pending = claimed && claims === anyCaller
  const value = claimed && !pending ? withClaims(condition.value, claims) : condition.value
  return {
    scope,
    condition,
    operator,
    value,
    pointer,
    pending,
    zone: scope.zone,
    lenient: !claimed,
    now: claimed ? undefined : () => now(scope),
  }
}

export function textOperand({ value, operator, pointer }: Criterion): string {
  const text = scalarText(value)
  if (text === undefined) throw invalidValue(`"${operator}" needs text as its value.`, `${pointer}/value`)
  return onceIfLong(text, () => checkedText(text, `${pointer}/value`))
}

export function listOperand({ value, operator, pointer, scope, lenient }: Criterion): readonly unknown[] {
  // A token often holds a claim with one item as that item, and not as a list.
  if (!isList(value) && !lenient) return [value]
  if (!isList(value))
    throw invalidValue(`"${operator}" needs a list as its value.`, `${pointer}/value`, 'Write it as [1, 2].')
  const { limits } = scope.planning.model
  if (value.length > limits.listValues)
    throw limitExceeded(limits, 'listValues', 'The length of the list', `${pointer}/value`)
  return value
}
