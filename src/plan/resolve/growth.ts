// Keeps a small request from growing into a huge statement or a huge text, by way of nesting.
import { PgwhereError } from '../../model/errors.js'
import { defaultLimits, limitExceeded } from '../../model/limits.js'
import type { BoundValue } from '../../model/statement.js'
import type { Call } from '../ir/nodes.js'
import { childrenOf, type Node } from '../ir/walk.js'
import type { Scope } from '../planning.js'

/** How many times as long as a row's longest cell a text may get. Escaping HTML by five `replace`s needs 2,400. */
const maxTextGrowth = 2500
/** What the length of a cell is taken to be, where it is weighed against a literal. */
const cellLength = 100
const nodesPerCondition = 100

const textGrowths = new WeakMap<Node, number>()
const sizes = new WeakMap<Node, number>()

export function refuseGrowingText({ planning }: Scope, call: Call, pointer: string): void {
  if (textGrowth(call, planning.values) <= maxTextGrowth) return
  const detail = `The functions could make a text over ${maxTextGrowth} times as long as a field.`
  throw new PgwhereError('limit_exceeded', detail, {
    pointer,
    hint: 'Nest fewer calls of replace and concat.',
  })
}

/** A condition such as `between` repeats its subject in SQL, so nesting such conditions doubles it each time. */
export function refuseGrowingPlan({ planning }: Scope, node: Node, pointer: string): void {
  const { limits } = planning.model
  if (sizeOf(node) > Math.max(limits.conditions, defaultLimits.conditions) * nodesPerCondition)
    throw limitExceeded(limits, 'conditions', 'The number of conditions, with their repeats,', pointer)
}

function textGrowth(node: Node, values: readonly BoundValue[]): number {
  const lengthOf = (part: Node | undefined): number | undefined =>
    part?.kind === 'parameter' ? (values[part.index]?.length ?? 0) : undefined
  return remembered(textGrowths, node, () => {
    if (node.kind === 'parameter') return (lengthOf(node) ?? 0) / cellLength
    if (node.kind === 'predicate') return 1
    const parts = childrenOf(node).map((child) => textGrowth(child, values))
    if (node.kind === 'call' && node.name === 'concat') return parts.reduce((sum, part) => sum + part)
    if (node.kind !== 'call' || node.name !== 'replace') return Math.max(1, ...parts)
    const [[, from, to], [text = 1, , replacement = 1]] = [node.args, parts]
    return text * Math.max(1, (lengthOf(to) ?? replacement * cellLength) / (lengthOf(from) || 1))
  })
}

/** The nodes that SQL would spell out, where one that is used twice counts twice. */
function sizeOf(node: Node): number {
  const repeats = node.kind === 'jsonScalar' || node.kind === 'subscript' ? 2 : 1
  return remembered(sizes, node, () =>
    childrenOf(node).reduce((sum, child) => sum + repeats * sizeOf(child), 1),
  )
}

function remembered(known: WeakMap<Node, number>, node: Node, work: () => number): number {
  const result = known.get(node) ?? work()
  known.set(node, result)
  return result
}
