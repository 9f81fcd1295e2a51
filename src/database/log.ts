type Write = (fields: object, message: string) => void

/** The part of a pino logger that is used outside HTTP. */
export interface Log {
  readonly info: Write
  readonly warn: Write
  readonly error: Write
}

/** Why something failed, from its deepest cause. Not for a request's statement, whose errors may quote values. */
export function reasonOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error)
  // A host name with several addresses fails with one error for each.
  const cause: unknown = error instanceof AggregateError ? error.errors[0] : error.cause
  return cause === undefined ? error.message : reasonOf(cause)
}
