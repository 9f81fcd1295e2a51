// Plans a call of a scalar function from its entry in language/functions.ts.
import {
  type ParameterType,
  type ScalarFunction,
  scalarFunctions,
  type ScalarResult,
} from '../../language/functions.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { isDated, isNumeric, type PgType, types } from '../../model/types.js'
import { jsonScalar } from '../ir/expressions.js'
import type { Expression } from '../ir/nodes.js'
import type { Scope } from '../planning.js'

interface ParameterRule {
  /** Completes "… needs", in the refusal of an argument. */
  readonly needs: string
  /** The argument in the form that the function's SQL takes, or undefined if its type does not fit. */
  readonly convert: (argument: Expression, scope: Scope) => Expression | undefined
}

const parameterRules: Record<ParameterType, ParameterRule> = {
  text: { needs: 'text', convert: asText },
  textOrArray: {
    needs: 'text',
    convert: (argument) => (argument.type.element ? argument : asText(argument)),
  },
  number: { needs: 'a number', convert: asWideNumber },
  date: { needs: 'a date or a timestamp', convert: asLocalDate },
  dateOrTime: {
    needs: 'a date or a timestamp',
    convert: (argument, scope) => (argument.type.kind === 'time' ? argument : asLocalDate(argument, scope)),
  },
}

/** By the type of the first argument, once it is converted. */
const resultTypes: Record<ScalarResult, (first: PgType) => PgType> = {
  text: () => types.text,
  collatedText: ({ collation }) => (collation ? types.text.with({ collation }) : types.text),
  integer: () => types.integer,
  date: () => types.date,
  argument: (first) => first,
}

/** An argument, with the text and the place that a refusal names. */
export interface Argument {
  readonly expression: Expression
  readonly text: string
  readonly pointer: string
}

export function planCall(scope: Scope, name: ScalarFunction, given: readonly Argument[]): Expression {
  const { parameters, returns } = scalarFunctions[name]
  const args = given.map((argument, index) => {
    const { needs, convert } = parameterRules[parameters[index] as ParameterType]
    const converted = convert(argument.expression, scope)
    if (!converted) throw unsuitedArgument(name, argument, needs)
    return converted
  })
  const foldsAsciiOnly = args.some(({ type }) => type.collation === 'ascii')
  return {
    kind: 'call',
    name,
    args,
    unicodeCollation: foldsAsciiOnly ? scope.planning.model.unicodeCollation : undefined,
    type: resultTypes[returns](args[0]?.type ?? types.text),
  }
}

export function unsuitedArgument(
  name: string,
  { expression, text, pointer }: Argument,
  needs: string,
): PgwhereError {
  const detail = `${name} needs ${needs}, and ${quoted(text)} is of type ${expression.type.display}.`
  return new PgwhereError('invalid_operator', detail, { pointer })
}

/** What a clock in the request's time zone shows at that moment. */
export function atTimeZone(of: Expression, { planning, zone }: Scope): Expression {
  if (of.type.kind !== 'timestamptz') return of
  return { kind: 'atTimeZone', of, zone: planning.bind(types.text, zone), type: types.timestamp }
}

/** A JSON value counts as a number where it is one, and as null elsewhere. */
export function asNumber(argument: Expression): Expression | undefined {
  if (argument.type.kind === 'json') return jsonScalar(argument, types.numeric)
  return isNumeric(argument.type) ? argument : undefined
}

/** The type in which a sum of integers, or the opposite of the least one, cannot overflow. */
export function widerType(type: PgType): PgType {
  return type.name === 'int2' || type.name === 'int4' ? types.bigint : types.numeric
}

function asWideNumber(argument: Expression): Expression | undefined {
  const of = asNumber(argument)
  return of?.type.kind === 'integer' ? { kind: 'cast', of, type: widerType(of.type) } : of
}

function asText(argument: Expression): Expression | undefined {
  const { kind } = argument.type
  if (kind === 'json') return jsonScalar(argument, types.text)
  return kind === 'text' || kind === 'enum' ? argument : undefined
}

function asLocalDate(argument: Expression, scope: Scope): Expression | undefined {
  return isDated(argument.type) ? atTimeZone(argument, scope) : undefined
}
