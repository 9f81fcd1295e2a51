import { PgwhereError, quoted } from '../model/errors.js'
import type { ComputedField } from '../model/resource.js'
import { types } from '../model/types.js'
import { asRefusal } from './enter.js'
import { resolveField, singleValue } from './field.js'
import { planFilter } from './filter.js'
import type { Value } from './nodes.js'
import { anyCaller, isTrusted, type Scope } from './planning.js'
import { usable } from './values.js'

/** A string literal, which stays as it is, or a field in braces. */
const literalOrField = /('[^']*')|\{([^{}]+)\}/g

export function computedValue(outer: Scope, field: ComputedField): Value {
  if (outer.expanding.includes(field)) {
    throw new PgwhereError('invalid_request', `The computed field ${quoted(field.name)} depends on itself.`)
  }
  try {
    return expand({ ...outer, expanding: [...outer.expanding, field] }, field)
  } catch (error) {
    throw isTrusted(outer) || outer.planning.claims === anyCaller ? error : asRefusal(error)
  }
}

function expand(scope: Scope, { definition }: ComputedField): Value {
  if ('filter' in definition)
    return { kind: 'test', predicate: planFilter(scope, definition.filter, ''), type: types.boolean }
  if ('field' in definition) return singleValue(resolveField(scope, definition, ''))
  const parts: (string | Value)[] = []
  let end = 0
  for (const match of definition.sql.matchAll(literalOrField)) {
    if (match[2] === undefined) continue
    parts.push(
      definition.sql.slice(end, match.index),
      singleValue(resolveField(scope, { field: match[2] }, '')),
    )
    end = match.index + match[0].length
  }
  return usable({ kind: 'sql', parts: [...parts, definition.sql.slice(end)], type: definition.type })
}
