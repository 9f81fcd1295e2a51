// Plans a call of a scalar function from its entry in language/functions.ts.
import {
  type ParameterType,
  type ScalarFunction,
  scalarFunctions,
  type ScalarResult,
} from '../../language/functions.js'
import { resolveRelativeTime } from '../../model/coerce/relative-time.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { isDated, isNumeric, type PgType, types } from '../../model/types.js'
import { jsonScalar, normalJson } from '../ir/expressions.js'
import type { Expression, Parameter } from '../ir/nodes.js'
import { now, type Scope } from '../planning.js'
import {
  type Argument,
  asTimestamp,
  atTimeZone,
  call,
  cast,
  printed,
  quotientType,
  typedAs,
  typedAsDated,
  unsuitedArgument,
} from './arguments.js'
import { toCommonType } from './common-type.js'
import { asDecimal, declaredDigits, digitsOf, withDigits } from './decimals.js'
import { planDistance, planJson } from './family-functions.js'
import { refuseGrowingText } from './growth.js'

interface ParameterRule {
  /** Completes "… needs", in the refusal of an argument. */
  readonly needs: string
  /** The argument in the form that the function's SQL takes, or undefined if its type does not fit. */
  readonly convert: (argument: Argument, scope: Scope) => Expression | undefined
}

const timeUnits = ['hour', 'day', 'week', 'month', 'quarter', 'year']
const needsDate = 'a date or a timestamp'

const parameterRules: Record<ParameterType, ParameterRule> = {
  text: { needs: 'text', convert: asText },
  textOrArray: {
    needs: 'text',
    convert: (argument) =>
      ['array', 'json'].includes(argument.expression.type.kind)
        ? normalJson(argument.expression)
        : asText(argument),
  },
  printed: { needs: 'a value', convert: ({ expression }) => normalJson(expression) },
  textOrJson: {
    needs: 'text, JSON or a number',
    convert: ({ expression }, scope) =>
      isNumeric(expression.type) || ['text', 'json'].includes(expression.type.kind)
        ? printed(scope, expression)
        : undefined,
  },
  number: { needs: 'a number', convert: asWideNumber },
  decimal: {
    needs: 'a number',
    convert: (argument, scope) => asDecimal(scope, typedAs(scope, argument, types.numeric)),
  },
  integer: { needs: 'a whole number', convert: asInteger },
  date: { needs: needsDate, convert: asLocalDate },
  dateOrTime: {
    needs: needsDate,
    convert: (argument, scope) =>
      argument.expression.type.kind === 'time' ? argument.expression : asLocalDate(argument, scope),
  },
  moment: { needs: needsDate, convert: (argument, scope) => having(typedAsDated(scope, argument), isDated) },
  interval: {
    needs: 'an interval',
    convert: (argument, scope) =>
      having(typedAs(scope, argument, types.interval), ({ kind }) => kind === 'interval'),
  },
  jsonForm: {
    needs: 'an hstore, a shape or JSON',
    convert: ({ expression }) => having(expression, ({ kind, family }) => kind === 'json' || !!family.toJson),
  },
  shape: {
    needs: 'a shape',
    convert: ({ expression, literal }) =>
      having(expression, ({ kind, family }) => (literal ? kind === 'text' : !!family.distance)),
  },
  timeUnit: { needs: 'a unit', convert: asTimeUnit },
  condition: {
    needs: 'a condition',
    convert: (argument, scope) =>
      argument.expression.type.kind === 'json'
        ? jsonScalar(argument.expression, types.boolean)
        : having(
            argument.literal?.value === null ? typedAs(scope, argument, types.boolean) : argument.expression,
            ({ kind }) => kind === 'boolean',
          ),
  },
  common: { needs: 'a value', convert: ({ expression }) => expression },
  comparable: {
    needs: 'a type with an order',
    convert: ({ expression }) => having(expression, ({ ordered }) => ordered),
  },
}

type CallBuilder = (
  scope: Scope,
  name: ScalarFunction,
  args: readonly Expression[],
  pointer: string,
) => Expression

const returning =
  (type: (args: readonly Expression[]) => PgType | undefined): CallBuilder =>
  (scope, name, args) =>
    call(scope, name, args, type(args) ?? types.text)

/** Builds the call from its converted arguments. */
const builders: Record<ScalarResult, CallBuilder> = {
  text: returning(() => types.text),
  collatedText: returning(([first]) => textUnder(first?.type)),
  integer: returning(() => types.integer),
  decimal: returning(() => types.numeric),
  quotient: returning(() => quotientType),
  date: (scope, name, args) =>
    args.length > 0
      ? call(scope, name, args, types.date)
      : scope.planning.bind(types.date, resolveRelativeTime('today', scope.zone, () => now(scope)) ?? null),
  timestamptz: (scope) => scope.planning.bind(types.timestamptz, new Date(now(scope)).toISOString()),
  truncated: planTruncation,
  json: (_scope, _name, [of]) => planJson(of as Expression),
  distance: (scope, _, args, pointer) => planDistance(scope, args, pointer),
  argument: returning(([first]) => first?.type),
  // The last argument is never a condition.
  common: returning((args) => args.at(-1)?.type),
}

