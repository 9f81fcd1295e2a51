import { sqlState } from '../../database/errors.js'
import type { Row } from '../../model/statement.js'
import type { Sql } from '../../sql/fragment.js'
import { RetryTransaction, type Writer } from './writer.js'

const savepoint = 'savepoint pgwhere_rows'

interface FailureHandling<Item> {
  /** The error to throw. The culprit is undefined when no single item is at fault. */
  readonly refusal: (cause: unknown, failingItem: Item | undefined) => unknown
  /** Runs first, after the statement has been undone, and may throw a better error. */
  readonly diagnose?: ((cause: unknown) => Promise<void>) | undefined
  /**
   * The rows are locked. Writing them under a savepoint would cost PostgreSQL a multixact for each, so the
   * first attempt goes without, and a second one finds the culprit.
   */
  readonly locked?: boolean
}

/**
 * Runs one statement for all the items. PostgreSQL does not say which row it refuses, so on a failure the
 * items are halved until one is left. The transaction is rolled back afterwards.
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
    return await writer.run(build(items))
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
  // These classes tell of rights or of the schema, and so of no row.
  if (/^(0A|25|42(?!501)|55)/.test(sqlState(cause) ?? '')) return undefined
  let candidates = items
  while (candidates.length > 0) {
    const half = candidates.slice(0, Math.ceil(candidates.length / 2))
    await writer.run(savepoint)
    try {
      await writer.run(build(half))
      candidates = candidates.slice(half.length)
    } catch (error) {
      if (sqlState(error) === undefined) throw error
      await writer.run(`rollback to ${savepoint}`)
      // A row may point at a later one of its list, and then fails only without it.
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
