/** A request's value in terms of a column's type, as PostgreSQL's text. */
export type CoercedLiteral =
  | { readonly kind: 'exact'; readonly text: string }
  /** The column cannot hold it: it lies just above or below `text`, with no value of the type in between. */
  | { readonly kind: 'above' | 'below'; readonly text: string }
  /** A date against a timestamp: from `text` up to, and without, `end`. */
  | { readonly kind: 'day'; readonly text: string; readonly end: string }

/** Its message completes a sentence that starts with the value. */
export class CoercionError extends Error {
  constructor(
    problem: string,
    readonly hint?: string,
  ) {
    super(problem)
  }
}

export function exact(text: string): CoercedLiteral {
  return { kind: 'exact', text }
}

export function beside(text: string, above: boolean): CoercedLiteral {
  return { kind: above ? 'above' : 'below', text }
}
