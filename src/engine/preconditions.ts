import { createHash } from 'node:crypto'
import { PgwhereError } from '../model/errors.js'
import type { Row } from '../model/statement.js'

/** Any row, or the rows with one of these digests: ETags without their quotes. */
export type HeldTags = '*' | readonly string[]

/** The conditions of RFC 9110, section 13, on a request for one row. */
export interface Preconditions {
  readonly ifMatch?: HeldTags | undefined
  readonly ifNoneMatch?: HeldTags | undefined
}

/** Callers may still hold the first release's ETags, which are MD5 digests of the same bytes. */
export function holdsMd5({ ifMatch, ifNoneMatch }: Preconditions): boolean {
  return [...(ifMatch ?? []), ...(ifNoneMatch ?? [])].some((tag) => /^[\da-f]{32}$/.test(tag))
}

/** The digests that stand for a row of `digestsSql`, its ETag's first. */
export function readDigests([etag, bytes]: Row): string[] {
  const digests = [etag ?? '']
  try {
    if (bytes) digests.push(createHash('md5').update(bytes, 'base64').digest('hex'))
  } catch {
    // Node has no MD5 in FIPS mode. Such a tag then counts as stale, which loses nothing.
  }
  return digests
}

export function matches(held: HeldTags | undefined, digests: readonly string[]): boolean {
  return held === '*' || digests.some((digest) => held?.includes(digest))
}

export function requireMatch(ifMatch: HeldTags | undefined, digests: readonly string[]): void {
  if (ifMatch === undefined || matches(ifMatch, digests)) return
  const detail = ifMatch.length === 0 ? 'If-Match is blank.' : 'The row has changed since it was read.'
  throw new PgwhereError('precondition_failed', detail, { hint: 'Read it again, and send its new ETag.' })
}
