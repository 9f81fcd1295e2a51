/** How values of a type are read, compared and returned. PostgreSQL itself reads those of kind `other`. */
export type TypeKind =
  | 'integer'
  | 'decimal'
  | 'float'
  | 'text'
  | 'boolean'
  | 'date'
  | 'timestamp'
  | 'timestamptz'
  | 'time'
  | 'interval'
  | 'uuid'
  | 'enum'
  | 'json'
  | 'array'
  | 'composite'
  | 'other'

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

/** A column's type. Its name is that of the base type, without a domain or length that could cut a value. */
export class PgType implements QualifiedName {
  declare readonly schema: string
  /** The `pg_type` name, such as `int4`. */
  declare readonly name: string
  declare readonly kind: TypeKind
  /** As a table definition spells it, such as `numeric(10,2)` or a domain's name. */
  declare readonly display: string
  /** Whether PostgreSQL can sort and compare it. */
  declare readonly ordered: boolean
  /** Whether the column is of a domain over this type. */
  declare readonly domain?: boolean
  /** The `atttypmod`: the declared length, precision or scale. */
  declare readonly modifier?: number
  /** Where an extension keeps its operators, which the search path may lack. */
  declare readonly operatorSchema?: string
  /** `citext`, or a collation that ignores case. */
  declare readonly ignoresCase?: boolean
  /** A nondeterministic collation has no `like`, and an ASCII one folds no case beyond A to Z. */
  declare readonly collation?: 'nondeterministic' | 'ascii'
  /** Of a count or an average, which `bigNumbers` does not touch. */
  declare readonly alwaysNumber?: boolean
  /** Unless it is the database's default. */
  declare readonly collationName?: QualifiedName
  /** Whether its collation sorts as a dictionary does, and not by code point. */
  declare readonly linguistic?: boolean
  declare readonly labels?: readonly string[]
  declare readonly element?: PgType
  declare readonly attributes?: readonly Attribute[]

  constructor(traits: TypeTraits) {
    Object.assign(this, traits)
  }

  with(traits: Partial<TypeTraits>): PgType {
    return new PgType({ ...this, ...traits })
  }

  /** Plans are compared as JSON, where this stands for the type. */
  toJSON(): string {
    const name = this.schema === 'pg_catalog' ? this.name : `${this.schema}.${this.name}`
    return this.alwaysNumber ? `${name} number` : name
  }
}

type TypeTraits = Omit<PgType, 'with' | 'toJSON'>

function builtIn(name: string, kind: TypeKind, display: string): PgType {
  return new PgType({ schema: 'pg_catalog', name, kind, display, ordered: true })
}

/** The types that functions and request values take. */
export const types = {
  boolean: builtIn('bool', 'boolean', 'boolean'),
  integer: builtIn('int4', 'integer', 'integer'),
  bigint: builtIn('int8', 'integer', 'bigint'),
  numeric: builtIn('numeric', 'decimal', 'numeric'),
  double: builtIn('float8', 'float', 'double precision'),
  text: builtIn('text', 'text', 'text'),
  date: builtIn('date', 'date', 'date'),
  timestamp: builtIn('timestamp', 'timestamp', 'timestamp without time zone'),
  timestamptz: builtIn('timestamptz', 'timestamptz', 'timestamp with time zone'),
  jsonb: builtIn('jsonb', 'json', 'jsonb'),
}

export function isNumeric({ kind }: PgType): boolean {
  return kind === 'integer' || kind === 'decimal' || kind === 'float'
}

export function isDated({ kind }: PgType): boolean {
  return kind === 'date' || kind === 'timestamp' || kind === 'timestamptz'
}
