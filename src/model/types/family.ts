// What an entry in the table of type families must say. What every type needs is required, so a forgotten part fails the build.
import type { TypeKind } from '../../language/kinds.js'
import type { OperatorGroup } from '../../language/operators.js'
import type { CoercedLiteral } from '../coerce/literal.js'
import type { CoercionOptions } from '../coerce/value.js'
import type { PgType, QualifiedName } from '../types.js'
import type { ContainmentOperator, ContainmentRule, Distance, Operation, Part } from './operation.js'

/** Types that are coerced, checked, compared and printed alike. */
export interface TypeFamily {
  /** What /schema publishes. Generated TypeScript, OpenAPI, grids and the explorer describe a type by its kind. */
  readonly kind: TypeKind
  /** Whether a type of the catalog belongs to the family. A domain belongs to that of its base type. */
  readonly includes: (type: CatalogType) => boolean

  /** The groups that fit, besides those that model/operator-fit.ts gives to every type or every ordered type. */
  readonly operatorGroups: readonly OperatorGroup[]
  /** The condition that a cell holds the type's empty value. Null if it has none, so `isEmpty` finds only nulls. */
  readonly emptySql: CellCondition | null
  /** Whether PostgreSQL has `min` and `max` for it. Without them, the values are sorted and the first is taken. */
  readonly hasMinMax: boolean
  readonly jsonForm: (type: PgType, bigNumbers: 'auto' | 'string') => JsonForm

  /**
   * Set where the text that is served is not that of a cast to `text`: it is the type's own output (`printed`), or
   * that of `to_json`. Text operators read it. With `besideCast` they read the cast's text too, as people write both.
   */
  readonly servedText?: { readonly form: 'printed' | 'json'; readonly besideCast: boolean }
  /** Set where `""` is a value of the type, and so does not mean null. */
  readonly hasEmptyText?: true

  /** Turns a request's value, which is not null, into PostgreSQL's text. Gives null for a value that means null. */
  readonly coerce: (
    type: PgType,
    sent: unknown,
    options: CoercionOptions,
    pointer: string,
  ) => CoercedLiteral | null

  /**
   * The fast path of bulk writes: whether `String(sent)` can be stored with no coercion and no check.
   * False is always safe, so it need only know the type's commonest form.
   */
  readonly isPlain: (sent: unknown, modifier: number | undefined) => boolean
  /**
   * Says how PostgreSQL would cut, round or misread a coerced value. It does so silently for digits, trailing
   * spaces and anything inside an array or a composite.
   * @returns The end of a sentence that starts with the value, or undefined if the value fits.
   */
  readonly misfit: (
    text: string,
    modifier: number | undefined,
    type: PgType,
    zone: string,
  ) => string | undefined
  /** Where only PostgreSQL can judge a value: the condition, run before the write, that it would not be stored as sent. */
  readonly deferredCheck: DeferredCheckSql | null
  /** Whether, with no modifier, it stores any text that it accepts without loss, even inside an array's own text. */
  readonly isLossless: boolean
  /** A type that written text is cast to first, on its way to the column's type. */
  readonly castVia: string | null
  /** How a write finds whether a cell changes. Equal values may still look different, as `Ann` and `ann` in `citext`. */
  readonly comparedAs: 'value' | 'valueBytewise' | 'text' | 'jsonb' | 'json'

  /** Which of `has`, `within` and `overlaps` fit, and what each asks. */
  readonly containment?: Readonly<Partial<Record<ContainmentOperator, ContainmentRule>>>
  /** Follows a step of a path into a cell. Gives the names that there are, if none is this one. */
  readonly part?: (type: PgType, name: string) => Part | readonly string[]
  /** The function `json`, which gives `jsonb`. */
  readonly toJson?: Operation
  /** The function `distance`. */
  readonly distance?: Distance
}

export interface CatalogType extends QualifiedName {
  /** `range` includes multiranges. */
  readonly form: 'base' | 'enum' | 'composite' | 'array' | 'range'
}

/** A cell is printed by `to_json`, or as a string of its text, or as a number only where a condition holds. */
export type JsonForm = 'native' | 'string' | { readonly numberWhen: CellCondition }

/** The `sql` tag of sql/fragment.ts. It is passed in because the model does not depend on knex. */
export type SqlTag<Sql> = (strings: TemplateStringsArray, ...parts: (Sql | string)[]) => Sql

type CellCondition = <Sql>(sql: SqlTag<Sql>, cell: Sql) => Sql

type DeferredCheckSql = <Sql>(
  sql: SqlTag<Sql>,
  sent: {
    readonly text: string
    /** The text cast to the type, without its modifier. */
    readonly value: string
    /** Whether it stands inside an array or a composite, where `castVia` cannot be applied. */
    readonly nested: boolean
    /** Binds the type's modifier, if it has one. */
    readonly bindModifier: (() => Sql) | undefined
  },
) => Sql

export function builtIn(...names: string[]): TypeFamily['includes'] {
  return ({ schema, name }) => schema === 'pg_catalog' && names.includes(name)
}

/** An extension may be installed in any schema. */
export function fromExtension(...names: string[]): TypeFamily['includes'] {
  return ({ form, name }) => form === 'base' && names.includes(name)
}

/** The parts of a family whose empty value is printed as no text at all. */
export const withEmptyText: Pick<TypeFamily, 'hasEmptyText' | 'emptySql'> = {
  hasEmptyText: true,
  emptySql: (sql, cell) => sql`${cell}::text = ''`,
}

/** The deferred check that only has PostgreSQL parse the value: one that it cannot parse fails the statement. */
export const parseCheck: DeferredCheckSql = (sql, { value }) => sql`num_nulls(${value}) = 1`

/** The parts for a type whose values only PostgreSQL can check, and that is compared by its text. */
export const parsedByPostgres: Pick<
  TypeFamily,
  'isPlain' | 'misfit' | 'deferredCheck' | 'isLossless' | 'castVia' | 'comparedAs'
> = {
  isPlain: () => false,
  misfit: () => undefined,
  deferredCheck: parseCheck,
  isLossless: false,
  castVia: null,
  comparedAs: 'text',
}
