import type { AggregateFunction, ScalarFunction } from '../../language/functions.js'
import type { Column, Link, Resource } from '../../model/resource.js'
import type { PgType, QualifiedName } from '../../model/types.js'
import type { Operation } from '../../model/types/operation.js'

/**
 * The intermediate representation between a request and its SQL. A plan says what to read, and holds a parameter
 * wherever the request holds a value. Requests whose plans are equal as JSON share one statement, so everything
 * that the SQL depends on must show in that JSON.
 */

/** Numbers one use of a table within a statement. */
export type Alias = number

/** Stands for the table of the knex builder that an application passes to `where()`. */
export const callersTable: Alias = -1

/** A bound value, or a list of them. */
export interface Parameter {
  readonly kind: 'parameter'
  readonly index: number
  readonly type: PgType
  readonly list?: true
}

/** Arithmetic, and the conversions that the planner adds. A cursor's sort identity holds these names. */
// prettier-ignore
export type Calculation =
  | 'add' | 'subtract' | 'multiply' | 'divide' | 'modulo' | 'negate' | 'inRange' | 'wholeNumber'
  | 'addDays' | 'daysBetween' | 'midnight' | 'addInterval' | 'addIntervalInZone' | 'timeBetween' | 'addToTime'
  | 'addIntervals' | 'negateInterval' | 'multiplyInterval' | 'divideInterval' | 'likePattern'

export interface Call {
  readonly kind: 'call'
  readonly name: ScalarFunction | Calculation
  readonly args: readonly Expression[]
  /** Set when an argument's own collation knows the case of A to Z only. */
  readonly unicodeCollation: QualifiedName | undefined
  /** Set in a write, where a null that stands for a failure must not be stored. */
  readonly raisesOnNull?: true | undefined
  /** Set where no subquery should hold the arguments (see src/sql/shards.ts). */
  readonly repeatsArguments?: true
  readonly type: PgType
}

export interface Aggregate {
  readonly kind: 'aggregate'
  readonly name: AggregateFunction
  readonly hops: readonly Hop[]
  /** Undefined when rows are counted. */
  readonly of: Expression | undefined
  readonly where: Predicate
  /** Empty unless the function depends on the order of the rows. */
  readonly order: readonly SortKey[]
  /** Whether a row that the hops reach along several ways must first be made to come once. */
  readonly distinct: boolean
  /** For `overall`: the rows that the hops start from, in place of the current one. */
  readonly over?: RowSource | undefined
  /** Set if large enough values make the function raise an error, as a sum of floats does. */
  readonly mayOverflow?: true | undefined
  readonly type: PgType
}

/** An operator or a function of a type's family, with its arguments. */
export interface Applied {
  readonly operation: Operation
  readonly args: readonly Expression[]
}

/** A scalar expression: it gives one value for each row. */
export type Expression =
  | Parameter
  | Aggregate
  | Call
  | ({ readonly type: PgType } & (
      | { readonly kind: 'column'; readonly alias: Alias; readonly column: Column }
      /** A column of a derived table: an array's items, or an aggregation's groups and measures. */
      | {
          readonly kind: 'derived'
          readonly alias: Alias
          readonly position: number
          /** Set for a joined aggregate, whose null stands for this function's value over no rows. */
          readonly measures?: AggregateFunction
        }
      | { readonly kind: 'attribute'; readonly of: Expression; readonly name: string }
      | { readonly kind: 'subscript'; readonly of: Expression; readonly position: Parameter }
      /** A JSON value or a part of it, as `jsonb`, with JSON's null as SQL's null. */
      | { readonly kind: 'json'; readonly of: Expression; readonly path: Parameter | undefined }
      /** A JSON value that is of `type`, else null. */
      | { readonly kind: 'jsonScalar'; readonly of: Expression }
      | ({ readonly kind: 'operation' } & Applied)
      | { readonly kind: 'cast'; readonly of: Expression }
      | { readonly kind: 'atTimeZone'; readonly of: Expression; readonly zone: Parameter }
      /** A value at the end of hops that reach one row at most. Without hops, a left join brings that row. */
      | { readonly kind: 'related'; readonly hops: readonly Hop[]; readonly of: Expression }
      | { readonly kind: 'predicate'; readonly predicate: Predicate }
      /** `of` where the policy holds, and null elsewhere, without working it out (see barrier.ts). */
      | { readonly kind: 'guardedExpression'; readonly policy: Predicate; readonly of: Expression }
      /** An expression from the settings. */
      | { readonly kind: 'sql'; readonly parts: readonly (string | Expression)[] }
    ))

export interface Join {
  readonly kind: 'join'
  readonly link: Link
  readonly from: Alias
  readonly alias: Alias
  readonly policy: Predicate
  /** Set for a step of a policy's own path, which applies no policy that would lead back to itself. */
  readonly inPolicy?: true
  /** In an aggregation, keeps the rows of one group. Unlike the policy, it does not end the walk of a tree. */
  readonly inGroup?: Predicate | undefined
  /** For a link through a stored function: its argument, and what must hold before it is called (see barrier.ts). */
  readonly call?: { readonly row: Expression; readonly guard: Predicate }
}

/** A step from a row to related rows, or to the items of an array. */
export type Hop =
  | { readonly kind: 'relation'; readonly joins: readonly Join[]; readonly many: boolean }
  | {
      readonly kind: 'position'
      readonly joins: readonly Join[]
      readonly order: readonly SortKey[]
      readonly position: Parameter
      readonly many: false
    }
  | { readonly kind: 'unnest'; readonly of: Expression; readonly alias: Alias; readonly many: true }

