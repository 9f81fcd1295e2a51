// What the parsers make of a URL. Names are still as they were sent.
import type { PrimitiveKind } from '../types.js'

export interface Literal {
  readonly kind: 'literal'
  readonly type: PrimitiveKind
  /** The value as a common request spells it, without quotes. */
  readonly text: string
}

export type Path = readonly string[]
export type Comparator = 'eq' | 'ne' | 'lt' | 'le' | 'gt' | 'ge'
export type ArithmeticOperator = 'add' | 'sub' | 'mul' | 'div' | 'divby' | 'mod'

export interface Binary<Kind, Operator> {
  readonly kind: Kind
  readonly operator: Operator
  readonly left: Expression
  readonly right: Expression
}

export interface Lambda {
  readonly kind: 'lambda'
  readonly path: Path
  readonly quantifier: 'any' | 'all'
  readonly variable?: string
  readonly body?: Expression
}

export type Expression =
  | Literal
  | Lambda
  | Binary<'comparison', Comparator>
  | Binary<'arithmetic', ArithmeticOperator>
  | { readonly kind: 'path'; readonly path: Path }
  | { readonly kind: 'count'; readonly path: Path; readonly options: Options }
  /** The name is in lower case. */
  | { readonly kind: 'call'; readonly name: string; readonly args: readonly Expression[] }
  | { readonly kind: 'not' | 'negate'; readonly of: Expression }
  | { readonly kind: 'and' | 'or'; readonly operands: readonly Expression[] }
  | { readonly kind: 'in'; readonly of: Expression; readonly list: readonly Literal[] }
  | { readonly kind: 'inCollection'; readonly of: Expression; readonly collection: Expression }

export type Search =
  | string
  | { readonly kind: 'not'; readonly of: Search }
  | { readonly kind: 'and' | 'or'; readonly operands: readonly Search[] }

export interface OrderItem {
  readonly expression: Expression
  readonly descending: boolean
}

export interface ComputeItem {
  readonly expression: Expression
  readonly alias: string
}

export type AggregateMethod = 'sum' | 'min' | 'max' | 'average' | 'countdistinct'

/** The path of a count is empty for the rows themselves. */
export type AggregateItem = { readonly alias: string } & (
  | { readonly method: AggregateMethod; readonly expression: Expression }
  | { readonly method: 'count'; readonly path: Path }
)

export type Transformation =
  | { readonly kind: 'identity' }
  | { readonly kind: 'filter'; readonly condition: Expression }
  | { readonly kind: 'search'; readonly search: Search }
  | { readonly kind: 'compute'; readonly items: readonly ComputeItem[] }
  | { readonly kind: 'orderby'; readonly items: readonly OrderItem[] }
  | { readonly kind: 'skip' | 'top'; readonly count: number }
  /** `aggregate` is this without paths. */
  | { readonly kind: 'groupby'; readonly paths: readonly Path[]; readonly items: readonly AggregateItem[] }
  | { readonly kind: 'concat'; readonly branches: readonly (readonly Transformation[])[] }

export interface ExpandItem {
  /** A navigation property, or `*`. */
  readonly name: string
  readonly onlyCount: boolean
  readonly options: Options
}

/** The system query options of a URL, or of one item of `$expand`. */
export interface Options {
  apply?: readonly Transformation[]
  compute?: readonly ComputeItem[]
  count?: boolean
  expand?: readonly ExpandItem[]
  filter?: Expression
  format?: string
  orderby?: readonly OrderItem[]
  search?: Search
  select?: readonly Path[]
  skip?: number
  skiptoken?: string
  top?: number
}

export type OptionName = keyof Options

/** One segment of a URL's path, such as `shelves(room='A',number=2)`. A lone key value has no name. */
export interface Segment {
  readonly name: string
  readonly key?: readonly { readonly name: string | undefined; readonly value: Literal }[]
}
