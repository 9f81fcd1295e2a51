import { replacer } from './long-text.js'

/** Every error code with its usual HTTP status. */
export const errorStatuses = {
  invalid_request: 400,
  unknown_field: 400,
  ambiguous_field: 400,
  unknown_operator: 400,
  invalid_operator: 400,
  invalid_value: 400,
  invalid_cursor: 400,
  limit_exceeded: 400,
  unauthenticated: 401,
  forbidden: 403,
  unknown_resource: 404,
  not_found: 404,
  method_not_allowed: 405,
  conflict: 409,
  precondition_failed: 412,
  unsupported_media_type: 415,
  constraint_violation: 422,
  rate_limited: 429,
  internal: 500,
  resource_failed: 500,
  not_implemented: 501,
  unavailable: 503,
  outcome_unknown: 503,
  timeout: 504,
} as const

export type ErrorCode = keyof typeof errorStatuses

interface ErrorDetails {
  pointer?: string | undefined
  column?: number | undefined
  hint?: string | undefined
  status?: number
  cause?: unknown
}

/** A refusal or failure whose message is safe to show to the caller. */
export class PgwhereError extends Error {
  override readonly name = 'PgwhereError'
  readonly code: ErrorCode
  readonly status: number
  /** A JSON Pointer to the part of the request at fault. */
  pointer: string | undefined
  /** Where the fault stands in an expression's text, counted from 1. */
  column: number | undefined
  /** The nearest name, or the right form. */
  readonly hint: string | undefined

  constructor(code: ErrorCode, detail: string, { pointer, column, hint, status, cause }: ErrorDetails = {}) {
    super(detail, cause === undefined ? undefined : { cause })
    this.code = code
    this.status = status ?? errorStatuses[code]
    this.pointer = pointer
    this.column = column
    this.hint = hint
  }
}

/**
 * A mistake in the settings. Its message names the setting and how to fix it, and is for the operator, not for callers.
 */
export class SettingsError extends Error {
  override readonly name = 'SettingsError'

  constructor(key: string, mistake: string, mend?: string) {
    super([key ? `${key}: ${mistake}` : mistake, mend].filter(Boolean).join(' '))
  }
}

/** Quotes a caller's text for a message, cut short so that a huge input gives no huge error. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 77)}...` : text)
}

const escapedKey = replacer({ '~': '~0', '/': '~1' })

/** Appends one key to a JSON Pointer. */
export function pointerTo(parent: string, key: PropertyKey): string {
  return `${parent}/${escapedKey(String(key))}`
}

/** Makes an error's pointer relative to the batch, where it was relative to one operation. */
export function prefixPointer(pointer: string | undefined, error: unknown): unknown {
  if (pointer !== undefined && error instanceof PgwhereError) error.pointer = pointer + (error.pointer ?? '')
  return error
}
