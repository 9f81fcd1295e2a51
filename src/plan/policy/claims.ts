import { PgwhereError, quoted } from '../../model/errors.js'
import { type Claims, isList, isRecord } from '../../model/values.js'

function claimName(value: unknown): string | undefined {
  return isRecord(value) && typeof value.claim === 'string' && Object.keys(value).length === 1
    ? value.claim
    : undefined
}

export function holdsClaim(value: unknown): boolean {
  return isList(value) ? value.some(holdsClaim) : claimName(value) !== undefined
}

/** Puts the caller's claims where a rule from the settings has `{claim: name}`. */
export function withClaims(value: unknown, claims: Claims | undefined): unknown {
  if (isList(value)) return value.map((item) => withClaims(item, claims))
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

/** A blank claim would be coerced to null, and so match the rows that belong to nobody. */
function isBlank(claim: unknown): boolean {
  if (isList(claim)) return claim.length === 0 || claim.some(isBlank)
  return claim === undefined || claim === null || (typeof claim === 'string' && claim.trim() === '')
}
