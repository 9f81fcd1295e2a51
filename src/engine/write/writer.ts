import { sqlState } from '../../database/errors.js'
import { PgwhereError } from '../../model/errors.js'
import type { Column, Resource, WriteAction } from '../../model/resource.js'
import { inSlices } from '../../model/slices.js'
import { type Row, type Session, valuesAt } from '../../model/statement.js'
import type { Planning } from '../../plan/planning.js'
import type { InputRow } from '../../plan/write/input-row.js'
import { compile, type Sql } from '../../sql/fragment.js'
import { citusRefusal } from '../citus-refusal.js'
import { explainFailureOf, unreadValuePointer } from '../failures.js'

/** What a statement was doing when PostgreSQL refused it. */
export interface AttemptedWrite {
  readonly resource: Resource
  readonly action: WriteAction
  readonly columns?: readonly Column[] | undefined
  /** The row at fault, if it is known. */
  readonly inputRow?: InputRow | undefined
}

/** PostgreSQL's error for a statement. `explainRefusal` translates it once the transaction has rolled back. */
export class StatementError extends Error {
  constructor(
    override readonly cause: unknown,
    readonly attempt: AttemptedWrite,
  ) {
    super('The database refused a write.')
  }
}

/**
 * Thrown to retry the transaction, as when another writer came first. The last attempt fails with
 * `finalError`.
 */
export class RetryTransaction extends Error {
  constructor(readonly finalError: unknown) {
    super('The write must start again.')
  }
}

/** Counts the rows that a request or one of its operations touches, and enforces `maxRows`. */
export class RowLimit {
  #touched = 0

  constructor(
    private readonly maxRows: number | undefined,
    private readonly pointer?: string,
  ) {}

  add(rows: number): void {
    this.#touched += rows
    if (this.maxRows === undefined || this.#touched <= this.maxRows) return
    const detail = `The write touches more rows than "maxRows" allows (${this.maxRows}), and was rolled back.`
    throw new PgwhereError('limit_exceeded', detail, { pointer: this.pointer })
  }
}

/** Runs the statements of one operation. */
export class Writer {
  /** Checks that must wait until all the operation's rows are stored. */
  readonly finalChecks: (() => Promise<void>)[] = []

  constructor(
    private readonly session: Session,
    readonly planning: Planning,
    private readonly rowLimits: readonly RowLimit[],
    /** Whether an earlier attempt failed. */
    readonly isRetry: boolean,
  ) {}

  countRows(rows: number): void {
    for (const rowLimit of this.rowLimits) rowLimit.add(rows)
  }

  /** Runs a statement that returns a position among the items, from 1, and gives that item if there is one. */
  async findItem<Item>(items: readonly Item[], statement: Sql): Promise<Item | undefined> {
    const [row] = await this.run(statement)
    return items[Number(row?.[0]) - 1]
  }

  /** Builds a statement over many input rows in slices, so that other callers are served meanwhile, and runs it. */
  async buildAndRun(build: () => Sql, attempt?: AttemptedWrite): Promise<Row[]> {
    // A knex fragment is a thenable, which must not be awaited.
    const { statement } = await inSlices(() => ({ statement: build() }))
    return this.run(statement, attempt)
  }

  async run(statement: Sql, attempt?: AttemptedWrite): Promise<Row[]> {
    const { text, valueIndexes } = compile(statement)
    const bound = valuesAt(this.planning.values, valueIndexes)
    try {
      return await this.session.run({ text, ...bound })
    } catch (error) {
      const refusal = citusRefusal(this.planning, error)
      if (refusal) throw refusal
      if (unreadValuePointer(error, bound)) throw explainFailureOf(bound, error)
      throw attempt && sqlState(error) !== undefined ? new StatementError(error, attempt) : error
    }
  }
}