export type Comparator = '=' | '<>' | '<' | '<=' | '>' | '>='

/** Case folding and accent folding, which apply to both sides of a text comparison. */
export interface Folding {
  readonly ignoreCase: boolean
  readonly ignoreAccents: boolean
  /** A collation that knows the case of all letters, where the field's does not and the value may need it. */
  readonly collation: QualifiedName | undefined
  /**
   * What is done about the letters that `lower` alone does not pair with their other case.
   * - `sigma`: σ and ς count as one.
   * - `sigmaAndI`: so do i, ı and İ.
   * - `capitalI`: the value is also tried with ı for I. The field stays as it is, and so keeps its indexes.
   */
  readonly unpaired?: 'sigma' | 'sigmaAndI' | 'capitalI' | undefined
  /** Whether what the condition finds without folding must be added, as folding may lose some of it. */
  readonly addsUnfolded?: boolean
  /** Set where `ilike` is written as `lower(…) like lower(…)`, which means the same and needs another index. */
  readonly asLower?: true | undefined
}

/** A leaf of a predicate. Where SQL finds it unknown it is false, and so its negation is true. */
export type Condition = { readonly negated: boolean } & (
  | { readonly kind: 'null'; readonly of: Expression }
  | { readonly kind: 'empty'; readonly of: Expression }
  | {
      readonly kind: 'compare'
      readonly of: Expression
      readonly comparator: Comparator
      /** If this is a list, the comparison must hold for any of its items. */
      readonly to: Expression
      readonly folding?: Folding | undefined
      /** Set for a key, which is compared as it is stored, and not as it is served. */
      readonly asStored?: true
    }
  | {
      readonly kind: 'pattern'
      readonly of: Expression
      /** PostgreSQL's operator, which does the ignoring of case itself. */
      readonly operator: 'like' | 'ilike' | '~' | '~*'
      readonly pattern: Expression
      readonly folding: Folding
      /** Set where the pattern can match none of the texts that stand for a value, or only what its cast to text does. */
      readonly possibleTexts?: 'none' | 'cast' | undefined
    }
  | ({ readonly kind: 'test' } & Applied)
  | {
      readonly kind: 'contains'
      readonly of: Expression
      readonly items: Parameter
      readonly every: boolean
      /** JSON may contain any of these instead. They follow from the items. */
      readonly fragments?: Parameter | undefined
      /** For an index: where a JSON path passes, its whole column contains one of these. */
      readonly documents?: Parameter | undefined
    }
  | {
      readonly kind: 'matches'
      readonly of: Expression
      readonly query: Parameter
      /** A term is looked for as each of these spells it. Only a `tsvector` has several. */
      readonly configurations: readonly string[]
      /** The query's terms, where it is not left to `websearch_to_tsquery`. All terms of one group must match. */
      readonly alternatives: readonly (readonly SearchTerm[])[] | undefined
      /** Lowers both sides first, where the database's text search knows the case of A to Z only. */
      readonly collation: QualifiedName | undefined
    }
  /**
   * An `in` over tuples, bound as one list for each term. It holds if all terms hold at some position of the lists.
   */
  | { readonly kind: 'tuples'; readonly alias: Alias; readonly terms: readonly TupleTerm[] }
  | {
      readonly kind: 'exists'
      readonly hops: readonly Hop[]
      readonly where: Predicate
      /** Set where its one join must be an `in` over the related rows' keys (see src/sql/shards.ts). */
      readonly listsKeys?: true
    }
  /** `where`, tested only on rows that the policy has passed (see barrier.ts). */
  | { readonly kind: 'guardedCondition'; readonly policy: Predicate; readonly where: Predicate }
)

/** A word or a phrase of a full-text search, in the syntax of `to_tsquery`. */
export interface SearchTerm {
  readonly query: Parameter
  readonly negated: boolean
  readonly hasPrefix: boolean
}

export interface TupleTerm {
  readonly of: Expression
  readonly comparator: Comparator
  readonly list: Parameter
  readonly folding: Folding | undefined
  /** The number of items, where they are so few that each is compared by itself. */
  readonly count?: number | undefined
}

/**
 * An empty `and` is true, and an empty `or` false. There is no `not` node: negation is pushed down to the
 * conditions.
 */
export type Predicate = Condition | { readonly kind: 'and' | 'or'; readonly parts: readonly Predicate[] }

export interface SortKey {
  readonly expression: Expression
  readonly descending: boolean
  readonly nullsFirst: boolean
}

export interface OutputMember {
  /** A name from the catalog, or a parameter that holds a request's own key as JSON. */
  readonly key: string | Parameter
  readonly output: Output
}

export interface RelatedRows {
  readonly kind: 'rows'
  readonly hops: readonly Hop[]
  readonly many: boolean
  readonly where: Predicate
  readonly order: readonly SortKey[]
  readonly limit: Parameter | undefined
  readonly offset: Parameter | undefined
  readonly row: Output
}

/** A part of the answer's JSON. */
export type Output =
  | { readonly kind: 'expression'; readonly expression: Expression }
  /** An object of all the visible columns. */
  | { readonly kind: 'columns'; readonly resource: Resource; readonly alias: Alias }
  | {
      readonly kind: 'object'
      readonly members: readonly OutputMember[]
      readonly nullWith?: Expression | undefined
    }
  | RelatedRows

/** The rows of a resource that a request and the policy choose. */
export interface RowSource {
  readonly resource: Resource
  readonly alias: Alias
  readonly where: Predicate
}
