import type { Row, Session, Statement } from '../model/statement.js'
import { command } from './pipeline.js'

const firstBatchRows = 50
const maxBatchRows = 5000
const batchCharacters = 256 * 1024

/**
 * Streams a statement's rows through a server-side cursor. The size of one batch's rows sets the count for the next.
 *
 *   declare pgwhere_export no scroll cursor for select ...
 *   fetch 50 from pgwhere_export
 */
export async function* fetchBatches(
  transaction: Session,
  { text, values }: Statement,
  cursor: string,
): AsyncGenerator<Row[], void> {
  await transaction.run({ text: `declare ${cursor} no scroll cursor for ${text}`, values })
  for (let count = firstBatchRows; ;) {
    const rows = await transaction.run(command(`fetch ${count} from ${cursor}`))
    if (rows.length > 0) yield rows
    if (rows.length < count) return
    let characters = 1
    for (const row of rows) for (const cell of row) characters += (cell?.length ?? 0) + 1
    count = Math.min(Math.ceil((count * batchCharacters) / characters), count * 4, maxBatchRows)
  }
}

/** A stream whose first batch has been fetched. Until then, a failed export can be started again. */
interface StartedStream {
  readonly first: IteratorResult<Row[], void>
  readonly rest: AsyncGenerator<Row[], void>
}

export async function startStream(batches: AsyncGenerator<Row[], void>): Promise<StartedStream> {
  return { first: await batches.next(), rest: batches }
}

/** Yields all of the batches, and closes the stream even if the reader leaves after the first. */
export async function* resumeStream({ first, rest }: StartedStream): AsyncGenerator<Row[], void> {
  try {
    if (!first.done) yield first.value
    yield* rest
  } finally {
    await rest.return()
  }
}
