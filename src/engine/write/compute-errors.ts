import { sqlState } from '../../database/errors.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import type { Resource } from '../../model/resource.js'
import type { InputRow } from '../../plan/write/input-row.js'
import { linksUnderPolicy } from '../../plan/write/links.js'
import { readFailure } from '../../sql/write/compute.js'
import { noSuchTarget } from './errors.js'

/** Says why an update's `compute` failed, or gives undefined if the error is another. It shows no row's value. */
export function explainComputeFailure(
  cause: Error,
  resource: Resource,
  inputRow: InputRow,
): PgwhereError | undefined {
  const computed = [...(inputRow.computed ?? [])]
  if (computed.length === 0 || !sqlState(cause)?.startsWith('22')) return undefined
  const [failure, number = -1] = readFailure(cause) ?? []
  const link = failure === 'link' && linksUnderPolicy(resource)[number]
  if (link) return noSuchTarget(link.from, inputRow, cause)
  const misfit = computed.find(([column]) => column.number === number)
  if (misfit) {
    const [{ name, type }, { pointer }] = misfit
    const detail = `For some row, the result does not fit ${quoted(name)}, which is of type ${type.display}.`
    const hint =
      type.kind === 'text'
        ? 'Shorten it with substring(...).'
        : type.kind === 'interval'
          ? undefined
          : 'Round it with round(...).'
    return new PgwhereError('invalid_value', detail, { pointer, hint, cause })
  }
  return new PgwhereError(
    'invalid_value',
    'For some row, an expression has no result, or one that its column cannot hold.',
    {
      pointer: computed.length === 1 ? computed[0]?.[1].pointer : '/compute',
      hint: 'A division by zero has none, nor has number() of other text. Leave such rows out with the filter, or use if(...).',
      cause,
    },
  )
}
