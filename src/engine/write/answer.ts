// Saves the rows of an insert, a patch or an upsert, and builds the JSON that the write returns of them.
import { limitExceeded } from '../../model/limits.js'
import type { Scope } from '../../plan/planning.js'
import { planProjection } from '../../plan/projection/projection.js'
import type { Usage } from '../../plan/write/rows.js'
import type { RowRequest } from '../../request/read.js'
import type { ReturnedRow } from '../../sql/write/returning.js'
import { readAgain } from './policy.js'
import type { Entry, SaveSpec } from './save-plan.js'
import { save } from './save.js'
import type { Writer } from './writer.js'

interface SavedAnswer {
  readonly entries: readonly Entry[]
  /** The rows as they stand after the write, in the order they were sent, with commas between them. */
  readonly json: string
  /** Of the first row. */
  readonly etag: string | undefined
}

/** Plans the projection of a write, and gives a function that saves the rows and returns them in that form. */
export function planAnswer(
  scope: Scope,
  { select, include }: RowRequest,
  usage: Usage,
): (writer: Writer, spec: Omit<SaveSpec, 'scope'>) => Promise<SavedAnswer> {
  const { key, triggers, kind, distribution } = scope.resource
  const { limits } = scope.planning.model
  const output = planProjection(scope, { select, include })
  return async (writer, spec) => {
    // `returning` shows a row before its `after` triggers have run and before its children are saved.
    const mayChange =
      triggers ||
      kind === 'view' ||
      select ||
      include ||
      spec.prune ||
      spec.inputRows.some(({ related }) => related)
    const mustReread = key.length > 0 && mayChange
    // Citus cannot follow a relation from what a write returns.
    const returned = mustReread && distribution ? undefined : output
    const { plan, entries } = await save(writer, {
      ...spec,
      scope,
      output: returned,
      keep: mustReread ? key : [],
    })
    const rows = mustReread
      ? await readAgain(writer, plan, entries, { columns: [], output, etag: spec.etag })
      : entries.map(({ stored }) => stored as ReturnedRow)
    const json = rows.map((row) => row.json).join(',')
    usage.answerBytes += Buffer.byteLength(json)
    if (usage.answerBytes > limits.responseBytes)
      throw limitExceeded(limits, 'responseBytes', 'The size of the answer')
    return { entries, json, etag: rows[0]?.etag ?? undefined }
  }
}
