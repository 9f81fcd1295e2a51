// A resolved field, and the forms that its users need of it.
import type { Quantifier } from '../../language/operators.js'
import { type FieldNode, isConstant } from '../../language/syntax-tree.js'
import { PgwhereError, quoted } from '../../model/errors.js'
import { related, withOperators } from '../ir/expressions.js'
import { fansIn, joinsOf } from '../ir/hops.js'
import type { Expression, Hop } from '../ir/nodes.js'
import { columnsRead } from '../ir/walk.js'
import type { Argument } from './arguments.js'
import type { Path } from './path.js'

export interface Field extends Path {
  readonly text: string
  readonly pointer: string
  readonly quantifier?: Quantifier
  /** Set if the field is only a literal. */
  readonly literal?: Argument['literal'] | undefined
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

export function misplacedQuantifier({ text, pointer }: Pick<Field, 'text' | 'pointer'>): PgwhereError {
  return new PgwhereError('invalid_request', `${quoted(text)} can only be the field of a condition.`, {
    pointer,
    hint: 'Put any, all or none around the whole field, or use an aggregate such as count or max.',
  })
}

/** A sort or a group by a constant would do nothing, where `sort=1` was meant to name a column. */
export function refuseConstant(node: FieldNode, pointer: string): void {
  if (!isConstant(node)) return
  throw new PgwhereError('unknown_field', `${quoted(node.text)} names no field.`, {
    pointer,
    hint: 'Name a field, or the "as" name of a selected one, without single quotes.',
  })
}

/**
 * Whether an aggregate must first drop the repeats of rows that its path reaches along several ways. If its argument
 * also reads a row on the way, each way has a value of its own, and none is a repeat.
 */
export function reachesRowsTwice(hops: readonly Hop[], argument: Expression | undefined): boolean {
  if (!fansIn(hops)) return false
  const readsParts = [...(argument ? [argument] : []), ...hops.filter(({ kind }) => kind === 'unnest')]
  return !joinsOf(hops)
    .slice(0, -1)
    .some(({ alias }) => readsParts.some((part) => columnsRead(part, alias).length > 0))
}
