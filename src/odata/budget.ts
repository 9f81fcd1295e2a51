import { PgwhereError } from '../model/errors.js'
import { limitExceeded, type Limits } from '../model/limits.js'

const subjects = {
  conditions: 'The number of operators, calls and requests',
  listValues: 'The number of values in lists',
  bodyBytes: 'The size of the expressions, written out in full,',
  responseBytes: 'The size of the answer',
}

/** What parsing and answering one HTTP request has used of its limits. The planner keeps a count of its own. */
export class Budget {
  readonly #spent = { conditions: 0, listValues: 0, bodyBytes: 0, responseBytes: 0 }

  readonly #startedAt = Date.now()

  constructor(readonly limits: Limits) {}

  /** A batch or a `concat` runs many statements, and starts none after the time that one may take. */
  checkTime(): void {
    if (Date.now() - this.#startedAt > this.limits.statementTimeoutMs)
      throw new PgwhereError('timeout', 'The request has used up its time.')
  }

  spend(limit: keyof typeof subjects, amount = 1): void {
    this.#spent[limit] += amount
    if (this.#spent[limit] > this.limits[limit]) throw limitExceeded(this.limits, limit, subjects[limit])
  }
}
