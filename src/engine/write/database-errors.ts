// Translates PostgreSQL's errors during a write into the API's.
import { readConstraint } from '../../catalog/constraint.js'
import { sqlState } from '../../database/errors.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import type { Column, Resource } from '../../model/resource.js'
import type { Statement } from '../../model/statement.js'
import type { PgType } from '../../model/types.js'
import type { Engine, RequestContext } from '../engine.js'
import { explainFailure } from '../failures.js'
import { explainComputeFailure } from './compute-errors.js'
import { fieldNames, noSuchTarget, pointerAt } from './errors.js'
import { type AttemptedWrite, StatementError } from './writer.js'

/** The fields of the driver's error that hold names. Its `detail` quotes stored rows, and so is never shown. */
type DriverError = Partial<
  Record<'schema' | 'table' | 'column' | 'constraint' | 'dataType' | 'routine', string>
> &
  Error

interface ViolatedConstraint {
  /** The resource whose constraint it is, if callers can see it. */
  readonly owner: Resource | undefined
  readonly columns: readonly Column[]
  /** Whether a foreign key failed because the row that it refers to was deleted or had its key changed. */
  readonly isStillReferenced: boolean
}

/** Says why PostgreSQL refused a write, naming only what the caller can see. */
export async function explainRefusal(
  engine: Engine,
  error: unknown,
  context: RequestContext,
): Promise<unknown> {
  const [cause, attempt] = error instanceof StatementError ? [error.cause, error.attempt] : [error, undefined]
  const state = sqlState(cause)
  if (state === undefined) return cause
  const report = engine.model.hasWorkers
    ? withShardsNames(cause as DriverError, attempt)
    : (cause as DriverError)
  const pointer = attempt?.inputRow?.pointer
  if (state === '42501')
    return new PgwhereError('forbidden', 'The database does not allow this.', { pointer, cause })
  if (report.routine === 'exec_stmt_raise') {
    // The schema's author wrote this message for whoever writes the row.
    const code = state === '23505' || state === '23503' ? 'conflict' : 'constraint_violation'
    return new PgwhereError(code, report.message, { pointer, cause })
  }
  if (state.startsWith('23'))
    return violation(state, report, await findViolatedConstraint(engine, report, attempt, context), attempt)
  if (state === '44000' || /^(P0|2F|27|38|39|09|21)/.test(state))
    return new PgwhereError('constraint_violation', 'A trigger or a view refuses the row.', {
      pointer,
      cause,
    })
  if (state === '25006') return new PgwhereError('forbidden', 'The database is read-only.', { cause })
  if (state === '428C9')
    return new PgwhereError('invalid_value', 'The database generates one of the fields.', { pointer, cause })
  if (attempt && ['55000', '0A000', '42809'].includes(state)) {
    const detail = `The database cannot ${attempt.action} these rows or fields of ${quoted(attempt.resource.name)}.`
    // The cause is left out, or the error would be taken for a sign that the schema has changed.
    return new PgwhereError('forbidden', detail)
  }
  const explained =
    (attempt?.inputRow && explainComputeFailure(report, attempt.resource, attempt.inputRow)) ??
    explainFailure(cause)
  if (explained instanceof PgwhereError) explained.pointer ??= pointer
  return explained
}

/**
 * Citus passes on only the message of a worker's error. The names in it end in the shard's number, and are read here
 * if the message is in English.
 */
function withShardsNames(report: DriverError, attempt: AttemptedWrite | undefined): DriverError {
  if (report.table !== undefined || !attempt || !sqlState(report)?.startsWith('23')) return report
  const last = (pattern: RegExp): string | undefined => [...report.message.matchAll(pattern)].at(-1)?.[1]
  const { schema, name } = attempt.resource.table
  const constraint = last(/constraint "(.*?)(?:_\d+)?"(?: on|$)/g)
  const dataType = last(/domain (?:\S+\.)?"?([^\s"]+)/g)
  if (dataType !== undefined) return Object.assign(report, { constraint, dataType })
  const table = last(/(?:table|relation) "(.*?)(?:_\d+)?"(?: violates|$)/g) ?? name
  return Object.assign(report, { schema, table, constraint, column: last(/column "(.*?)" of/g) })
}

