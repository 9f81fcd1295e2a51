// Refuses writes that the settings do not allow, and filters that would select every row by accident.
import { PgwhereError, quoted } from '../../model/errors.js'
import type { Resource, WriteAction } from '../../model/resource.js'
import type { DeleteRequest } from '../../request/write.js'
import type { Predicate } from '../ir/nodes.js'
import { always } from '../ir/predicates.js'
import type { Scope } from '../planning.js'
import { withinPolicy } from '../policy/barrier.js'
import { isBlank } from '../predicate/blank.js'
import { planFilter } from '../predicate/builder.js'

export function requirePermission(resource: Resource, action: WriteAction, pointer?: string): void {
  if (resource.writes.includes(action)) return
  throw new PgwhereError('forbidden', `${quoted(resource.name)} allows no ${action}.`, {
    pointer,
    hint:
      resource.kind === 'materializedView' || resource.kind === 'function'
        ? `A ${resource.kind === 'function' ? 'function' : 'materialized view'} cannot be written.`
        : "Start the server with --writes, or list it under the resource's writes setting.",
  })
}

/** The rows that a write by filter may touch. A blank filter is refused even if a policy narrows it. */
export function planWriteFilter(
  scope: Scope,
  { filter, all }: Pick<DeleteRequest, 'filter' | 'all'>,
): Predicate {
  const chosen = filter === undefined ? always : planFilter(scope, filter, '/filter')
  if (!all && isBlank(chosen)) {
    throw new PgwhereError(
      'invalid_request',
      'The filter is absent, blank or always true, and so reaches every row.',
      {
        pointer: '/filter',
        hint: 'Narrow the filter, or confirm with "all": true.',
      },
    )
  }
  return withinPolicy(scope, chosen)
}
