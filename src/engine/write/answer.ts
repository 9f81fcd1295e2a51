import { limitExceeded } from '../../model/limits.js'
import type { Scope } from '../../plan/planning.js'
import { planProjection } from '../../plan/projection/projection.js'
import type { Tally } from '../../plan/write/rows.js'
import type { RowRequest } from '../../request/read.js'
import type { Stored } from '../../sql/write/stored.js'
import type { Entry, Saving } from './entry.js'
import { readAgain } from './policy.js'
import { save } from './save.js'
import type { Writer } from './writer.js'

interface Answered {
  readonly entries: readonly Entry[]
  /** The rows as they stand after the write, in the order they were sent, with commas between them. */
  readonly json: string
  /** Of the first row. */
  readonly etag: string | undefined
}

/** Plans what a write returns of its rows, and gives the function that stores and returns them. */
export function planAnswer(
  scope: Scope,
  { select, include }: RowRequest,
  tally: Tally,
): (writer: Writer, saving: Omit<Saving, 'scope'>) => Promise<Answered> {
  const { key, triggers, kind } = scope.resource
  const { limits } = scope.planning.model
  const output = planProjection(scope, { select, include })
  return async (writer, saving) => {
    // What a statement returns is the row before its triggers have finished and before its children are stored.
    const mayChange =
      triggers ||
      kind === 'view' ||
      select ||
      include ||
      saving.prune ||
      saving.drafts.some(({ related }) => related)
    const again = key.length > 0 && mayChange
    const { job, entries } = await save(writer, { ...saving, scope, output, keep: again ? key : [] })
    const rows = again
      ? await readAgain(writer, job, entries, { columns: [], output, etag: saving.etag })
      : entries.map(({ stored }) => stored as Stored)
    const json = rows.map((row) => row.json).join(',')
    tally.answerBytes += Buffer.byteLength(json)
    if (tally.answerBytes > limits.responseBytes)
      throw limitExceeded(limits, 'responseBytes', 'The size of the answer')
    return { entries, json, etag: rows[0]?.etag ?? undefined }
  }
}
