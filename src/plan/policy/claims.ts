import type { Operator } from '../../language/operators.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import type { FilterCondition } from '../../model/filter.js'
import { type Claims, isList, isRecord } from '../../model/values.js'
import type { CoercionOptions } from '../coerce/value.js'
import { anyCaller, isTrusted, type Scope } from '../planning.js'

/** A condition that is ready to have its value read. */
export interface Criterion extends CoercionOptions {
  readonly scope: Scope
  readonly condition: FilterCondition
  readonly operator: Operator
  readonly value: unknown
  readonly pointer: string
  /** The value comes from claims that are not known yet, as the settings are only being checked. */
  readonly pending: boolean
}

/** Puts the caller's claims where a rule from the settings has `{claim: name}`. */
export function withClaims(
  scope: Scope,
  condition: FilterCondition,
  operator: Operator,
  pointer: string,
): Criterion {
  const { claims } = scope.planning
  const trusted = isTrusted(scope)
  const claimed = trusted && holdsClaim(condition.value)
  const pending = claimed && claims === anyCaller
  const value = claimed && !pending ? substitute(condition.value, claims) : condition.value
  return { scope, condition, operator, value, pointer, pending, zone: scope.zone, lenient: !claimed }
}

function claimName(value: unknown): string | undefined {
  return isRecord(value) && typeof value.claim === 'string' && Object.keys(value).length === 1
    ? value.claim
    : undefined
}

function holdsClaim(value: unknown): boolean {
  return isList(value) ? value.some(holdsClaim) : claimName(value) !== undefined
}

function substitute(value: unknown, claims: Claims | undefined): unknown {
  if (isList(value)) return value.map((item) => substitute(item, claims))
  const name = claimName(value)
  if (name === undefined) return value
  const claim = findClaim(claims ?? {}, name)
  if (!isBlank(claim)) return claim
  throw new PgwhereError('forbidden', `The caller has no value for the claim ${quoted(name)}.`)
}

/** A name with dots is looked up whole first, then as a path. */
function findClaim(claims: Claims, name: string): unknown {
  if (Object.hasOwn(claims, name)) return claims[name]
  return name
    .split('.')
    .reduce<unknown>(
      (node, key) => (isRecord(node) && Object.hasOwn(node, key) ? node[key] : undefined),
      claims,
    )
}

/** A blank would read as null, and open the rows that belong to nobody. */
function isBlank(claim: unknown): boolean {
  if (isList(claim)) return claim.length === 0 || claim.some(isBlank)
  return claim === undefined || claim === null || (typeof claim === 'string' && claim.trim() === '')
}
