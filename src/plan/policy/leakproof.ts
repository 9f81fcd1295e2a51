// Which parts of a plan are leakproof, in PostgreSQL's sense: they raise no error, whatever the row holds.
// Only these may run on a row before its policy has passed it (see barrier.ts).
import { aggregateFunctions, isScalarFunction, scalarFunctions } from '../../language/functions.js'
import type { BoundValue } from '../../model/statement.js'
import { hidesDetail } from '../../model/types.js'
import type { Parameter } from '../ir/nodes.js'
import { type Node, someNode } from '../ir/walk.js'

/** A longer pattern or search text can exhaust PostgreSQL's stack on some rows and not on others. */
const maxPlainLength = 500
/** `websearch_to_tsquery` fails on 32 negations in a row, but only once a row gets that far. */
const maxNegations = 15

/** @param values The request's parameters, as some operators fail only on odd ones. */
export function canFail(node: Node, values: readonly BoundValue[]): boolean {
  return someNode(node, (part) => failsByItself(part, ({ index }) => String(values[index])))
}

export function failsByItself(node: Node, textOf: (parameter: Parameter) => string): boolean {
  switch (node.kind) {
    case 'column':
      return node.column.computedOnRead
    // A `json` cell may hold what `jsonb` refuses even when mended, such as a number of 200,000 digits.
    case 'json':
    case 'contains':
      return node.of.type.name === 'json'
    // Arithmetic is written not to fail, but only what is sure not to may run before a policy.
    case 'call':
      return node.raisesOnNull ?? !(isScalarFunction(node.name) && scalarFunctions[node.name].leakproof)
    case 'aggregate':
      return !aggregateFunctions[node.name].leakproof
    case 'operation':
    case 'test':
      return !node.operation.leakproof
    // A position or a moment may overflow, and the server may lack a time zone. A stored function's call is `sql`.
    case 'subscript':
    case 'atTimeZone':
    case 'sql':
      return true
    // Two fields may have collations that conflict, or need a cast that overflows. JSON within a value is cast too.
    case 'compare':
      return node.to.kind !== 'parameter' || hidesDetail(node.of.type)
    // Such a list is bound as text, and each item is cast when a row is compared with it.
    case 'tuples':
      return node.terms.some(({ of, list }) => list.type !== of.type)
    // Only `like` with a short pattern is known to be safe.
    case 'pattern':
      return (
        !node.operator.endsWith('like') ||
        node.pattern.kind !== 'parameter' ||
        textOf(node.pattern).length > maxPlainLength
      )
    case 'matches': {
      const query = textOf(node.query)
      // A text's own tsvector may be too large, and so may a term.
      return (
        node.of.type.name !== 'tsvector' ||
        node.alternatives !== undefined ||
        query.length > maxPlainLength ||
        query.split('-').length > maxNegations + 1
      )
    }
    case 'join':
      return node.call !== undefined
    case 'parameter':
    case 'derived':
    case 'attribute':
    case 'jsonScalar':
    case 'cast':
    case 'related':
    case 'guardedExpression':
    case 'predicate':
    case 'and':
    case 'or':
    case 'null':
    case 'empty':
    case 'exists':
    case 'guardedCondition':
    case 'relation':
    case 'position':
    case 'unnest':
    case 'expression':
    case 'columns':
    case 'object':
    case 'rows':
      return false
  }
}
