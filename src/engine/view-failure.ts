// Tells a view that fails by itself from a request that makes it fail, by reading the view alone.
import { sqlState } from '../database/errors.js'
import { PgwhereError, quoted } from '../model/errors.js'
import type { Resource } from '../model/resource.js'
import { planExport } from '../plan/export.js'
import { Planning, type Scope } from '../plan/planning.js'
import type { Sql } from '../sql/fragment.js'
import { exportSql } from '../sql/row.js'
import type { Engine, RequestContext } from './engine.js'
import { concernsParameter, missingObject, unfitTypes } from './failures.js'
import { Shape } from './shape-cache.js'

const hints: Readonly<Record<string, string>> = {
  '55000': 'A materialized view may never have been filled. Its owner must refresh it.',
  '42P17': 'It reads itself without end. Its owner must mend its definition.',
}

/** Gives `resource_failed` if a view that the request reads fails alone as the request did. */
export async function findViewFailure(
  engine: Engine,
  { planning }: Scope,
  cause: unknown,
  context: RequestContext,
): Promise<PgwhereError | undefined> {
  const state = sqlState(cause)
  if (state === undefined || !mayComeFromView(cause as Error, state)) return undefined
  for (const view of new Set(planning.sources)) {
    if (view?.kind !== 'view' && view?.kind !== 'materializedView') continue
    if (sqlState(await errorOfReading(engine, view, context)) !== state) continue
    const subject = view.hidden ? 'A view that the request needs' : `The view ${quoted(view.name)}`
    return new PgwhereError('resource_failed', `${subject} fails by itself in the database.`, {
      hint:
        hints[state] ??
        'Its owner must mend its definition or its data. Selecting all of it in psql shows why.',
      cause,
    })
  }
  return undefined
}

/** Reading a whole view takes time, so it is left out where the error's own cause is plain. */
function mayComeFromView(cause: Error, state: string): boolean {
  if (concernsParameter(cause)) return false
  // A view cannot outlast what it names, but a function that it calls can, and so can a setting.
  if (missingObject.includes(state) || unfitTypes.includes(state))
    return state === '42704' || ('where' in cause && cause.where !== undefined)
  // Left out: a bad pattern, a refusal on purpose (`raise`, privileges), a foreign server, and too large an answer.
  return !/^(2201B|22025|P0001|42501|25006|HV|54000|54011|54023)/.test(state)
}

/** Reads every row that the caller may see, so that a withheld row cannot decide the answer. */
async function errorOfReading(engine: Engine, view: Resource, context: RequestContext): Promise<unknown> {
  try {
    const scope = new Planning(engine.model, context.claims).scope(view)
    const { plan } = planExport(scope, { format: 'ndjson' })
    const build = (): Sql => exportSql({ ...plan, order: [] }, engine.model)
    const { text, values } = new Shape().statement('', build, scope.planning.values, false)
    await engine.database.read({ text: `select count(cell) from (${text}) cells (cell)`, values }, context)
    return undefined
  } catch (error) {
    return error
  }
}
