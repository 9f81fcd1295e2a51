// Constructors of expression nodes, and what can be told of an expression without running it.
import { aggregateFunctions } from '../../language/functions.js'
import type { Column } from '../../model/resource.js'
import { type Attribute, type PgType, types } from '../../model/types.js'
import type { Alias, Expression, Hop } from './nodes.js'

/**
 * Casts a value to a type that has the usual operators, if its own lacks them. `money` has few, and its text
 * depends on the locale. A domain over an enum has none.
 */
export function withOperators(expression: Expression): Expression {
  const { type } = expression
  if (type.name === 'money' && type.kind === 'decimal')
    return { kind: 'cast', of: expression, type: types.numeric }
  return type.domain && type.kind === 'enum' ? { kind: 'cast', of: expression, type } : expression
}

export function columnExpression(alias: Alias, column: Column): Expression {
  return withOperators({ kind: 'column', alias, column, type: column.type })
}

export function attributeExpression(of: Expression, { sqlName, type }: Attribute): Expression {
  return withOperators({ kind: 'attribute', of, name: sqlName, type })
}

/** Turns a JSON value into `jsonb`, with JSON's null as SQL's null. Any other value stays as it is. */
export function normalJson(expression: Expression): Expression {
  if (expression.type.kind !== 'json' || expression.kind === 'json') return expression
  return { kind: 'json', of: expression, path: undefined, type: types.jsonb }
}

export function jsonScalar(of: Expression, type: PgType): Expression {
  return { kind: 'jsonScalar', of: normalJson(of), type }
}

/** A form of the value that PostgreSQL can sort and group. */
export function sortable(expression: Expression): Expression {
  const normal = normalJson(expression)
  return normal.type.ordered ? normal : { kind: 'cast', of: normal, type: types.text }
}

/** A value of a related row. The hops must reach one row at most, and give null where they reach none. */
export function related(hops: readonly Hop[], of: Expression): Expression {
  return hops.length === 0 ? of : { kind: 'related', hops, of, type: of.type }
}

export function isNullable(expression: Expression): boolean {
  if (expression.kind === 'column') return expression.column.nullable
  if (expression.kind === 'guardedExpression') return isNullable(expression.of)
  if (expression.kind === 'aggregate') return aggregateFunctions[expression.name].whenEmpty === 'null'
  return expression.kind !== 'predicate' && expression.kind !== 'parameter'
}
