// Resolves a field's tree against the model: to the relations that it follows, and the expression at their end.
import type { FieldNode } from '../../language/field.js'
import {
  type AggregateFunction,
  aggregateFunctions,
  isScalarFunction,
  type ScalarFunction,
  scalarFunctions,
} from '../../language/functions.js'
import { isQuantifier, type Quantifier } from '../../language/operators.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import type { Filter } from '../../model/filter.js'
import { unknownField } from '../../model/lookup.js'
import { related, withOperators } from '../ir/expressions.js'
import type { Expression } from '../ir/nodes.js'
import { always } from '../ir/predicates.js'
import { deeper, type Scope } from '../planning.js'
import { planFilter } from '../predicate/builder.js'
import { countType, planAggregate } from './aggregates.js'
import { planCall } from './functions.js'
import { type Path, resolvePath } from './path.js'
import { parseInScope } from './syntax.js'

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

/** Where a field stands in the request. */
interface Place {
  /** Leads to the item that holds the field. */
  readonly pointer: string
  readonly fieldPointer: string
  readonly where: Filter | undefined
  /** On the aggregate route, an aggregate may range over the resource's own rows. */
  readonly isMeasure: boolean
}

interface FieldOptions {
  readonly fieldPointer?: string
  readonly isMeasure?: boolean
  /** The field's tree, if the caller has parsed it already. */
  readonly tree?: FieldNode
}

/** @param pointer Leads to the item that holds the field. */
export function resolveField(
  scope: Scope,
  { field: text, where }: FieldItem,
  pointer: string,
  { fieldPointer = `${pointer}/field`, isMeasure = false, tree }: FieldOptions = {},
): Field {
  const field = scope.outputs
    ? resolveOutput(scope, text.trim(), fieldPointer)
    : resolveNode(scope, tree ?? parseInScope(scope, text, fieldPointer), {
        pointer,
        fieldPointer,
        where,
        isMeasure,
      })
  if (where === undefined || field.aggregated) return field
  throw new PgwhereError('invalid_request', `"where" narrows an aggregate, and ${quoted(text)} is none.`, {
    pointer: `${pointer}/where`,
    hint: 'Use it beside a field such as count(pets).',
  })
}

function resolveNode(scope: Scope, node: FieldNode, place: Place): Field {
  const [{ text }, pointer] = [node, place.fieldPointer]
  if (node.kind === 'path') {
    // Nearly every field comes this way, and a spread here shows in a profile.
    const path = resolvePath(scope, node.segments, pointer)
    const { hops, expression, keys, textSearch } = path
    return { hops, scope: path.scope, expression, keys, textSearch, text, pointer }
  }
  const args = node.args.map((argument) => {
    const field = resolveNode(deeper(scope, pointer), argument, { ...place, isMeasure: false })
    if (field.quantifier) throw misplacedQuantifier(field)
    return field
  })
  const ownRow: Field = { hops: [], scope, expression: undefined, keys: undefined, text, pointer }
  const { name } = node
  if (isScalarFunction(name)) return resolveCall(ownRow, name, args)
  const [argument = ownRow] = args
  return isQuantifier(name)
    ? { ...argument, text, quantifier: name }
    : resolveAggregate(ownRow, name, unnested(argument), place)
}

function resolveCall(ownRow: Field, name: ScalarFunction, args: readonly Field[]): Field {
  const { scope, text, pointer } = ownRow
  const { length } = scalarFunctions[name].parameters
  if (args.length !== length)
    throw new PgwhereError('invalid_request', `${name} takes ${length} argument(s).`, { pointer })
  // A lone argument keeps its path, so that `lower(pets.name)` has a value for each pet.
  const only = args.length === 1 ? args[0] : undefined
  const given = args.map((field) => ({
    ...field,
    expression: only ? expressionOf(field) : scalarExpression(field),
  }))
  const aggregated = args.some((field) => field.aggregated)
  return { ...(only ?? ownRow), text, keys: undefined, aggregated, expression: planCall(scope, name, given) }
}

function resolveAggregate(ownRow: Field, name: AggregateFunction, rows: Field, place: Place): Field {
  const { text, pointer } = ownRow
  const { hops } = rows
  if (hops.length === 0 && !place.isMeasure) {
    throw new PgwhereError('invalid_request', `${quoted(text)} has no related rows to aggregate.`, {
      pointer,
      hint: 'Give it a path such as count(pets), or select it on the aggregate route.',
    })
  }
  // The item's `where` narrows the innermost aggregate.
  const narrowed = place.where !== undefined && !rows.aggregated
  const where = narrowed ? planFilter(rows.scope, place.where, `${place.pointer}/where`) : always
  const countsRows = !rows.expression && aggregateFunctions[name].returns === 'count'
  const call = countsRows
    ? { name: 'count' as const, of: undefined, type: countType }
    : { name, ...planAggregate(name, { ...rows, expression: expressionOf(rows) }) }
  return { ...ownRow, aggregated: true, expression: { kind: 'aggregate', hops, where, ...call } }
}

/** In `having` and an aggregation's sort, a field is a key of the answer. */
function resolveOutput(scope: Scope, text: string, pointer: string): Field {
  const [expression] = scope.outputs?.find(text) ?? []
  if (!expression) throw unknownField(text, 'the answer', scope.outputs?.names() ?? [], pointer)
  return { hops: [], scope, expression, keys: undefined, text, pointer }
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

/** The expression at the end of the field's hops. It refuses a relation. */
export function expressionOf(field: Field): Expression {
  if (field.expression) return field.expression
  const example = field.scope.resource.columns[0]?.name ?? 'id'
  throw new PgwhereError('invalid_request', `${quoted(field.text)} is a relation, where a value is needed.`, {
    pointer: field.pointer,
    hint: `Name one of its fields, such as ${field.text}.${example}, or use count(${field.text}).`,
  })
}

/** The field as one value for each row that it starts from. It refuses a to-many path. */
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
