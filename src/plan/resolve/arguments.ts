// The arguments of functions and operators, and their conversion to the types that those take.
import { isStrict } from '../../language/functions.js'
import { ExactNumber } from '../../language/syntax-tree.js'
import { coerceExactValue, coerceValue, invalidValue } from '../../model/coerce/value.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { isNumeric, type PgType, types } from '../../model/types.js'
import { normalJson } from '../ir/expressions.js'
import type { Call, Expression } from '../ir/nodes.js'
import { anyCaller, now, type Scope } from '../planning.js'
import { holdsClaim, withClaims } from '../policy/claims.js'

export interface Argument {
  readonly expression: Expression
  /** Set for a literal, which is coerced anew to whatever type its place asks for. */
  readonly literal?: { readonly value: unknown }
  /** These name the argument in a refusal. */
  readonly text: string
  readonly pointer: string
  readonly column?: number | undefined
}

/** A literal with the type that it has by itself. */
export function literalArgument(scope: Scope, sent: unknown, place: Omit<Argument, 'expression'>): Argument {
  const { planning } = scope
  const value = !holdsClaim(sent)
    ? sent
    : planning.claims === anyCaller
      ? null
      : withClaims(sent, planning.claims)
  const isNumber = value instanceof ExactNumber || typeof value === 'number'
  const type = isNumber ? types.numeric : typeof value === 'boolean' ? types.boolean : types.text
  const literal = { value }
  return { ...place, literal, expression: bindLiteral(scope, { ...place, literal }, type) }
}

export function bindLiteral(
  scope: Scope,
  { literal, pointer }: Omit<Argument, 'expression'>,
  type: PgType,
): Expression {
  const options = { zone: scope.zone, lenient: true, now: () => now(scope) }
  const text = coerceExactValue(type, literal?.value, options, pointer)
  if (text !== null && isNumeric(type) && (text.length > 1000 || /e[+-]?0*[1-9]\d{3}/i.test(text)))
    throw invalidValue(`${quoted(text)} has too many digits to calculate with.`, pointer)
  return scope.planning.bind(type, text)
}

export function isTextLiteral({ literal }: Argument): boolean {
  return typeof literal?.value === 'string'
}

/** A text or null takes the type that is asked for. Any other argument keeps its own. */
export function typedAs(scope: Scope, argument: Argument, type: PgType): Expression {
  const adapts = isTextLiteral(argument) || argument.literal?.value === null
  return adapts ? bindLiteral(scope, argument, type) : argument.expression
}

/** A text is a date if it has no time of day, and otherwise a moment in the request's zone. */
export function typedAsDated(scope: Scope, argument: Argument): Expression {
  if (!argument.literal) return argument.expression
  const options = { zone: scope.zone, lenient: true, now: () => now(scope) }
  const hasTime =
    isTextLiteral(argument) &&
    coerceValue(types.timestamptz, argument.literal.value, options, argument.pointer)?.kind !== 'day'
  return typedAs(scope, argument, hasTime ? types.timestamptz : types.date)
}

export function unsuitedArgument(
  name: string,
  { expression, text, pointer, column }: Argument,
  needs: string,
): PgwhereError {
  const detail = `${name} needs ${needs}, and ${quoted(text)} is of type ${expression.type.display}.`
  return new PgwhereError('invalid_operator', detail, { pointer, column })
}

/**
 * A call whose arguments are converted already. In a write, one that would give null for values that are not null
 * raises an error, as that null stands for a failure such as a division by zero.
 */
export function call(scope: Scope, name: Call['name'], args: readonly Expression[], type: PgType): Call {
  const { model, raisesOnNull } = scope.planning
  const foldsAsciiOnly = args.some(
    ({ type: { collationName, collation } }) =>
      (collationName && collation !== 'nondeterministic' ? collation : model.defaultCollation.collation) ===
      'ascii',
  )
  const inPolicy = scope.expanding.some(({ kind }) => kind !== 'computed')
  return {
    kind: 'call',
    name,
    args,
    unicodeCollation: foldsAsciiOnly ? model.unicodeCollation : undefined,
    raisesOnNull: (raisesOnNull && isStrict(name) && !inPolicy) || undefined,
    type: asQuotientOf(args, type),
  }
}

export const quotientType = types.numeric.with({ alwaysNumber: true })

/** A number that was worked out from a quotient has more digits than matter, and so is never returned as a string. */
export function asQuotientOf(sources: readonly Expression[], type: PgType): PgType {
  const isFraction = (each: PgType): boolean => isNumeric(each) && each.kind !== 'integer'
  const fromQuotient = sources.some((source) => source.type.alwaysNumber && isFraction(source.type))
  return fromQuotient && isFraction(type) ? type.with({ alwaysNumber: true }) : type
}

export function cast(of: Expression, type: PgType): Expression {
  return { kind: 'cast', of, type }
}

/** What a clock in the request's time zone shows at that moment. */
export function atTimeZone(of: Expression, { planning, zone }: Scope): Expression {
  if (of.type.kind !== 'timestamptz') return of
  return { kind: 'atTimeZone', of, zone: planning.bind(types.text, zone), type: types.timestamp }
}

/** A date as its midnight. With `inZone`, a date or a wall-clock time as a moment in the request's time zone. */
export function asTimestamp(scope: Scope, of: Expression, inZone = false): Expression {
  const timestamp = of.type.kind === 'date' ? call(scope, 'midnight', [of], types.timestamp) : of
  if (!inZone || timestamp.type.kind === 'timestamptz') return timestamp
  return {
    kind: 'atTimeZone',
    of: timestamp,
    zone: scope.planning.bind(types.text, scope.zone),
    type: types.timestamptz,
  }
}

/** The text that pgwhere prints for a value, under the database's own collation. */
export function printed(scope: Scope, of: Expression): Expression {
  return of.kind === 'parameter' && of.type === types.text
    ? of
    : call(scope, 'text', [normalJson(of)], types.text)
}
