// Brings values that stand in for one another, such as the branches of an `if`, to one type.
import { PgwhereError } from '../../model/errors.js'
import { isDated, isNumeric, type PgType, types } from '../../model/types.js'
import { jsonScalar, normalJson } from '../ir/expressions.js'
import type { Expression } from '../ir/nodes.js'
import type { Scope } from '../planning.js'
import {
  type Argument,
  asQuotientOf,
  asTimestamp,
  bindLiteral,
  cast,
  isTextLiteral,
  printed,
  typedAs,
  unsuitedArgument,
} from './arguments.js'
import { asDecimal } from './decimals.js'

export function toCommonType(scope: Scope, name: string, args: readonly Argument[]): Expression[] {
  const typed = args.filter((argument) => !isTextLiteral(argument) && argument.literal?.value !== null)
  const fields = typed.filter(({ literal }) => !literal)
  // Beside JSON alone, a literal is JSON too. Beside anything else, JSON counts only where it is of that type.
  const isJson = fields.length > 0 && fields.every(({ expression }) => expression.type.kind === 'json')
  if (isJson)
    return args.map((each) =>
      each.literal ? bindLiteral(scope, each, types.jsonb) : normalJson(each.expression),
    )

  const type = commonType(
    scope,
    typed.map(({ expression }) => expression.type),
    args,
  )
  return args.map((argument) => {
    const converted = convert(scope, argument, type)
    if (converted) return converted
    throw unsuitedArgument(name, argument, `values of one type, here ${type.display}`)
  })
}

function commonType(scope: Scope, known: readonly PgType[], args: readonly Argument[]): PgType {
  const first = known.find(({ kind }) => kind !== 'json') ?? types.text
  const lacksLabel = first.labels && args.some((argument) => !typedOrUndefined(scope, argument, first))
  const alike = known.every((type) => isSameType(type, first))
  // A literal or another branch need not fit the first one's declared length or scale.
  if (alike && !lacksLabel)
    return first.modifier === undefined && !first.element ? first : withoutModifier(first)
  if (isNumeric(first)) return types.numeric
  if (isDated(first))
    return known.some(({ kind }) => kind === 'timestamptz') ? types.timestamptz : types.timestamp
  if (first.kind === 'boolean') return types.boolean
  return first.kind === 'text' || first.kind === 'enum' ? types.text : first
}

function withoutModifier(type: PgType): PgType {
  const { element } = type
  return type.with({ modifier: undefined, ...(element && { element: withoutModifier(element) }) })
}

function isSameType(one: PgType, other: PgType): boolean {
  return one.schema === other.schema && one.name === other.name && one.collationName === other.collationName
}

function convert(scope: Scope, argument: Argument, type: PgType): Expression | undefined {
  const of = typedOrUndefined(scope, argument, type)
  if (!of) return undefined
  // The cast turns a domain into its base type.
  if (isSameType(of.type, type)) return of.kind === 'parameter' ? of : cast(of, asQuotientOf([of], type))
  if (isNumeric(type)) return asDecimal(scope, of)
  if (isDated(type)) return isDated(of.type) ? asTimestamp(scope, of, type.kind === 'timestamptz') : undefined
  if (of.type.kind === 'json' && type.kind === 'boolean') return jsonScalar(of, types.boolean)
  return type.kind === 'text' && ['text', 'enum', 'json'].includes(of.type.kind)
    ? printed(scope, of)
    : undefined
}

function typedOrUndefined(scope: Scope, argument: Argument, type: PgType): Expression | undefined {
  try {
    return typedAs(scope, argument, type)
  } catch (error) {
    if (error instanceof PgwhereError && error.code === 'invalid_value') return undefined
    throw error
  }
}
