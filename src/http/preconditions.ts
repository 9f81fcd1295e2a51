import type { FastifyRequest } from 'fastify'
import type { HeldTags, Preconditions } from '../engine/preconditions.js'
import { PgwhereError } from '../model/errors.js'

/** What proxies append to the tag of an answer that they compress, such as `-gzip`, `--br` or `;gzip`. */
const codingSuffix = /^(?:[-;:+]{1,2}(?:gzip|gz|br|brotli|zstd|deflate|df|compress|dcb|dcz))*$/i

/** Reads `If-Match` and `If-None-Match`. Rows have no modification date, so the conditions on dates are ignored. */
export function readPreconditions({ headers }: FastifyRequest): Preconditions {
  return { ifMatch: heldTags(headers['if-match']), ifNoneMatch: heldTags(headers['if-none-match']) }
}

/**
 * Removes `If-None-Match`. Otherwise a host's @fastify/etag would answer 304 by itself, even to a write or when related
 * rows have changed.
 */
export function hidePreconditions({ headers }: FastifyRequest): void {
  delete headers['if-none-match']
}

/**
 * Refuses preconditions on a write that is not of a single row. Ignoring one would overwrite what it was meant to
 * protect.
 */
export function refusePreconditions(request: FastifyRequest, { onlyInserts = false } = {}): void {
  const { ifMatch, ifNoneMatch } = readPreconditions(request)
  if (ifMatch && ifMatch !== '*') {
    const code = ifMatch.length === 0 ? 'precondition_failed' : 'invalid_request'
    throw new PgwhereError(code, 'If-Match works only on a PATCH or a DELETE of one row.')
  }
  if (ifNoneMatch === '*' && !onlyInserts) {
    throw new PgwhereError('precondition_failed', '"If-None-Match: *" forbids changing stored rows.', {
      hint: 'To add only absent rows, leave the header out and upsert with "ifExists": "keep".',
    })
  }
}

/** A blank header is a list of no tags, which no row matches. */
function heldTags(header: string | undefined): HeldTags | undefined {
  if (header === undefined) return undefined
  if (header.trim() === '*') return '*'
  return header.split(',').flatMap((tag) => (tag.trim() === '' ? [] : digestOf(tag)))
}

/** A weak tag counts in `If-Match` too: pgwhere's own are strong, so only a proxy can have weakened it. */
function digestOf(tag: string): string {
  const text = tag.trim().replace(/^W\/|"/g, '')
  const digest = /^[\da-f]*/.exec(text)?.[0] ?? ''
  return codingSuffix.test(text.slice(digest.length)) ? digest : text
}
