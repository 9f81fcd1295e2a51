import { categoryOf, type TypeKind } from '../language/kinds.js'
import { families, familyOf } from './types/families.js'
import type { TypeFamily } from './types/family.js'

export interface QualifiedName {
  readonly schema: string
  readonly name: string
}

export interface Attribute {
  /** The name in requests and responses. */
  readonly name: string
  readonly sqlName: string
  readonly type: PgType
}

/** A column's type. `name` is the base type's, because a cast to a domain or to a declared length could cut a value. */
export class PgType implements QualifiedName {
  declare readonly schema: string
  /** The `pg_type` name, such as `int4`. */
  declare readonly name: string
  declare readonly family: TypeFamily
  /** The family's kind. */
  declare readonly kind: TypeKind
  /** As a table definition spells it, such as `numeric(10,2)` or a domain's name. */
  declare readonly display: string
  /** Whether PostgreSQL can sort and compare it. */
  declare readonly ordered: boolean
  /** Whether the column is of a domain over this type. */
  declare readonly domain?: boolean
  /** The `atttypmod`: the declared length, precision or scale. */
  declare readonly modifier?: number | undefined
  /** Where an extension keeps its operators, which the search path may lack. */
  declare readonly operatorSchema?: string
  /** `citext`, or a collation that ignores case. */
  declare readonly ignoresCase?: boolean
  /** A nondeterministic collation has no `like`, and an ASCII one folds no case beyond A to Z. */
  declare readonly collation?: 'nondeterministic' | 'ascii' | undefined
  /** Set for counts and averages, which are JSON numbers whatever `bigNumbers` says. */
  declare readonly alwaysNumber?: boolean
  /** Its collation, unless that is the database's default. */
  declare readonly collationName?: QualifiedName | undefined
  /** Whether its collation sorts as a dictionary does, and not by code point. */
  declare readonly linguistic?: boolean
  /** Whether its collation is Turkish or Azeri, where the small letter of I is ı. */
  declare readonly turkic?: boolean | undefined
  /** For a `tsvector` column, the text search configurations that fill it, if the catalog tells. */
  declare readonly filledBy?: readonly string[]
  declare readonly labels?: readonly string[]
  declare readonly element?: PgType
  declare readonly attributes?: readonly Attribute[]
  /** The type of the bounds of a range or a multirange. */
  declare readonly subtype?: PgType
  declare readonly multirange?: boolean
  /** What stands between its values in an array's text, unless that is a comma. */
  declare readonly delimiter?: string

  constructor(traits: TypeTraits) {
    Object.assign(this, traits, { kind: traits.family.kind })
  }

  with(traits: Partial<TypeTraits>): PgType {
    return new PgType({ ...this, ...traits })
  }

  /** Plans are compared as JSON, in which a type appears as its name. */
  toJSON(): string {
    const name = this.schema === 'pg_catalog' ? this.name : `${this.schema}.${this.name}`
    return this.alwaysNumber ? `${name} number` : name
  }
}

export type CollationTraits = Pick<PgType, 'collation' | 'ignoresCase' | 'linguistic' | 'turkic'>

type TypeTraits = Omit<PgType, 'kind' | 'with' | 'toJSON'>

export function builtInType(name: string, display = name): PgType {
  const schema = 'pg_catalog'
  return new PgType({
    schema,
    name,
    family: familyOf({ schema, name, form: 'base' }),
    display,
    ordered: true,
  })
}

/** The types that functions and request values take. */
export const types = {
  boolean: builtInType('bool', 'boolean'),
  integer: builtInType('int4', 'integer'),
  bigint: builtInType('int8', 'bigint'),
  numeric: builtInType('numeric'),
  double: builtInType('float8', 'double precision'),
  text: builtInType('text'),
  date: builtInType('date'),
  timestamp: builtInType('timestamp', 'timestamp without time zone'),
  timestamptz: builtInType('timestamptz', 'timestamp with time zone'),
  time: builtInType('time', 'time without time zone'),
  interval: builtInType('interval'),
  json: builtInType('json'),
  jsonb: builtInType('jsonb'),
}

/** The type of a list that the planner makes. It is named by its items, as an array type's own name may be any. */
export function arrayOf(element: PgType): PgType {
  const { schema, name, display, ordered } = element
  return new PgType({
    schema,
    name: `${name}[]`,
    family: families.array,
    display: `${display}[]`,
    ordered,
    element,
  })
}

export function isNumeric(type: PgType): boolean {
  return categoryOf(type) === 'number'
}

export function isDated({ kind }: PgType): boolean {
  return kind === 'date' || kind === 'timestamp' || kind === 'timestamptz'
}

/**
 * Whether an array or a composite may hold, further in, what its JSON does not show: JSON's null beside SQL's, or
 * the bounds of an array.
 */
export function hidesDetail({ element, attributes = [] }: PgType): boolean {
  const parts = element ? [element] : attributes.map(({ type }) => type)
  return parts.some((part) => part.kind === 'json' || part.element !== undefined || hidesDetail(part))
}
