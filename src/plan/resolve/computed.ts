import { PgwhereError, quoted } from '../../model/errors.js'
import type { ComputedField } from '../../model/resource.js'
import { types } from '../../model/types.js'
import { withOperators } from '../ir/expressions.js'
import type { Expression } from '../ir/nodes.js'
import { anyCaller, isTrusted, type Scope } from '../planning.js'
import { asRefusal } from '../policy/policy.js'
import { planFilter } from '../predicate/builder.js'
import { rowFunctionCall } from '../stored-functions.js'
import { resolveField } from './field.js'
import { scalarExpression } from './resolved-field.js'

/** A string literal, which stays as it is, or a field in braces. */
const literalOrField = /('[^']*')|\{([^{}]+)\}/g

export function computedExpression(outer: Scope, field: ComputedField): Expression {
  if (outer.expanding.includes(field)) {
    throw new PgwhereError('invalid_request', `The computed field ${quoted(field.name)} depends on itself.`)
  }
  try {
    return expand({ ...outer, context: undefined, expanding: [...outer.expanding, field] }, field)
  } catch (error) {
    throw isTrusted(outer) || outer.planning.claims === anyCaller ? error : asRefusal(error)
  }
}

function expand(scope: Scope, { definition }: ComputedField): Expression {
  if ('filter' in definition)
    return { kind: 'predicate', predicate: planFilter(scope, definition.filter, ''), type: types.boolean }
  if ('function' in definition)
    return withOperators(rowFunctionCall(scope, definition.function, definition.type))
  if ('field' in definition) return scalarExpression(resolveField(scope, definition, ''))
  const parts: (string | Expression)[] = []
  let end = 0
  for (const match of definition.sql.matchAll(literalOrField)) {
    if (match[2] === undefined) continue
    parts.push(
      definition.sql.slice(end, match.index),
      scalarExpression(resolveField(scope, { field: match[2] }, '')),
    )
    end = match.index + match[0].length
  }
  return withOperators({ kind: 'sql', parts: [...parts, definition.sql.slice(end)], type: definition.type })
}
