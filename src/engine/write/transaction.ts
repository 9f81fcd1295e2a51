import type { WriteResult } from '../../database/database.js'
import { sqlState, writeTimedOut } from '../../database/errors.js'
import { invalidValue } from '../../model/coerce/value.js'
import { PgwhereError, prefixPointer, quoted } from '../../model/errors.js'
import { writeTimeoutMs } from '../../model/limits.js'
import type { Resource } from '../../model/resource.js'
import { inSlices } from '../../model/slices.js'
import type { Session } from '../../model/statement.js'
import type { Scope } from '../../plan/planning.js'
import type { DeferredCheck } from '../../plan/write/cell.js'
import type { RowReader, Usage } from '../../plan/write/rows.js'
import { inexactSql } from '../../sql/write/checks.js'
import { advisoryLockStatement } from '../../sql/write/locks.js'
import { shardsInTurn } from '../../sql/write/shards.js'
import type { Engine, RequestContext } from '../engine.js'
import { runBulk } from './bulk.js'
import { explainRefusal } from './database-errors.js'
import { RetryTransaction, RowLimit, Writer } from './writer.js'

/** One planned write. */
export interface Operation<Result> {
  readonly scope: Scope
  readonly reader?: RowReader
  readonly maxRows?: number | undefined
  /**
   * The advisory lock to take on its tables. `shared` is enough where a unique index detects a race between
   * writers.
   */
  readonly advisoryLock?: 'exclusive' | 'shared' | undefined
  /** The JSON Pointer to the operation within a batch. */
  readonly pointer?: string
  readonly run: (writer: Writer) => Promise<Result>
}

interface TransactionOptions {
  readonly dryRun?: boolean | undefined
  readonly maxRows?: number | undefined
}

const maxAttempts = 5
const valuesPerCheck = 100_000

export async function transactOne<Result>(
  engine: Engine,
  plan: (usage: Usage) => Operation<Result>,
  { dryRun }: TransactionOptions,
  context: RequestContext,
): Promise<WriteResult<Result>> {
  const { result, position } = await transact(engine, (usage) => [plan(usage)], { dryRun }, context)
  return { result: result[0] as Result, position }
}

/**
 * Runs operations as one transaction. If it loses a race or a deadlock, it is rolled back and retried under
 * exclusive advisory locks.
 * @param plan Called for each attempt, as running an operation changes its input rows.
 */
export async function transact<Result>(
  engine: Engine,
  plan: (usage: Usage) => Operation<Result>[],
  { dryRun, maxRows }: TransactionOptions,
  context: RequestContext,
): Promise<WriteResult<Result[]>> {
  const limitMs = writeTimeoutMs(engine.model.limits)
  const planAfresh = (): Operation<Result>[] => plan({ rows: 0, answerBytes: 0 })
  let spentMs = 0
  for (let attempt = 1; ; attempt++) {
    const isRetry = attempt > 1
    // The first plan is made before any wait, so a library's caller may go on to change its rows.
    let operations = isRetry ? await inSlices(planAfresh) : planAfresh()
    let filledIn = false
    let running: Operation<Result> | undefined
    // The database layer may call this again: it rolls back work that waits for a lock, to free the connection.
    const work = async (untimed: Session): Promise<Result[]> => {
      const started = performance.now()
      const session: Session = {
        run: (statement) =>
          spentMs + performance.now() - started > limitMs
            ? Promise.reject(writeTimedOut(limitMs))
            : untimed.run(statement),
      }
      try {
        await takeAdvisoryLocks(session, operations, isRetry)
        if (resourcesOf(operations).some(isReferenceTable)) await session.run(shardsInTurn)
        if (filledIn) operations = await inSlices(planAfresh)
        filledIn = true
        const rowLimit = new RowLimit(maxRows)
        const results: Result[] = []
        for (running of operations) results.push(await runOperation(session, running, rowLimit, isRetry))
        running = undefined
        return results
      } finally {
        spentMs += performance.now() - started
      }
    }
    try {
      return await engine.database.write(work, { ...context, rollBack: dryRun === true })
    } catch (error) {
      if (attempt < maxAttempts && deservesRetry(error)) continue
      const explained = await explainRefusal(
        engine,
        error instanceof RetryTransaction ? error.finalError : error,
        context,
      )
      throw prefixPointer(running?.pointer, explained)
    }
  }
}

function deservesRetry(error: unknown): boolean {
  const state = error instanceof PgwhereError ? sqlState(error.cause) : undefined
  return error instanceof RetryTransaction || state === '40P01' || state === '40001'
}

function resourcesOf(operations: readonly Operation<unknown>[]): Resource[] {
  return operations.flatMap(({ scope, reader }) => [...(reader?.resources ?? [scope.resource])])
}

function isReferenceTable({ distribution }: Resource): boolean {
  return distribution?.sharded === false
}

async function takeAdvisoryLocks(
  session: Session,
  operations: readonly Operation<unknown>[],
  isRetry: boolean,
): Promise<void> {
  if (!isRetry && !operations.some(({ advisoryLock }) => advisoryLock)) return
  await session.run(
    advisoryLockStatement(
      resourcesOf(operations),
      !isRetry && operations.length === 1 && operations[0]?.advisoryLock === 'shared',
    ),
  )
}

async function runOperation<Result>(
  session: Session,
  operation: Operation<Result>,
  rowLimit: RowLimit,
  isRetry: boolean,
): Promise<Result> {
  const rowLimits = [new RowLimit(operation.maxRows, '/maxRows'), rowLimit]
  const writer = new Writer(session, operation.scope.planning, rowLimits, isRetry)
  if (operation.reader) await runDeferredChecks(writer, operation.reader)
  const result = await operation.run(writer)
  for (const check of writer.finalChecks) await check()
  return result
}

async function runDeferredChecks(writer: Writer, { cells }: RowReader): Promise<void> {
  for (const [type, checks] of cells.deferredChecks) {
    const refusal = (problem: string, check: DeferredCheck): PgwhereError =>
      invalidValue(`The type ${type.display} cannot ${problem} ${quoted(check.text)}.`, check.pointer)
    let inexact: DeferredCheck | undefined
    // An array may hold a million values, and binding them all at once would hold up other callers.
    for (let start = 0; start < checks.values.length; start += valuesPerCheck) {
      const values = checks.values.slice(start, start + valuesPerCheck)
      const [row] = await runBulk(writer, values, (some) => inexactSql(writer.planning, type, checks, some), {
        refusal: (cause, check) =>
          check && !sqlState(cause)?.startsWith('23') ? refusal('read', check) : cause,
      })
      inexact ??= values[Number(row?.[0]) - 1]
    }
    if (inexact) throw refusal('hold', inexact)
  }
}
