import { coerceValue } from '../model/coerce/value.js'
import { PgwhereError, quoted } from '../model/errors.js'
import { scalarText } from '../model/values.js'
import type { RowRequest } from '../request/read.js'
import { columnExpression } from './ir/expressions.js'
import type { Expression, Output, Predicate, RowSource } from './ir/nodes.js'
import { and, never } from './ir/predicates.js'
import type { Scope } from './planning.js'
import { guardOutput, needsGuard, withinPolicy } from './policy/barrier.js'
import { planPolicy } from './policy/policy.js'
import { planProjection } from './projection/projection.js'
import { planInput } from './replanning.js'

export interface RowPlan {
  readonly kind: 'row'
  readonly rowSource: RowSource
  readonly output: Output
}

export function planRow(scope: Scope, key: readonly unknown[], request: RowRequest): RowPlan {
  const { planning, resource, alias } = scope
  const rowSource = { resource, alias, where: withinPolicy(scope, planInput(scope, key, planKey)) }
  const output = planProjection(scope, request)
  if (!needsGuard(planning, output)) return { kind: 'row', rowSource, output }
  // PostgreSQL may build a single row's output before it applies the policy, while a page's is built after.
  return { kind: 'row', rowSource, output: guardOutput(planning, output, planPolicy(scope)) }
}

/** The row with these values in its key columns. */
export function planKey({ planning, resource, alias, zone }: Scope, key: readonly unknown[]): Predicate {
  if (resource.key.length === 0) {
    throw new PgwhereError('invalid_request', `${quoted(resource.name)} has no key.`, {
      hint: 'Use a filter, or declare its key in the settings.',
    })
  }
  if (key.length !== resource.key.length) {
    const [relation] = resource.members.find(scalarText(key[resource.key.length]) ?? '')
    const related =
      relation?.kind === 'relation'
        ? ` For its related rows, add ?include=${encodeURIComponent(relation.name)}.`
        : ''
    throw new PgwhereError(
      'invalid_request',
      `The key of ${quoted(resource.name)} has ${resource.key.length} part(s).`,
      {
        hint: `Give one path segment for each of: ${resource.key.map((column) => column.name).join(', ')}.${related}`,
      },
    )
  }
  return and(
    resource.key.map((column, index) => {
      const cell = columnExpression(alias, column)
      const literal = coerceValue(cell.type, key[index], { zone, lenient: false }, '')
      const storable = literal?.kind === 'exact' || literal?.kind === 'day'
      return storable ? keyEquals(cell, planning.bind(cell.type, literal.text)) : never
    }),
  )
}

function keyEquals(of: Expression, to: Expression): Predicate {
  return { kind: 'compare', negated: false, of, comparator: '=', to, asStored: true }
}
