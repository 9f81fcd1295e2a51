import type { Row } from '../model/statement.js'
import { planExport } from '../plan/export.js'
import type { ExportRequest } from '../request/read.js'
import { padded, withoutPadding } from '../sql/padding.js'
import { exportSql } from '../sql/row.js'
import { csvHeader, csvLine } from './csv.js'
import type { Engine, RequestContext } from './engine.js'
import { explainReadFailure, startReading, statementFor } from './run.js'

export interface Export {
  readonly format: 'csv' | 'ndjson'
  /** Throws if the read fails midway. Ending the iteration early frees the connection. */
  readonly chunks: AsyncIterable<string>
}

/** Resolves once the first rows are there, so that most failures come before any of the answer is sent. */
export async function exportRows(
  engine: Engine,
  resourceName: string,
  request: ExportRequest,
  context: RequestContext,
): Promise<Export> {
  const { format = 'csv', escapeFormulas = true } = request
  const scope = startReading(engine, resourceName, request, context)
  const { plan, columns } = planExport(scope, request)
  const statement = statementFor(engine, scope, plan, () => exportSql(plan, engine.model))
  const batches = engine.database.stream(padded(statement, columns.length), context)
  const line = (row: Row): string =>
    format === 'csv' ? csvLine(columns, row, escapeFormulas) : ndjsonLine(row)

  async function nextChunk(): Promise<IteratorResult<string, undefined>> {
    try {
      for (let batch; !(batch = await batches.next()).done;) {
        const rows = withoutPadding(batch.value, columns.length)
        if (rows.length > 0) return { value: rows.map(line).join('') }
      }
      return { done: true, value: undefined }
    } catch (error) {
      throw await explainReadFailure(engine, statement, error, context, scope)
    }
  }

  let first: string | undefined =
    (format === 'csv' ? csvHeader(columns, escapeFormulas) : '') + ((await nextChunk()).value ?? '')
  // A generator that has not started would skip its clean-up.
  const iterator: AsyncIterator<string, undefined> = {
    next: async () => {
      const value = first
      first = undefined
      return value === undefined ? await nextChunk() : { value }
    },
    return: async () => {
      await batches.return()
      return { done: true, value: undefined }
    },
  }
  return { format, chunks: { [Symbol.asyncIterator]: () => iterator } }
}

/** A `json` column keeps its line breaks, which can only stand between tokens. */
function ndjsonLine([json]: Row): string {
  return `${json?.replace(/[\r\n]/g, ' ')}\n`
}