export function planCall(
  scope: Scope,
  name: ScalarFunction,
  given: readonly Argument[],
  pointer = '',
): Expression {
  const parameters = parametersOf(name, given.length, pointer)
  const isCommon = (_: unknown, index: number): boolean =>
    ['common', 'comparable'].includes(parameters[index] ?? '')
  const common = given.some(isCommon) ? toCommonType(scope, name, given.filter(isCommon)) : []
  const args = given.map((sent, index) => {
    const { needs, convert } = parameterRules[parameters[index] as ParameterType]
    const expression = isCommon(sent, index) ? common.shift() : undefined
    const converted = convert(expression ? { ...sent, expression } : sent, scope)
    if (!converted) throw unsuitedArgument(name, sent, needs)
    return converted
  })
  const result = builders[scalarFunctions[name].returns](scope, name, args, pointer)
  if (result.kind !== 'call') return result
  if (name === 'concat' || name === 'replace') refuseGrowingText(scope, result, pointer)
  if (result.type.kind !== 'decimal') return result
  // No function gives more than one digit beyond its largest number.
  return withDigits(
    1 + Math.max(declaredDigits, ...args.filter(({ type }) => isNumeric(type)).map(digitsOf)),
    result,
  )
}

/** The parameter that each of so many arguments stands for. */
function parametersOf(name: ScalarFunction, count: number, pointer: string): readonly ParameterType[] {
  const { parameters, optional = 0, repeated } = scalarFunctions[name]
  const [min, max] = [parameters.length - optional, parameters.length]
  if (count < min || (count > max && !repeated)) {
    const wanted = repeated ? `${min} or more` : min < max ? `${min} or ${max}` : min
    throw new PgwhereError('invalid_request', `${name} takes ${wanted} argument${wanted === 1 ? '' : 's'}.`, {
      pointer,
    })
  }
  const all = [...parameters]
  while (repeated && all.length < count)
    all.push(...repeated.slice(Math.max(0, repeated.length - (count - all.length))))
  return all
}

/** `startOf` gives a date, but for the unit `hour`, where it keeps the argument's type. */
function planTruncation(scope: Scope, name: ScalarFunction, args: readonly Expression[]): Expression {
  const [unit, moment] = args as [Parameter, Expression]
  const { planning, zone } = scope
  if (planning.values[unit.index] !== 'hour')
    return call(scope, name, [unit, asTimestamp(scope, atTimeZone(moment, scope))], types.date)
  return moment.type.kind === 'timestamptz'
    ? call(scope, name, [unit, moment, planning.bind(types.text, zone)], types.timestamptz)
    : call(scope, name, [unit, asTimestamp(scope, moment)], types.timestamp)
}

/** A JSON value counts as a number where it is one, and as null elsewhere. */
export function asNumber(argument: Expression): Expression | undefined {
  if (argument.type.kind === 'json') return jsonScalar(argument, types.numeric)
  return having(argument, isNumeric)
}

/** The type in which a sum of integers, or the opposite of the least one, cannot overflow. */
export function widerType(type: PgType): PgType {
  return type.name === 'int2' || type.name === 'int4' ? types.bigint : types.numeric
}

function having(expression: Expression, fits: (type: PgType) => boolean): Expression | undefined {
  return fits(expression.type) ? expression : undefined
}

function textUnder(type: PgType | undefined): PgType {
  return type?.collation || type?.collationName
    ? types.text.with({ collation: type.collation, collationName: type.collationName, turkic: type.turkic })
    : types.text
}

function asWideNumber(argument: Argument, scope: Scope): Expression | undefined {
  const of = asNumber(typedAs(scope, argument, types.numeric))
  return of?.type.kind === 'integer' ? cast(of, widerType(of.type)) : of
}

function asInteger(argument: Argument, scope: Scope): Expression | undefined {
  const of = asDecimal(scope, typedAs(scope, argument, types.numeric))
  return of && call(scope, 'wholeNumber', [of], types.integer)
}

function asText({ expression }: Argument): Expression | undefined {
  if (expression.type.kind === 'json') return jsonScalar(expression, types.text)
  return having(expression, ({ kind }) => kind === 'text' || kind === 'enum')
}

function asLocalDate(argument: Argument, scope: Scope): Expression | undefined {
  const of = typedAsDated(scope, argument)
  return isDated(of.type) ? atTimeZone(of, scope) : undefined
}

function asTimeUnit({ literal, text, pointer, column }: Argument, scope: Scope): Expression {
  const unit = typeof literal?.value === 'string' ? literal.value.trim().toLowerCase() : ''
  if (timeUnits.includes(unit)) return scope.planning.bind(types.text, unit)
  const hint = `Write one of these, in single quotes: ${timeUnits.join(', ')}.`
  throw new PgwhereError('invalid_value', `${quoted(text)} is no unit of startOf.`, { pointer, column, hint })
}
