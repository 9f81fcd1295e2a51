/** An RFC 9457 problem, as every refusal is sent. */
export interface Problem {
  type: string
  title: string
  status: number
  /** Such as `unknown_field`. It is `unexpected_response` when the answer did not come from pgwhere. */
  code: string
  detail: string
  /** A JSON Pointer to the part of the request at fault. */
  pointer?: string
  /** Where the fault stands in an expression's text, counted from 1. */
  column?: number
  hint?: string
}

/** An answer that is not a success. A network failure or an abort throws what `fetch` threw. */
export class ProblemError extends Error {
  override readonly name = 'ProblemError'
  readonly problem: Problem

  constructor(problem: Problem) {
    super(problem.hint ? `${problem.detail} ${problem.hint}` : problem.detail)
    this.problem = problem
  }
}

export function unexpectedResponse({ status, statusText }: Response): ProblemError {
  return new ProblemError({
    type: 'about:blank',
    title: statusText,
    status,
    code: 'unexpected_response',
    detail: `The answer (HTTP ${status}) is not one of pgwhere's.`,
    hint: 'Check the URL, and any proxy in between.',
  })
}

export function isProblem(body: unknown): body is Problem {
  return typeof body === 'object' && body !== null && 'code' in body && 'detail' in body
}
