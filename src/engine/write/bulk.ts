// Runs one statement for many rows, and finds the row at fault if it fails.
import { sqlState } from '../../database/errors.js'
import type { Row } from '../../model/statement.js'
import type { Sql } from '../../sql/fragment.js'
import { RetryTransaction, type Writer } from './writer.js'

const savepoint = 'savepoint pgwhere_rows'

interface FailureHandling<Item> {
  /** Makes the error to throw. `failingItem` is undefined when no single item is at fault. */
  readonly refusal: (cause: unknown, failingItem: Item | undefined) => unknown
  /** Runs after the failed statement has been undone and before the search, and may throw a better error. */
  readonly diagnose?: ((cause: unknown) => Promise<void>) | undefined
  /**
   * Whether the transaction has locked the rows. Updating those under a savepoint would cost PostgreSQL a
   * multixact for each. So the first attempt has no savepoint, and if it fails, the transaction is retried
   * with one.
   */
  readonly locked?: boolean
}

/**
 * Runs one statement for all the items. PostgreSQL does not say which row it refuses, so a failure starts a
 * binary search under savepoints. The transaction is rolled back afterwards.
 */
export async function runBulk<Item>(
  writer: Writer,
  items: readonly Item[],
  build: (items: readonly Item[]) => Sql,
  { refusal, diagnose, locked }: FailureHandling<Item>,
): Promise<Row[]> {
  const undoable = (items.length > 1 || diagnose !== undefined) && (!locked || writer.isRetry)
  if (undoable) await writer.run(savepoint)
  try {
    return await writer.buildAndRun(() => build(items))
  } catch (cause) {
    if (sqlState(cause) === undefined) throw cause
    if (undoable) await writer.run(`rollback to ${savepoint}`)
    await diagnose?.(cause)
    if (items.length === 1) throw refusal(cause, items[0])
    if (!undoable) throw new RetryTransaction(refusal(cause, undefined))
    const found = await findFailingItem(writer, items, build, cause)
    throw refusal(found?.cause ?? cause, found?.failingItem)
  }
}

async function findFailingItem<Item>(
  writer: Writer,
  items: readonly Item[],
  build: (items: readonly Item[]) => Sql,
  cause: unknown,
): Promise<{ failingItem: Item | undefined; cause: unknown } | undefined> {
  // These SQLSTATE classes are about the statement or the schema, not a row. 42501 may be row-level security.
  if (/^(0A|25|42(?!501)|55)/.test(sqlState(cause) ?? '')) return undefined
  let candidates = items
  while (candidates.length > 0) {
    const half = candidates.slice(0, Math.ceil(candidates.length / 2))
    await writer.run(savepoint)
    try {
      await writer.buildAndRun(() => build(half))
      candidates = candidates.slice(half.length)
    } catch (error) {
      if (sqlState(error) === undefined) throw error
      await writer.run(`rollback to ${savepoint}`)
      // A different foreign key error is caused by the split itself: a row refers to one in the other half.
      if (sqlState(error) === '23503' && detailOf(error) !== detailOf(cause)) return undefined
      if (half.length === 1) return { failingItem: half[0], cause: error }
      candidates = half
    }
  }
  return undefined
}

function detailOf(error: unknown): string | undefined {
  return (error as { detail?: string }).detail
}
