import type { Database } from '../database/database.js'
import { prefixPointer } from '../model/errors.js'
import { limitExceeded } from '../model/limits.js'
import { inSlices } from '../model/slices.js'
import type { Session } from '../model/statement.js'
import { nothingSpent } from '../plan/planning.js'
import type { ReadBatchRequest } from '../request/read.js'
import { aggregate, distinct } from './aggregation.js'
import { count, exists } from './count.js'
import type { Engine, RequestContext } from './engine.js'
import { pageJson } from './page.js'
import { query } from './query.js'

type BatchedQuery = ReadBatchRequest['queries'][number]

/** Runs several reads on one snapshot, and gives the answer's JSON. */
export function readBatch(
  engine: Engine,
  { queries, timeZone }: ReadBatchRequest,
  context: RequestContext,
): Promise<string> {
  const { limits } = engine.model
  if (queries.length > limits.conditions)
    throw limitExceeded(limits, 'conditions', 'The number of queries', '/queries')

  async function readAll(session: Session): Promise<string> {
    const inSnapshot = { ...engine, database: readingFrom(session) }
    const results: string[] = []
    let [spent, bytes] = [nothingSpent(), 0]
    for (const [index, sent] of queries.entries()) {
      const pointer = `/queries/${index}`
      const [spentBefore, warnings] = [spent, context.warnings?.within(pointer)]
      try {
        const result = await inSlices(() => {
          // Planning that was interrupted starts again from what the earlier queries used.
          spent = { ...spentBefore }
          const request = { ...sent, timeZone: sent.timeZone ?? timeZone }
          return readOne(inSnapshot, request, { ...context, spent, warnings })
        })
        bytes += Buffer.byteLength(result)
        if (bytes > limits.responseBytes)
          throw limitExceeded(limits, 'responseBytes', 'The size of the answer')
        results.push(result)
      } catch (error) {
        throw prefixPointer(pointer, error)
      }
    }
    return `{"results":[${results.join(',')}]}`
  }

  return engine.database.snapshot(readAll, context)
}

async function readOne(engine: Engine, sent: BatchedQuery, context: RequestContext): Promise<string> {
  switch (sent.action) {
    case undefined:
      return pageJson(await query(engine, sent.resource, sent, context))
    case 'count':
      return JSON.stringify(await count(engine, sent.resource, sent, context))
    case 'exists':
      return JSON.stringify(await exists(engine, sent.resource, sent, context))
    case 'distinct':
      return pageJson(await distinct(engine, sent.resource, sent, context))
    case 'aggregate':
      return pageJson(await aggregate(engine, sent.resource, sent, context))
  }
}

function readingFrom(session: Session): Database {
  const refuse = (): never => {
    throw new Error('A snapshot only runs single reads.')
  }
  return {
    read: (statement) => session.run(statement),
    snapshot: refuse,
    write: refuse,
    stream: refuse,
    close: refuse,
  }
}
