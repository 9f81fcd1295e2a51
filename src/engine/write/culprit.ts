import { sqlState } from '../../database/failures.js'
import type { Row } from '../../model/statement.js'
import type { Sql } from '../../sql/fragment.js'
import { Restart, type Writer } from './writer.js'

const savepoint = 'savepoint pgwhere_rows'

interface Blame<Item> {
  /** The error to throw. The culprit is undefined when no single item is at fault. */
  readonly refusal: (cause: unknown, culprit: Item | undefined) => unknown
  /** Runs first, after the statement has been undone, and may throw a better error. */
  readonly examine?: ((cause: unknown) => Promise<void>) | undefined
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
export async function runForAll<Item>(
  writer: Writer,
  items: readonly Item[],
  build: (items: readonly Item[]) => Sql,
  { refusal, examine, locked }: Blame<Item>,
): Promise<Row[]> {
  const undoable = (items.length > 1 || examine !== undefined) && (!locked || writer.again)
  if (undoable) await writer.run(savepoint)
  try {
    return await writer.run(build(items))
  } catch (cause) {
    if (sqlState(cause) === undefined) throw cause
    if (undoable) await writer.run(`rollback to ${savepoint}`)
    await examine?.(cause)
    if (items.length === 1) throw refusal(cause, items[0])
    if (!undoable) throw new Restart(refusal(cause, undefined))
    const found = await findCulprit(writer, items, build, cause)
    throw refusal(found?.cause ?? cause, found?.culprit)
  }
}

async function findCulprit<Item>(
  writer: Writer,
  items: readonly Item[],
  build: (items: readonly Item[]) => Sql,
  cause: unknown,
): Promise<{ culprit: Item | undefined; cause: unknown } | undefined> {
  // These classes tell of rights or of the schema, and so of no row.
  if (/^(0A|25|42(?!501)|55)/.test(sqlState(cause) ?? '')) return undefined
  let suspects = items
  while (suspects.length > 0) {
    const half = suspects.slice(0, Math.ceil(suspects.length / 2))
    await writer.run(savepoint)
    try {
      await writer.run(build(half))
      suspects = suspects.slice(half.length)
    } catch (error) {
      if (sqlState(error) === undefined) throw error
      await writer.run(`rollback to ${savepoint}`)
      // A row may point at a later one of its list, and then fails only without it.
      if (sqlState(error) === '23503' && detailOf(error) !== detailOf(cause)) return undefined
      if (half.length === 1) return { culprit: half[0], cause: error }
      suspects = half
    }
  }
  return undefined
}

function detailOf(error: unknown): string | undefined {
  return (error as { detail?: string }).detail
}