function violation(
  state: string,
  cause: DriverError,
  { owner, columns, isStillReferenced }: ViolatedConstraint,
  attempt?: AttemptedWrite,
): PgwhereError {
  const fields = fieldNames(columns)
  const own = !isStillReferenced && (owner === attempt?.resource || attempt?.resource.kind === 'view')
  const details = { pointer: pointerAt(attempt?.inputRow, own ? columns : []), cause }
  const where = owner ? ` of ${quoted(owner.name)}` : ''
  switch (state) {
    case '23505':
      return new PgwhereError(
        'conflict',
        `Another row${where} has the same ${fields ?? 'unique value'}.`,
        details,
      )
    case '23P01':
      return new PgwhereError(
        'conflict',
        `Another row${where} conflicts with this one${fields ? ` in ${fields}` : ''}.`,
        details,
      )
    case '23001':
    case '23503':
      if (!isStillReferenced) return noSuchTarget(columns, attempt?.inputRow, cause)
      return new PgwhereError(
        'conflict',
        `Other rows${where} still refer to the row${fields ? ` by ${fields}` : ''}.`,
        details,
      )
    case '23502':
      return new PgwhereError(
        'constraint_violation',
        `${fields ?? 'A field'}${where} must not be null.`,
        details,
      )
    default: {
      // A constraint's name often contains its columns' names, so it is withheld if one of them is hidden.
      const named = cause.constraint && fields && !columns.some(({ hidden }) => hidden)
      const check = named ? `the check ${quoted(cause.constraint ?? '')}` : 'a check'
      const detail = cause.constraint
        ? `${fields ? `The value of ${fields}` : 'The row'} fails ${check}${where}.`
        : `No partition${where} takes the row.`
      return new PgwhereError('constraint_violation', detail, details)
    }
  }
}

async function findViolatedConstraint(
  engine: Engine,
  report: DriverError,
  attempt: AttemptedWrite | undefined,
  context: RequestContext,
): Promise<ViolatedConstraint> {
  const { schema, table, column, constraint, dataType } = report
  if (schema === undefined || table === undefined) {
    const sent = attempt?.inputRow
      ? [...attempt.inputRow.cells.keys(), ...(attempt.inputRow.computed?.keys() ?? [])]
      : (attempt?.columns ?? [])
    const typed = (attempt?.resource.columns ?? []).filter(({ type }) => usesDomain(type, dataType))
    const columns =
      typed.length > 1 && sqlState(report) !== '23502' ? typed.filter((one) => sent.includes(one)) : typed
    return { owner: attempt?.resource, columns, isStillReferenced: false }
  }
  const session = {
    run: (statement: Statement) =>
      engine.database.read(statement, { primary: true, requestId: context.requestId }),
  }
  const facts = await readConstraint(session, { schema, name: table }, constraint)
  const holder = engine.model.allResources.find(
    (resource) => resource.table.schema === facts?.table.schema && resource.table.name === facts.table.name,
  )
  const isTarget = facts?.targetColumns.some((name) =>
    attempt?.columns?.some(({ sqlName }) => sqlName === name),
  )
  const setsKey = facts?.columns.some((name) => attempt?.columns?.some(({ sqlName }) => sqlName === name))
  const throughView = attempt?.resource.kind === 'view'
  const isStillReferenced =
    Boolean(facts?.targetColumns.length) &&
    (attempt?.action === 'delete' ||
      (attempt?.action === 'update' &&
        isTarget === true &&
        !(setsKey && (throughView || holder === attempt.resource))))
  const shown = throughView && !isStillReferenced ? attempt.resource : holder?.hidden ? undefined : holder
  const names = column === undefined ? (facts?.columns ?? []) : [column]
  return {
    owner: shown,
    columns: shown?.allColumns.filter(({ sqlName }) => names.includes(sqlName)) ?? [],
    isStillReferenced,
  }
}

function usesDomain(type: PgType, domain: string | undefined): boolean {
  if (type.domain && type.display.replace(/\[\]$/, '').replaceAll('"', '').split('.').at(-1) === domain)
    return true
  return [type.element, ...(type.attributes ?? []).map((part) => part.type)].some(
    (part) => part && usesDomain(part, domain),
  )
}
