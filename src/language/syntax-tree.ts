// What the parsers of fields and of filters as text give. A filter comes out as JSON criteria do, with its fields parsed.
import {
  type ArithmeticOperator,
  type FunctionName,
  isAggregateFunction,
  type ScopeFunction,
  type TreeFunction,
} from './functions.js'
import type { Operator, Quantifier } from './operators.js'

/** A number as it was written, since a JavaScript number would round or respell it. */
export class ExactNumber {
  constructor(readonly text: string) {}
}

export interface Segment {
  readonly name: string
  /** A quoted name is never a position or `*`. */
  readonly quoted: boolean
  /** Set for `ancestors(name)` and `descendants(name)`, which follow a relation to any depth. */
  readonly tree?: TreeFunction
  /** Set where only related rows will do, so that a key column's name means its relation. */
  readonly needsRows?: true
}

export type Literal = string | ExactNumber | boolean | null | { readonly claim: string }

export interface OrderItem {
  readonly field: FieldNode
  readonly descending: boolean
  readonly nullsFirst: boolean
}

export interface CallNode extends Source {
  readonly kind: 'call'
  readonly name: FunctionName | Quantifier | ScopeFunction | ArithmeticOperator
  readonly args: readonly FieldNode[]
  /** These two stand inside an aggregate's brackets. */
  readonly where?: ParsedFilter | undefined
  readonly orderBy?: readonly OrderItem[] | undefined
}

interface Source {
  /** The node's own part of the text, for messages and as its key in an answer. */
  readonly text: string
  /** Where that starts, counted from 1. A plain field has none. */
  readonly column?: number
}

export type FieldNode =
  | CallNode
  | (Source &
      (
        | { readonly kind: 'path'; readonly segments: readonly Segment[] }
        | { readonly kind: 'literal'; readonly value: Literal }
        | { readonly kind: 'list'; readonly items: readonly FieldNode[] }
        /** A condition that is used as a value. */
        | { readonly kind: 'filter'; readonly filter: ParsedFilter }
      ))

export interface ParsedCondition {
  readonly field: FieldNode | readonly FieldNode[]
  readonly operator: Operator
  /** The right side, if it is made of literals. For `any`, `all` and `none`, a filter. */
  readonly value?: unknown
  /** Any other right side. */
  readonly valueField?: FieldNode
  readonly caseSensitive?: boolean
  readonly accentSensitive?: boolean
  /** The field stood alone, with no operator, and so must be a boolean. */
  readonly bare?: true
  readonly column: number
}

export type ParsedFilter =
  | ParsedCondition
  | { readonly and: readonly ParsedFilter[] }
  | { readonly or: readonly ParsedFilter[] }
  | { readonly not: ParsedFilter }

/** The operands of a node that are read from the same rows as the node, unless it is an aggregate. */
export function operandsOf(node: FieldNode): readonly FieldNode[] {
  if (node.kind === 'call') return node.args
  if (node.kind === 'list') return node.items
  return node.kind === 'filter' ? fieldsOf(node.filter) : []
}

function fieldsOf(filter: ParsedFilter): FieldNode[] {
  if ('not' in filter) return fieldsOf(filter.not)
  if ('operator' in filter) return [filter.field, filter.valueField ?? []].flat()
  return ('and' in filter ? filter.and : filter.or).flatMap(fieldsOf)
}

export function holdsAggregate(node: FieldNode): boolean {
  return (node.kind === 'call' && isAggregateFunction(node.name)) || operandsOf(node).some(holdsAggregate)
}

export function holdsCondition(node: FieldNode): boolean {
  return node.kind === 'filter' || operandsOf(node).some(holdsCondition)
}

/** Whether a node's value is the same for every row. */
export function isConstant(node: FieldNode): boolean {
  return (
    node.kind !== 'path' &&
    !(node.kind === 'call' && isAggregateFunction(node.name)) &&
    operandsOf(node).every(isConstant)
  )
}
