import { aggregateFunctions, scalarFunctions } from '../../language/functions.js'
import { isQuantifier, type Quantifier } from '../../language/operators.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import type { Filter } from '../../model/filter.js'
import { looseName, suggest } from '../../model/names.js'
import { related, withOperators } from '../ir/expressions.js'
import type { Expression } from '../ir/nodes.js'
import { always } from '../ir/predicates.js'
import { deeper, type Scope } from '../planning.js'
import { planFilter } from '../predicate/builder.js'
import { type Segment, splitCall, splitPath } from './field-text.js'
import { planAggregate, planScalar } from './functions.js'
import { membersOf, unknownField } from './lookup.js'
import { type Path, resolvePath } from './path.js'

/** Any object of a request that names a field. */
interface FieldItem {
  readonly field: string
  readonly where?: Filter | undefined
}

export interface Field extends Path {
  readonly text: string
  readonly pointer: string
  readonly quantifier?: Quantifier
  /** Whether it holds an aggregate function, which takes the item's `where`. */
  readonly aggregated?: boolean
}

interface Place {
  /** Of the item. */
  readonly pointer: string
  readonly fieldPointer: string
  readonly where: Filter | undefined
  /** A summary's measures aggregate the resource's own rows too. */
  readonly summary: boolean
}

const functionNames = [...scalarFunctions, ...aggregateFunctions, 'any', 'all', 'none'] as const
const functionsBySpelling = new Map(functionNames.map((name) => [looseName(name), name]))

/** @param pointer Leads to the item that holds the field. */
export function resolveField(
  scope: Scope,
  { field: text, where }: FieldItem,
  pointer: string,
  { fieldPointer = `${pointer}/field`, summary = false } = {},
): Field {
  const field = resolve(scope, text, { pointer, fieldPointer, where, summary })
  if (where === undefined || field.aggregated) return field
  throw new PgwhereError('invalid_request', `"where" narrows an aggregate, and ${quoted(text)} is none.`, {
    pointer: `${pointer}/where`,
    hint: 'Use it beside a field such as count(pets).',
  })
}

function resolve(scope: Scope, sent: string, place: Place): Field {
  const [text, pointer] = [sent.trim(), place.fieldPointer]
  if (scope.outputs)
    return { hops: [], scope, expression: findOutput(scope, text, pointer), keys: undefined, text, pointer }
  const whole = wholeName(scope, sent)
  const call = whole ? undefined : splitCall(text)
  if (!call) {
    // Nearly every field comes this way, and a spread here shows in a profile.
    const path = resolvePath(scope, whole ?? splitPath(text, pointer), pointer)
    const { hops, expression, keys, textSearch } = path
    return { hops, scope: path.scope, expression, keys, textSearch, text, pointer }
  }

  const name = functionsBySpelling.get(looseName(call.name))
  if (!name) {
    const hint = suggest(call.name, functionNames)
    throw new PgwhereError('unknown_field', `There is no function ${quoted(call.name)}.`, { pointer, hint })
  }
  const inner: Field =
    name === 'count' && (call.argument === '' || call.argument === '*')
      ? { hops: [], scope, expression: undefined, keys: [], text, pointer }
      : resolve(deeper(scope, pointer), call.argument, { ...place, summary: false })
  if (inner.quantifier) throw misplacedQuantifier(inner)
  if (isQuantifier(name)) return { ...inner, text, quantifier: name }

  const scalar = scalarFunctions.find((candidate) => candidate === name)
  if (scalar) return { ...inner, text, keys: undefined, expression: planScalar(scalar, inner) }
  const aggregate = aggregateFunctions.find((candidate) => candidate === name) ?? 'count'
  const rows = unnested(inner)
  if (rows.hops.length === 0 && !place.summary) {
    throw new PgwhereError('invalid_request', `${quoted(text)} has no related rows to aggregate.`, {
      pointer,
      hint: 'Give it a path such as count(pets), or select it on the aggregate route.',
    })
  }
  const narrowed = place.where !== undefined && !inner.aggregated
  const where = narrowed ? planFilter(rows.scope, place.where, `${place.pointer}/where`) : always
  return {
    hops: [],
    scope,
    expression: planAggregate(aggregate, rows, where),
    keys: undefined,
    text,
    pointer,
    aggregated: true,
  }
}

/** A column whose whole name matches wins over any reading as a path or a function. */
export function wholeName(scope: Scope, sent: string): Segment[] | undefined {
  const members = membersOf(scope)
  const name = members.has(sent) ? sent : sent.trim()
  return members.find(name).length > 0 ? [{ name, quoted: true }] : undefined
}

function findOutput({ outputs }: Scope, text: string, pointer: string): Expression {
  const [value] = outputs?.find(text) ?? []
  if (value) return value
  throw unknownField(text, 'the answer', outputs?.names() ?? [], pointer)
}

/** Steps from an array to its items. Any other field stays as it is. */
export function unnested(field: Field): Field {
  const { expression, scope } = field
  if (!expression?.type.element) return field
  const alias = scope.planning.alias()
  return {
    ...field,
    hops: [...field.hops, { kind: 'unnest', of: expression, alias, many: true }],
    expression: withOperators({ kind: 'derived', alias, position: 0, type: expression.type.element }),
  }
}

/** The field's value, wherever its hops lead. */
export function expressionOf(field: Field): Expression {
  if (field.expression) return field.expression
  const example = field.scope.resource.columns[0]?.name ?? 'id'
  throw new PgwhereError('invalid_request', `${quoted(field.text)} is a relation, where a value is needed.`, {
    pointer: field.pointer,
    hint: `Name one of its fields, such as ${field.text}.${example}, or use count(${field.text}).`,
  })
}

/** The field as one value for each row that it starts from. */
export function scalarExpression(field: Field): Expression {
  if (field.quantifier) throw misplacedQuantifier(field)
  const expression = expressionOf(field)
  const many = field.hops.findIndex((hop) => hop.many)
  if (many < 0) return related(field.hops, expression)
  const positioned = field.keys?.toSpliced(many + 1, 0, '0').join('.') ?? 'pets.0.name'
  throw new PgwhereError(
    'invalid_request',
    `${quoted(field.text)} has many values for a row, where one is needed.`,
    {
      pointer: field.pointer,
      hint: `Use an aggregate such as min(${field.text}), or a position such as ${positioned}.`,
    },
  )
}

export function misplacedQuantifier({ text, pointer }: Field): PgwhereError {
  return new PgwhereError('invalid_request', `${quoted(text)} can only be the field of a condition.`, {
    pointer,
    hint: 'Put any, all or none around the whole field, or use an aggregate such as count or max.',
  })
}
