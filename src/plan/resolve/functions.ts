import type { AggregateFunction, ScalarFunction } from '../../language/functions.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { isDated, isNumeric, type PgType, types } from '../../model/types.js'
import { jsonScalar, normalJson, sortable } from '../ir/expressions.js'
import type { Aggregate, Expression, Predicate } from '../ir/nodes.js'
import type { Scope } from '../planning.js'
import { expressionOf, type Field } from './field.js'

/** The type of counts and averages, which are numbers in JSON however long they are. */
const countType = types.bigint.with({ alwaysNumber: true })
const averageType = types.numeric.with({ alwaysNumber: true })

export function planScalar(name: ScalarFunction, field: Field): Expression {
  const given = expressionOf(field)
  switch (name) {
    case 'lower':
    case 'trim':
    case 'length': {
      if (name === 'length' && given.type.kind === 'array')
        return { kind: 'call', name, of: given, type: types.integer }
      const of = given.type.kind === 'json' ? jsonScalar(given, types.text) : given
      if (of.type.kind !== 'text' && of.type.kind !== 'enum') throw unsuited(name, field, 'text')
      if (name === 'length') return { kind: 'call', name, of, type: types.integer }
      const collation =
        of.type.collation === 'ascii' ? field.scope.planning.model.unicodeCollation : undefined
      return {
        kind: 'call',
        name,
        of,
        collation,
        type: of.type.kind === 'text' && name === 'trim' ? textLike(of.type) : types.text,
      }
    }
    case 'abs': {
      const of = numeric(given)
      if (!isNumeric(of.type)) throw unsuited(name, field, 'a number')
      // The least integer has no opposite in its own type.
      const type = of.type.kind === 'integer' ? widened(of.type) : of.type
      return { kind: 'call', name, of: type === of.type ? of : { kind: 'cast', of, type }, type }
    }
    default:
      if (!isDated(given.type) && !(name === 'hour' && given.type.kind === 'time')) {
        throw unsuited(name, field, 'a date or a timestamp')
      }
      return datePart(name, given, field.scope)
  }
}

export function datePart(name: ScalarFunction, of: Expression, scope: Scope): Expression {
  return { kind: 'call', name, of: atTimeZone(of, scope), type: name === 'date' ? types.date : types.integer }
}

/** What a clock in the request's time zone shows at that moment. */
export function atTimeZone(of: Expression, { planning, zone }: Scope): Expression {
  if (of.type.kind !== 'timestamptz') return of
  return { kind: 'atTimeZone', of, zone: planning.bind(types.text, zone), type: types.timestamp }
}

export function planAggregate(name: AggregateFunction, field: Field, where: Predicate): Aggregate {
  const aggregate = { kind: 'aggregate', name, hops: field.hops, where } as const
  if (name === 'count')
    return { ...aggregate, of: field.expression && normalJson(field.expression), type: countType }
  if (name === 'countDistinct') {
    return field.expression
      ? { ...aggregate, of: sortable(field.expression), type: countType }
      : { ...aggregate, name: 'count', of: undefined, type: countType }
  }
  if (name === 'min' || name === 'max') {
    const of = normalJson(expressionOf(field))
    if (!of.type.ordered) throw unsuited(name, field, 'a type with an order')
    return { ...aggregate, of, type: of.type }
  }
  const of = numeric(expressionOf(field))
  const { type } = of
  if (type.kind === 'interval') return { ...aggregate, of, type }
  if (!isNumeric(type)) throw unsuited(name, field, 'a number')
  if (type.kind === 'float') {
    // Added in their own type, singles go wrong in the seventh digit.
    const asPrinted: Expression = {
      kind: 'cast',
      of: { kind: 'cast', of, type: types.text },
      type: types.numeric,
    }
    return { ...aggregate, of: type.name === 'float4' ? asPrinted : of, type: types.double }
  }
  return { ...aggregate, of, type: name === 'avg' ? averageType : widened(type) }
}

/** Text that keeps a column's collation, and so its limits. */
function textLike({ collation }: PgType): PgType {
  return collation ? types.text.with({ collation }) : types.text
}

function numeric(expression: Expression): Expression {
  return expression.type.kind === 'json' ? jsonScalar(expression, types.numeric) : expression
}

function widened(type: PgType): PgType {
  return type.name === 'int2' || type.name === 'int4' ? types.bigint : types.numeric
}

function unsuited(name: string, field: Field, needed: string): PgwhereError {
  const detail = `${name} needs ${needed}, and ${quoted(field.text)} is of type ${expressionOf(field).type.display}.`
  return new PgwhereError('invalid_operator', detail, { pointer: field.pointer })
}
