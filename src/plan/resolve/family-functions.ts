// The functions whose SQL comes from the family of an argument's type.
import { PgwhereError } from '../../model/errors.js'
import { types } from '../../model/types.js'
import { normalJson } from '../ir/expressions.js'
import type { Expression } from '../ir/nodes.js'
import type { Scope } from '../planning.js'

export function planJson(of: Expression): Expression {
  const operation = of.type.family.toJson
  return operation ? { kind: 'operation', operation, args: [of], type: types.jsonb } : normalJson(of)
}

/** Takes two shapes of one type, or a shape and a literal in either order. */
export function planDistance({ planning }: Scope, args: readonly Expression[], pointer: string): Expression {
  const [cell, other] = args[0]?.kind === 'parameter' ? args.toReversed() : args
  const distance = cell?.type.family.distance
  if (!cell || !other || !distance || (other.kind !== 'parameter' && other.type.name !== cell.type.name)) {
    throw new PgwhereError(
      'invalid_operator',
      'distance needs a field that holds shapes, and a shape of its type.',
      {
        pointer,
        hint: "Write distance(spot, 'POINT(10 60)').",
      },
    )
  }
  const type = types.double
  if (other.kind !== 'parameter')
    return { kind: 'operation', operation: distance.toCell, args: [cell, other], type }
  const sent = planning.values[other.index] ?? null
  const shape = sent === null ? null : distance.toValue(cell.type, sent, pointer)
  const operation = shape?.operation ?? distance.toCell
  return { kind: 'operation', operation, args: [cell, planning.bind(cell.type, shape?.text ?? null)], type }
}
