import { createRemoteJWKSet, customFetch, errors, type JWTVerifyGetKey } from 'jose'
import { type Log, reasonOf } from '../../database/log.js'
import { PgwhereError } from '../../model/errors.js'

/** Keys older than this are fetched again before they are used. */
const freshMs = 10 * 60_000
/** While fetches fail, keys serve up to this age. It bounds how long one that the issuer withdrew is accepted. */
const maxAgeMs = 60 * 60_000
/** A token that names an unknown key causes a fetch only if the keys are older than this. */
const cooldownMs = 30_000
/** The pause after a failed fetch doubles from the first of these up to the second. */
const firstPauseMs = 500
const maxPauseMs = 5000

/** Finds a token's key at a JWKS URL. Throws `unavailable` when the issuer's failure leaves that undecided. */
export function remoteKeys(jwksUrl: string, log: Log): JWTVerifyGetKey {
  const url = new URL(jwksUrl)
  // jose would fetch for every token while fetches fail, so here it fetches only when told to.
  const keys = createRemoteJWKSet(url, {
    cacheMaxAge: Infinity,
    cooldownDuration: Infinity,
    [customFetch]: fetchSuccessfully,
  })
  let fetchedAt = -Infinity
  let failures = 0
  let retryAt = -Infinity
  let fetching: Promise<void> | undefined
  /** What has been logged since the last good fetch. */
  const reasons = new Set<string>()
  const age = (): number => performance.now() - fetchedAt

  function report(error: unknown, message: string): void {
    // The URL may hold a secret, and the cause of one of jose's errors may quote the answer.
    const reason =
      error instanceof errors.JOSEError ? error.message : reasonOf(error).replaceAll(url.href, url.origin)
    if (!reasons.has(reason)) log.error({ host: url.host, reason }, message)
    reasons.add(reason)
  }

  async function fetchKeys(): Promise<void> {
    try {
      await keys.reload()
      if (failures > 0) log.info({ host: url.host }, 'JWKS URL answers again')
      fetchedAt = performance.now()
      failures = 0
      reasons.clear()
    } catch (error) {
      retryAt = performance.now() + Math.min(firstPauseMs * 2 ** failures++, maxPauseMs)
      report(error, 'cannot fetch the keys at the JWKS URL')
    }
  }

  /** Callers share one fetch, and start none during the pause after a failure. Never rejects. */
  async function refresh(): Promise<void> {
    if (performance.now() >= retryAt) await (fetching ??= fetchKeys().finally(() => (fetching = undefined)))
  }

  const heldKey: JWTVerifyGetKey = async (header, token) => {
    if (age() > maxAgeMs) throw keysUnavailable()
    try {
      return await keys(header, token)
    } catch (error) {
      if (error instanceof errors.JWKSNoMatchingKey || error instanceof errors.JWKSMultipleMatchingKeys)
        throw error
      report(error, 'cannot use a key from the JWKS URL')
      throw keysUnavailable()
    }
  }

  return async (header, token) => {
    if (age() > freshMs) {
      const refreshed = refresh()
      // An issuer that is known to be failing may take seconds to do so again, which held keys need not wait for.
      if (failures === 0 || age() > maxAgeMs) await refreshed
    }
    try {
      return await heldKey(header, token)
    } catch (error) {
      if (!(error instanceof errors.JWKSNoMatchingKey) || age() < cooldownMs) throw error
      await refresh()
      // The issuer may have added the key, so the token cannot be called invalid.
      if (failures > 0) throw keysUnavailable()
      return heldKey(header, token)
    }
  }
}

/** jose's own error leaves out the status. */
async function fetchSuccessfully(url: string, options: RequestInit): Promise<Response> {
  const response = await fetch(url, options)
  if (response.status === 200) return response
  await response.body?.cancel()
  throw new Error(`The answer has status ${response.status}.`)
}

function keysUnavailable(): PgwhereError {
  return new PgwhereError('unavailable', 'The keys that verify tokens cannot be fetched.')
}
