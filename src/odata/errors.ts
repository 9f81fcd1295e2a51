import { PgwhereError } from '../model/errors.js'

export function invalid(detail: string, hint?: string): PgwhereError {
  return new PgwhereError('invalid_request', detail, { hint })
}

/** @param what A part of OData, to start the sentence "… is not served". */
export function notServed(what: string, hint?: string): PgwhereError {
  return new PgwhereError('not_implemented', `${what} is not served.`, { hint })
}

/** An error in OData's form. Clients show only the message, so the hint is part of it. */
export function errorJson({ code, message, hint }: PgwhereError): string {
  return JSON.stringify({ error: { code, message: hint ? `${message} ${hint}` : message } })
}
