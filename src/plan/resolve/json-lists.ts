// Lets a quantifier or an aggregate range over a JSON list, as over an array.
import { PgwhereError, quoted } from '../../model/errors.js'
import { normalJson } from '../ir/expressions.js'
import type { Expression } from '../ir/nodes.js'
import { mapChildren, type Node } from '../ir/walk.js'
import { jsonItems, jsonValues } from './json-items.js'
import type { Field } from './resolved-field.js'

/**
 * Steps to the items of the JSON value that a field reads, and applies the field's functions to each.
 * A field that reads no JSON stays as it is.
 * @param wholeLists Whether a list at the end of the path is wanted whole, as by `has`.
 */
export function overJsonList(field: Field, wholeLists = false): Field {
  const { expression, hops, scope, text, pointer } = field
  const sources = expression ? jsonSources(expression, false) : []
  const [source] = sources
  if (!expression || !source) return field
  const followsMany = hops.some((hop) => hop.many)
  if (sources.length > 1) {
    if (followsMany) return field
    throw new PgwhereError(
      'invalid_request',
      `${quoted(text)} reads several JSON values, and can range over only one.`,
      { pointer },
    )
  }
  // A related row counts even if it lacks the value.
  const items =
    wholeLists || source.measured
      ? jsonValues(scope.planning, source.json, pointer)
      : jsonItems(scope.planning, source.json, followsMany ? 'value or null' : 'value', pointer)
  if (!items) return field
  const replace = <Part extends Node>(node: Part): Part =>
    node === source.json ? (normalJson(items.item) as Part) : mapChildren(node, replace)
  return { ...field, hops: [...hops, items.hop], expression: replace(expression) }
}

interface Source {
  readonly json: Expression
  /** Whether it is the argument of `length`, which measures a list. */
  readonly measured: boolean
}

/** The outermost JSON values in an expression. An aggregate and a condition have rows of their own. */
function jsonSources(expression: Expression, measured: boolean): Source[] {
  if (expression.type.kind === 'json') return [{ json: expression, measured }]
  if (expression.kind === 'call' || expression.kind === 'operation') {
    const measures = expression.kind === 'call' && expression.name === 'length'
    return expression.args.flatMap((argument) => jsonSources(argument, measures))
  }
  return expression.kind === 'jsonScalar' || expression.kind === 'cast'
    ? jsonSources(expression.of, false)
    : []
}
