import { createHash, timingSafeEqual } from 'node:crypto'
import { errors, jwtVerify } from 'jose'
import { LRUCache } from 'lru-cache'
import { type AccessSettings, publicKeyAlgorithms, secretAlgorithms } from '../../config/access.js'
import type { Log } from '../../database/log.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import type { Limits } from '../../model/limits.js'
import type { Claims } from '../../model/values.js'
import { parseJson } from '../../request/json.js'
import { remoteKeys } from './remote-keys.js'

type Auth = NonNullable<AccessSettings['auth']>

/** A verified token is cached for this long, but never past its expiry. */
const trustMs = 30_000

export function unauthenticated(detail: string, hint?: string): PgwhereError {
  return new PgwhereError('unauthenticated', detail, { hint })
}

/**
 * Gives the claims behind an `Authorization` header: at once for an API key or a token seen lately. With `takesBasic`,
 * an API key may also be the password of Basic authentication.
 */
export function bearerVerifier(
  { jwt, apiKeys }: Auth,
  limits: Limits,
  log: Log,
): (header: string | undefined, takesBasic: boolean) => Claims | Promise<Claims> {
  const keys = apiKeys.map(({ key, claims }) => ({ digest: digestOf(key), claims }))
  const verifyToken = jwt && tokenVerifier(jwt, limits, log)
  const verified = new LRUCache<string, { claims: Claims; until: number }>({ max: 10_000 })

  return (header, takesBasic) => {
    const password = takesBasic ? basicPassword(header) : undefined
    const token = password ?? /^Bearer +(\S+)$/i.exec(header ?? '')?.[1]
    if (!token) throw unauthenticated('This needs a token.', 'Send the header "Authorization: Bearer TOKEN".')
    // Only digests are compared, so the time taken tells nothing of a key's length or its first characters.
    const digest = digestOf(token)
    const [key] = keys.filter((candidate) => timingSafeEqual(candidate.digest, digest))
    if (key) return key.claims
    if (!verifyToken || password) throw unauthenticated('The token is not valid.')
    const id = digest.toString('latin1')
    const known = verified.get(id)
    if (known && Date.now() < known.until) return known.claims
    return verifyToken(token).then(({ claims, expiry }) => {
      verified.set(id, { claims, until: Math.min(expiry, Date.now() + trustMs) })
      return claims
    })
  }
}

function basicPassword(header = ''): string | undefined {
  const credentials = Buffer.from(/^Basic +(\S+)$/i.exec(header)?.[1] ?? '', 'base64').toString()
  return credentials.includes(':') ? credentials.slice(credentials.indexOf(':') + 1) : undefined
}

function digestOf(text: string): Buffer {
  return createHash('sha256').update(text).digest()
}

function tokenVerifier(
  { secret, jwksUrl, algorithms, issuer, audience }: NonNullable<Auth['jwt']>,
  limits: Limits,
  log: Log,
): (token: string) => Promise<{ claims: Claims; expiry: number }> {
  const findKey = jwksUrl === undefined ? () => Buffer.from(secret as string) : remoteKeys(jwksUrl, log)
  const suitable = jwksUrl === undefined ? secretAlgorithms : publicKeyAlgorithms
  const options = { algorithms: algorithms ?? [...suitable], issuer, audience }
  return async (token) => {
    try {
      const { payload } = await jwtVerify(token, findKey, options)
      // The payload is parsed again without rounding: a large tenant id that jose has rounded could be another
      // tenant's.
      const claims = parseJson(Buffer.from(token.split('.')[1] ?? '', 'base64url').toString(), limits)
      return { claims: claims as Claims, expiry: (payload.exp ?? Infinity) * 1000 }
    } catch (error) {
      throw refusal(error)
    }
  }
}

function refusal(error: unknown): PgwhereError {
  if (error instanceof PgwhereError && error.code === 'unavailable') return error
  if (error instanceof errors.JWTExpired) return unauthenticated('The token has expired.')
  if (error instanceof errors.JWTClaimValidationFailed)
    return unauthenticated(`The token's ${quoted(error.claim)} claim is not accepted.`)
  return unauthenticated('The token is not valid.')
}
